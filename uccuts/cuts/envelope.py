"""What the cuts need to know of a fleet: each unit's limits, and its columns in the model."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from uccuts.jit import inlined
from uccuts.linear import Floats, Ints


class Limits(NamedTuple):
    """One unit, seen in one direction of time. Reversed time swaps RU with RD, and SU with SD."""

    low: float  # Cmin
    high: float  # Cmax
    up: float  # RU, the paper's V
    down: float  # RD, the paper's V
    start: float  # SU, the paper's Vbar
    stop: float  # SD, the paper's Vbar
    floor: float  # F = max(Cmin, SU - RU), which is Cmin under the paper's assumptions
    min_up: int  # L
    reach: int  # the largest s with SU + s RU <= Cmax
    span: int  # the largest k with F + k RU < Cmax


@inlined
def limits_of(row: Floats) -> Limits:
    """A row of `Envelope.table`, with names."""
    return Limits(
        row[0], row[1], row[2], row[3], row[4], row[5], row[6], int(row[7]), int(row[8]), int(row[9])
    )


@dataclass(frozen=True)
class Envelope:
    """Finite, constant limits that admit every schedule of each unit, so that their cuts are valid for it."""

    low: Floats
    high: Floats
    up: Floats
    down: Floats
    start: Floats
    stop: Floats
    min_up: Ints

    @classmethod
    def of(
        cls,
        min_output: ArrayLike,
        max_output: ArrayLike,
        ramp_up: ArrayLike,
        ramp_down: ArrayLike,
        startup: ArrayLike,
        shutdown: ArrayLike,
        min_up: ArrayLike,
    ) -> Self:
        """The output limits are [unit, period], and the rest [unit], with inf for no limit.

        Ramps bind between two periods on. `startup` and `shutdown` cap a run's first and last output.
        """
        low = np.asarray(min_output, dtype=float).min(axis=1)
        high = np.maximum(low, np.asarray(max_output, dtype=float).max(axis=1))
        up, down = (np.clip(np.asarray(ramp, dtype=float), 0, high - low) for ramp in (ramp_up, ramp_down))
        start, stop = (np.clip(np.asarray(cap, dtype=float), low, high) for cap in (startup, shutdown))
        return cls(low, high, up, down, start, stop, np.maximum(1, np.asarray(min_up, dtype=np.int64)))

    @property
    def floor(self) -> Floats:
        return np.maximum(self.low, self.start - self.up)

    def mirrored(self) -> "Envelope":
        """The same units in reversed time (Lemma 2)."""
        return Envelope(self.low, self.high, self.down, self.up, self.stop, self.start, self.min_up)

    def table(self, periods: int) -> Floats:
        """[unit, direction, field of Limits]. Direction 0 is forwards, and 1 is reversed time."""
        return np.stack([self._fields(periods), self.mirrored()._fields(periods)], axis=1)

    def _fields(self, periods: int) -> Floats:
        def steps(rise: Floats) -> Floats:
            return np.divide(rise, self.up, out=np.where(rise > 0, float(periods), 0), where=self.up > 0)

        reach = np.floor(steps(self.high - self.start))
        span = np.ceil(steps(self.high - self.floor) - 1e-9) - 1
        counts = np.clip([reach, span], 0, periods - 1)
        return np.column_stack(
            [self.low, self.high, self.up, self.down, self.start, self.stop, self.floor, self.min_up, *counts]
        )


@dataclass(frozen=True)
class Columns:
    """[unit, period]. A unit's output is z[x] + base * z[y], and an ABSENT column counts as zero.

    No cut has a constant term, so y may count identical units, with x the sum of their outputs.
    """

    x: Ints
    y: Ints
    base: Floats | None = None
