"""What a formulation of the units hands to the rest of the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from uccuts import cuts
from uccuts.linear import ABSENT, Bools, Floats, Ints, Term, values


@dataclass(frozen=True)
class Products:
    """The reserves that a system asks its units for."""

    needed: Bools  # [product, period]
    downward: Bools  # [product]


@dataclass(frozen=True)
class UnitColumns:
    """Columns by [group, period]. Each stands for the sum over its group."""

    on: Ints
    above: Ints  # output above base × on
    base: Floats
    reserve: Ints  # [product, group, period]
    start: Ints | None = None
    capacity: Sequence[Term] = ()  # at least output + reserve, in integer columns alone
    # Rows of (group, start, first period off, column), for the runs that are counted.
    runs: Ints = field(default_factory=lambda: np.empty((0, 4), np.int64))
    origin: Floats | float = 0.0  # the part of `base` that the fleet's own limits count from
    # [piece, group, period]: whether output has filled this piece of a cost that is not convex.
    filled: Ints = field(default_factory=lambda: np.empty((0, 1, 1), np.int64))
    # [on, start or stop; group; period]: the sum over the groups that are like this one, if it is counted.
    class_counts: Ints = field(default_factory=lambda: np.full((3, 1, 1), ABSENT))

    @property
    def output(self) -> list[Term]:
        return [(self.base, self.on), (1.0, self.above)]

    @property
    def for_cuts(self) -> cuts.Columns:
        return cuts.Columns(self.above, self.on, self.base - self.origin)

    def output_at(self, point: Floats) -> Floats:
        return self.base * values(point, self.on).round() + values(point, self.above)
