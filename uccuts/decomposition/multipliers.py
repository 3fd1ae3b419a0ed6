"""The multipliers of a system's rows, in a form that carries over to other periods of the same system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uccuts.formulation.system import SystemColumns
from uccuts.linear import Floats, Ints, values
from uccuts.network.grid import NO_LIMITS

NEGLIGIBLE = 1e-3  # of the mean price of energy: a limit's multiplier that is only the barrier's


@dataclass(frozen=True)
class Multipliers:
    series: dict[str, Floats]  # by the names of `SystemColumns.named_rows`; NaN where one is unknown
    limits: Ints
    of_limits: Floats

    @classmethod
    def of(cls, parts: SystemColumns, duals: Floats, limits: Ints) -> "Multipliers":
        """The last duals are those of the limits."""
        series = {name: values(duals, rows) / scale for name, rows, scale in parts.named_rows()}
        return cls(series, limits, duals[len(duals) - len(limits) :]).without_idle_limits()

    @classmethod
    def unknown(cls, periods: int) -> "Multipliers":
        return cls({"island 0": np.full(periods, np.nan)}, NO_LIMITS, np.empty(0))

    @classmethod
    def joined(cls, parts: Sequence["Multipliers"]) -> "Multipliers":
        """One after the other."""
        names = dict.fromkeys(name for part in parts for name in part.series)
        series = {
            name: np.concatenate([part.series.get(name, np.full(part.periods, np.nan)) for part in parts])
            for name in names
        }
        firsts = np.cumsum([0, *(part.periods for part in parts[:-1])])
        limits = [np.add(part.limits, [0, 0, first, 0]) for part, first in zip(parts, firsts, strict=True)]
        return cls(series, np.vstack(limits), np.concatenate([part.of_limits for part in parts]))

    @property
    def periods(self) -> int:
        return len(self.series["island 0"])

    def at(self, periods: Ints) -> "Multipliers":
        """With the multipliers of these periods, in this order. One may be named several times."""
        limit, period = np.nonzero(self.limits[:, 2, None] == periods)
        limits = self.limits[limit]
        limits[:, 2] = period
        return Multipliers(
            {name: row[periods] for name, row in self.series.items()}, limits, self.of_limits[limit]
        )

    def without_idle_limits(self) -> "Multipliers":
        priced = np.abs(self.of_limits) > NEGLIGIBLE * np.abs(self.series["island 0"]).mean()
        return Multipliers(self.series, self.limits[priced], self.of_limits[priced])
