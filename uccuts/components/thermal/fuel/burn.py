"""What a unit burns, where a constraint of the user's counts it. Its cost is in `costs` in any case."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.thermal.groups import ByGroup
from uccuts.components.thermal.record import MW_ROUNDING, Unit
from uccuts.linear import Bools, Floats

if TYPE_CHECKING:
    from uccuts.problem import Instance


@dataclass(frozen=True)
class Burn(ByGroup):
    """While on, a unit burns the highest of the lines  intercept + slope × output."""

    counted: Bools  # [group]: whether a constraint counts its fuel. If not, the rest is 0
    exact: Bools  # [group]: whether its curve bends, and a constraint could gain by more than it gives
    intercepts: Floats  # [group, line], by rising slope; the last is repeated where a unit has fewer
    slopes: Floats
    bends: Floats  # [group, line - 1]: the output at which the next line takes over, or infinite
    at_start: Floats  # [group]: of a start from off

    @classmethod
    def of(cls, instance: "Instance") -> "Burn | None":
        counted, rewarded = set(), set()
        for constraint in instance.constraints:
            for term in (term for term in constraint.terms if term.fuel is not None):
                counted.add(term.unit)
                helps_min = constraint.min is not None and np.max(term.fuel or 0) > 0
                helps_max = constraint.max is not None and np.min(term.fuel or 0) < 0
                if helps_min or helps_max:
                    rewarded.add(term.unit)
        if not counted:
            return None
        units, nothing = instance.units, [(0.0, 0.0, np.inf)]
        lines = [_lines(unit) if unit.name in counted else nothing for unit in units]
        longest = max(map(len, lines))
        table = np.array([own + own[-1:] * (longest - len(own)) for own in lines])
        return cls(
            counted=np.array([unit.name in counted for unit in units]),
            exact=np.array([unit.name in rewarded for unit in units]) & np.isfinite(table[:, 0, 2]),
            intercepts=table[..., 0],
            slopes=table[..., 1],
            bends=table[:, :-1, 2],
            at_start=np.array([unit.startup_fuel * (unit.name in counted) for unit in units]),
        )

    @property
    def bent(self) -> Bools:
        return np.asarray(np.isfinite(self.bends).any(axis=1))

    def running(self, output: Floats) -> Floats:
        """[group, period], at these outputs."""
        return (self.intercepts[:, None] + self.slopes[:, None] * output[..., None]).max(axis=-1)

    def slope_at(self, output: Floats) -> Floats:
        """For outputs [group, period, any]."""
        line = (self.bends[:, None, None] < output[..., None]).sum(axis=-1)
        return self.slopes[np.arange(len(output))[:, None, None], line]

    def chord(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """The intercept and slope [group, period] of a line that the curve does not pass between these."""
        first, width = self.running(least), most - least
        steepest = np.broadcast_to(self.slopes[:, -1:], width.shape).copy()
        slope = np.divide(self.running(most) - first, width, out=steepest, where=width > MW_ROUNDING)
        return first - slope * least, slope

    def range(self, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """[group, period]: limits on what one unit burns, on or off and with any start."""
        ends = self.intercepts[:, None] + self.slopes[:, None] * np.array([least, most])[..., None]
        lowest, highest = ends.min(axis=0).max(axis=-1), ends.max(axis=(0, -1))
        return np.minimum(lowest, 0), np.maximum(highest + self.at_start[:, None], 0)


def _lines(unit: Unit) -> list[tuple[float, float, float]]:
    """Each one's intercept, its slope, and the output at which it ends."""
    lines, points = [], unit.fuel_curve
    for before, point in pairwise(points):
        if point.mw - before.mw > MW_ROUNDING:
            slope = (point.fuel - before.fuel) / (point.mw - before.mw)
            lines.append((point.fuel - slope * point.mw, slope, point.mw))
    last = lines.pop()[:2] if lines else (points[0].fuel if points else 0.0, 0.0)
    lines.append((*last, np.inf))
    return [(intercept + unit.fixed_fuel, slope + unit.heat_rate, end) for intercept, slope, end in lines]
