"""Rows that are the same at every period, written once and laid over the horizon."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from uccuts.cuts.envelope import Columns
from uccuts.linear import ABSENT, Floats, Ints, Rows

X, Y, U = range(3)  # the blocks of columns: output, on, and start-up


@dataclass(frozen=True)
class Pool:
    rows: Rows
    families: NDArray[np.str_]  # of each row
    places: Ints  # [row, (unit, period)]

    @classmethod
    def stack(cls, pools: Sequence["Pool"]) -> Self:
        families = np.concatenate([np.empty(0, str), *(pool.families for pool in pools)])
        places = np.vstack([np.empty((0, 2), np.int64), *(pool.places for pool in pools)])
        return cls(Rows.stack([pool.rows for pool in pools]), families, places)


@dataclass(frozen=True)
class Stencil:
    """The sum of weight * block[t + offset] is at most 0, at each t that keeps all offsets in the horizon."""

    family: str
    units: Ints
    blocks: ArrayLike  # [term]
    offsets: ArrayLike  # [term]
    weights: ArrayLike  # [term], or [unit, 1, term]


def lay(stencils: Iterable[Stencil], columns: Columns, starts: Ints | None = None) -> Pool:
    """The stencils' rows over the model's columns. `starts` is block U."""
    units, periods = columns.y.shape
    names, counts, lengths = [], [], []
    entries, weights, cells = [np.empty(0, np.int64)], [np.empty(0)], [np.empty(0, np.int64)]
    for stencil in stencils:
        offsets = np.asarray(stencil.offsets)
        t = np.arange(-offsets.min(), periods - offsets.max())
        origins = stencil.units[:, None] * periods + t
        entries.append(
            (origins[..., None] + (np.asarray(stencil.blocks) * units * periods + offsets)).ravel()
        )
        weights.append((np.zeros((*origins.shape, 1)) + np.asarray(stencil.weights, float)).ravel())
        names.append(stencil.family)
        counts.append(origins.size)
        cells.append(origins.ravel())
        lengths.append(len(offsets))
    start = np.concatenate([[0], np.cumsum(np.repeat(np.array(lengths, int), counts))])
    shape = (len(start) - 1, 3 * units * periods)
    matrix = sparse.csr_array((np.concatenate(weights), np.concatenate(entries), start), shape=shape)
    matrix = matrix @ _substitution(columns, starts)
    matrix.data[np.abs(matrix.data) <= 1e-9] = 0  # what rounding leaves of terms that cancel
    places = np.column_stack(np.divmod(np.concatenate(cells), periods))
    return Pool(Rows.of(matrix, -np.inf, 0.0), np.repeat(np.array(names, str), counts), places)


def alike(table: Floats) -> Iterator[Ints]:
    """The units in groups whose rows of the table are equal."""
    kinds, kind = np.unique(table, axis=0, return_inverse=True)
    return (np.flatnonzero(kind == number) for number in range(len(kinds)))


def _substitution(columns: Columns, starts: Ints | None) -> sparse.csr_array:
    """Each (block, unit, period) as a sum of the model's columns."""
    size, shape = columns.y.size, columns.y.shape
    base = np.broadcast_to(0.0 if columns.base is None else columns.base, shape)
    starts = np.full(shape, ABSENT) if starts is None else starts
    row = np.concatenate([np.arange(3 * size), np.arange(size)])
    column = np.concatenate([columns.x, columns.y, starts, columns.y], axis=None)
    weight = np.concatenate([np.ones(3 * size), base], axis=None)
    keep = column != ABSENT
    return sparse.csr_array(
        (weight[keep], (row[keep], column[keep])), shape=(3 * size, column.max(initial=0) + 1)
    )
