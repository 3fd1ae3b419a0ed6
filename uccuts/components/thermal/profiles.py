"""Start-up and shut-down profiles: output that a unit gives while it counts as off.

profile[t] = Σ_j rising[j, t] start[t + 1 + j] + Σ_j falling[j, t] stop[t - j] + left over[t]
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.thermal.availability import forced_off
from uccuts.components.thermal.groups import ByGroup, padded
from uccuts.components.thermal.record import returns_of
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term, shifted
from uccuts.records.fields import by_period

if TYPE_CHECKING:
    from uccuts.problem import Instance

START, STOP = range(2)


@dataclass(frozen=True)
class Profiles(ByGroup):
    """MW of one unit, cut to what is available."""

    rising: Floats  # [group, j, period]: if it starts j + 1 periods later
    falling: Floats  # [group, j, period]: if its first period off was j periods before
    left_over: Floats  # [group, period]: of a stop before the horizon
    # [group, period]: in a scenario, where a start has a profile only if the shared commitment starts too.
    may_return: Bools

    @classmethod
    def of(cls, instance: "Instance") -> "Profiles | None":
        units, periods = instance.units, instance.periods
        if not any(unit.startup_profile or unit.shutdown_profile for unit in units):
            return None
        available = by_period((unit.available for unit in units), periods)
        rising = padded([unit.startup_profile[::-1][:periods] for unit in units], 0.0)
        falling = padded([unit.shutdown_profile[:periods] for unit in units], 0.0)
        rising, falling = (np.minimum(table[..., None], available[:, None]) for table in (rising, falling))
        trips = np.array([forced_off(unit, periods) for unit in units])
        for j in range(falling.shape[1]):
            falling[:, j, j:][trips[:, : periods - j]] = 0
        returns = np.array([returns_of(unit, periods) for unit in units], float)
        for j in range(rising.shape[1]):
            rising[:, j][_moved(returns, j + 1) == 1] = 0
        left_over = np.zeros(available.shape)
        for row, unit in zip(left_over, units, strict=True):
            if (status := unit.initial_status or 0) < 0:
                rest = unit.shutdown_profile[-status:][:periods]
                row[: len(rest)] = rest
        return cls(rising, falling, np.minimum(left_over, available), np.isnan(returns))

    @property
    def most(self) -> Floats:
        """[group, period]. No two profiles overlap, as together they are no longer than min_down."""
        return np.concatenate([self.rising, self.falling, self.left_over[:, None]], axis=1).max(axis=1)

    def _by_event(self) -> Iterator[tuple[int, int, Floats]]:
        """START or STOP, how many periods later it lies, and the MW [group, period] that it brings."""
        yield from ((START, j + 1, self.rising[:, j]) for j in range(self.rising.shape[1]))
        yield from ((STOP, -j, self.falling[:, j]) for j in range(self.falling.shape[1]))

    def add_to(self, builder: Builder, count: Ints, start: Ints, stop: Ints) -> Ints:
        """Returns the columns of the output that they give."""
        if self.may_return.any():
            planned = builder.columns("planned_start", self.may_return & (start != ABSENT), 0, count[:, None])
            builder.rows(planned != ABSENT, [(1, planned), (-1, start)], upper=0)
            start = np.where(self.may_return, planned, start)
        terms: list[Term] = []
        left_over = count[:, None] * self.left_over
        present = left_over > 0
        for event, later, mw in self._by_event():
            terms.append((-mw, shifted((start, stop)[event], later)))
            present |= (mw > 0) & (terms[-1][1] != ABSENT)
        profile = builder.columns("profile", present, 0, count[:, None] * self.most)
        builder.rows(present, [(1, profile), *terms], left_over, left_over, name="profile")
        return profile

    def output(self, starts: Floats, stops: Floats) -> Floats:
        """[group, period], for one unit with these starts and stops."""
        output = self.left_over.copy()
        for event, later, mw in self._by_event():
            output += mw * _moved((starts, stops)[event], later)
        return output

    def earnings(self, prices: Floats) -> Floats:
        """[START or STOP, group, period]: what such an event earns at these prices of output."""
        earnings = np.zeros((2, *prices.shape))
        for event, later, mw in self._by_event():
            earnings[event] += _moved(mw * prices, -later)
        return earnings


def _moved(table: Floats, periods: int) -> Floats:
    """At period t, the value of period t + `periods`, or 0 beyond the horizon."""
    source = shifted(np.arange(table.shape[1]), periods)
    return np.where(source == ABSENT, 0.0, table[:, source])
