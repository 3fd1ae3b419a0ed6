"""The general model's discounts for hot starts, laid out like the other columns of the paper's units."""

import numpy as np

from uccuts.components.thermal.commitment import add_restarts
from uccuts.components.thermal.fleet import Fleet
from uccuts.linear import ABSENT, Builder, Ints


def add_restarts_by_unit(builder: Builder, fleet: Fleet, start: Ints, stop: Ints) -> None:
    """Its block of columns is renumbered as [time off, unit, period]."""
    unit = add_restarts(builder, fleet, start, stop)
    name, columns = builder.blocks.pop()
    rank = np.arange(len(unit)) - np.searchsorted(unit, unit)
    by_unit = np.full((rank.max(initial=-1) + 1, *start.shape), ABSENT)
    by_unit[rank, unit] = columns
    builder.blocks.append((name, by_unit))
