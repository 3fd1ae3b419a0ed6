"""The broken rules found so far, and the tolerances that decide what counts as broken."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from uccuts.records.fields import Bools

UNIT_TOLERANCE = 1e-5  # MW, on a rule of one unit
SYSTEM_TOLERANCE = 1e-4  # MW, on sums over units or periods, and on flows
RELATIVE_TOLERANCE = 1e-7
MOST_PER_RULE = 10
MOST_MESSAGES = 50


def exceeds(value: ArrayLike, limit: ArrayLike, tolerance: float = UNIT_TOLERANCE) -> Bools:
    size = np.minimum(np.abs(value), np.abs(limit))  # finite even where there is no limit
    return np.subtract(value, limit) > tolerance + RELATIVE_TOLERANCE * size


def labels(noun: str, names: Sequence[str]) -> list[str]:
    return [f"{noun} {name!r}" for name in names]


@dataclass
class Findings:
    messages: list[str] = field(default_factory=list)
    total: int = 0

    def add(self, places: Sequence[str], broken: Bools, rule: str, *values: ArrayLike) -> None:
        """Report where `broken` [place, period] is true. Each {} of `rule` takes one of `values` there."""
        if not broken.any():
            return
        self.total += int(broken.sum())
        for row, t in np.argwhere(broken)[:MOST_PER_RULE]:
            found = (np.broadcast_to(value, broken.shape)[row, t] for value in values)
            words = (value if isinstance(value, str) else f"{value + 0:.10g}" for value in found)
            self.messages.append(f"{places[row]}, period {t + 1}: {rule.format(*words)}")

    def within(
        self,
        places: Sequence[str],
        quantity: str,
        value: ArrayLike,
        low: tuple[str, ArrayLike] | None = None,
        high: tuple[str, ArrayLike] | None = None,
        where: Bools | bool = True,
        tolerance: float = UNIT_TOLERANCE,
    ) -> None:
        """Report a quantity outside its limits, each given with its name. The default lower limit is 0."""
        if low is None:
            self.add(places, where & exceeds(0.0, value, tolerance), f"{quantity} {{}} is negative", value)
        else:
            broken = where & exceeds(low[1], value, tolerance)
            self.add(places, broken, f"{quantity} {{}} is below {low[0]} {{}}", value, low[1])
        if high is not None:
            broken = where & exceeds(value, high[1], tolerance)
            self.add(places, broken, f"{quantity} {{}} is above {high[0]} {{}}", value, high[1])

    def listed(self) -> list[str]:
        shown = self.messages[:MOST_MESSAGES]
        return shown + ([f"and {self.total - len(shown):,} more"] if self.total > len(shown) else [])
