"""Output as a sum of pieces that fill in order, where the objective alone would not see to that."""

import numpy as np
from numpy.typing import ArrayLike

from uccuts.components.thermal.limits import SLACK
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints


def add_ordered_pieces(
    builder: Builder,
    names: tuple[str, str],
    where: Bools,
    on: Ints,
    most: Ints,
    widths: Floats,
    cost: ArrayLike,
) -> tuple[Ints, Ints]:
    """Returns the pieces, and whether each is full, by [piece, group, period]. `most` units may be on."""
    pieces = builder.columns(names[0], where & (widths > SLACK), 0, most * widths, cost)
    later = np.cumsum(widths[::-1], axis=0)[::-1] - widths
    filled = builder.columns(names[1], where & (later > SLACK), 0, most, integer=True)
    begun = np.concatenate([on[None], filled[:-1]])
    builder.rows(pieces != ABSENT, [(1, pieces), (-widths, begun)], upper=0)
    builder.rows((pieces != ABSENT) & (filled != ABSENT), [(1, pieces), (-widths, filled)], lower=0)
    builder.rows((pieces == ABSENT) & (filled != ABSENT), [(1, filled), (-1, begun)], upper=0)
    return pieces, filled
