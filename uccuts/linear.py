"""A mixed-integer linear program as arrays, and a builder that writes whole blocks of it at once."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Term = tuple[ArrayLike, Ints]  # coefficients and their columns
ABSENT = -1  # in place of a column or row that does not exist


@dataclass(frozen=True)
class Rows:
    """lower <= A z <= upper, with A in compressed sparse row form. No row names a column twice."""

    start: Ints
    index: Ints
    value: Floats
    lower: Floats
    upper: Floats

    def __len__(self) -> int:
        return len(self.lower)

    @classmethod
    def of(cls, matrix: sparse.sparray, lower: ArrayLike, upper: ArrayLike) -> Self:
        csr = sparse.csr_array(matrix)
        csr.sum_duplicates()
        csr.eliminate_zeros()
        low, high = (np.broadcast_to(side, csr.shape[:1]).astype(float) for side in (lower, upper))
        return cls(csr.indptr.astype(np.int64), csr.indices.astype(np.int64), csr.data, low, high)

    @classmethod
    def stack(cls, blocks: Sequence["Rows"] = ()) -> Self:
        def joined(name: str, kind: type) -> NDArray:
            return np.concatenate([np.empty(0, kind), *(getattr(block, name) for block in blocks)])

        start = np.cumsum(np.concatenate([[0], *(np.diff(block.start) for block in blocks)]))
        return cls(start, joined("index", np.int64), *(joined(n, float) for n in ("value", "lower", "upper")))

    def matrix(self, columns: int) -> sparse.csr_array:
        return sparse.csr_array((self.value, self.index, self.start), shape=(len(self), columns))

    def take(self, which: Ints | Bools) -> "Rows":
        matrix = self.matrix(int(self.index.max(initial=0)) + 1)
        return Rows.of(matrix[which], self.lower[which], self.upper[which])

    def violation(self, point: Floats) -> Floats:
        """How far each row is outside its limits; negative inside them."""
        activity = self.matrix(len(point)) @ point
        return np.maximum(activity - self.upper, self.lower - activity)


class RowNames(NamedTuple):
    """Rows that are named after one rule. Each also has its place: by default, that in the array."""

    name: str
    rows: Ints
    places: Ints | None = None  # [row, axis]


@dataclass(frozen=True)
class Model:
    """Minimise cost·z + offset over lower <= z <= upper and the rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: Rows
    offset: float = 0.0
    blocks: Sequence[tuple[str, Ints]] = field(default=(), repr=False)  # each kind of column, by name
    row_blocks: Sequence[RowNames] = field(default=(), repr=False)

    @property
    def size(self) -> dict[str, int]:
        return {"variables": len(self.cost), "binaries": int(self.integer.sum()), "rows": len(self.rows)}

    def with_rows(self, rows: Rows) -> "Model":
        return replace(self, rows=Rows.stack([self.rows, rows])) if len(rows) else self

    def with_named_rows(self, rows: Rows, rules: ArrayLike, places: Ints) -> "Model":
        """`rules` has one name for all, or one for each row, and `places` is [row, axis]."""
        numbers, names = len(self.rows) + np.arange(len(rows)), np.broadcast_to(rules, len(rows))
        blocks = [
            RowNames(str(name), numbers[names == name], places[names == name]) for name in np.unique(names)
        ]
        return replace(self.with_rows(rows), row_blocks=(*self.row_blocks, *blocks))

    def relaxed(self) -> "Model":
        return replace(self, integer=np.zeros_like(self.integer))

    def periods(self) -> Ints:
        """Of each column: its place on the last axis of its block."""
        period = np.zeros(len(self.cost), np.int64)
        for _, columns in self.blocks:
            period[columns[columns != ABSENT]] = np.nonzero(columns != ABSENT)[-1]
        return period

    def column_names(self) -> list[str]:
        """Such as y_3_12, counting from 1. They hold no text of the user's."""
        names = [f"z_{column + 1}" for column in range(len(self.cost))]
        for name, columns in self.blocks:
            for place in np.argwhere(columns != ABSENT):
                names[columns[tuple(place)]] = "_".join([name, *map(str, place + 1)])
        return names

    def row_names(self) -> list[str]:
        """Such as c1d_3_12 for the paper's (1d), counting from 1. No name may begin with a digit."""
        names = [f"r{row + 1}" for row in range(len(self.rows))]
        for rule, rows, places in self.row_blocks:
            name = f"c{rule[1:-1]}" if rule.startswith("(") else rule
            places = np.argwhere(rows != ABSENT) if places is None else places
            for row, place in zip(rows[rows != ABSENT].tolist(), (places + 1).tolist(), strict=True):
                names[row] = "_".join([name, *map(str, place)])
        return names


class Builder:
    """Collects columns and rows. Both come in arrays of any shape, with ABSENT where there is none."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = self.row_count = 0
        self.blocks: list[tuple[str, Ints]] = []
        self.row_blocks: list[RowNames] = []
        self._columns: list[NDArray] = [np.empty((4, 0))]
        self._sides: list[NDArray] = [np.empty((2, 0))]
        self._entries: list[tuple[NDArray, ...]] = [(np.empty(0), *np.empty((2, 0), np.int32))]

    def columns(
        self,
        name: str,
        where: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Ints:
        """A column wherever `where` is true. The other arguments broadcast to its shape."""
        mask = np.asarray(where, dtype=bool)
        columns = _numbered(mask, self.column_count)
        self._columns.append(_gathered(mask, cost, lower, upper, integer))
        self.blocks.append((name, columns))
        self.column_count += int(mask.sum())
        return columns

    def rows(
        self,
        where: ArrayLike,
        terms: Sequence[Term],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        name: str = "",
    ) -> Ints:
        """A row lower <= sum of the terms <= upper wherever `where` is true.

        A term with more axes than `where` is summed over the leading ones.
        """
        mask = np.asarray(where, dtype=bool)
        rows = _numbered(mask, self.row_count)
        if mask.any():
            self._sides.append(_gathered(mask, lower, upper))
            self.row_count += int(mask.sum())
            self.add(rows, terms)
            if name:
                self.row_blocks.append(RowNames(name, rows))
        return rows

    def add(self, rows: Ints, terms: Sequence[Term]) -> None:
        """Add terms to rows that exist. Rows, coefficients and columns broadcast together."""
        self._entries += _entries(rows, terms)

    def adopt(self, other: "Builder") -> None:
        """Begin, while still empty, with all that another holds."""
        vars(self).update({name: copy(value) for name, value in vars(other).items()})

    def matrix(self, columns: int) -> sparse.csr_array:
        value, row, column = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        return sparse.csr_array((value, (row, column)), shape=(self.row_count, columns))

    def written_rows(self, columns: int) -> Rows:
        return Rows.of(self.matrix(columns), *np.concatenate(self._sides, axis=1))

    def model(self) -> Model:
        cost, lower, upper, integer = np.concatenate(self._columns, axis=1)
        rows = self.written_rows(self.column_count)
        names = tuple(self.blocks), tuple(self.row_blocks)
        return Model(cost, lower, upper, integer.astype(bool), rows, self.offset, *names)


def shifted(columns: Ints, periods: int) -> Ints:
    """At period t, the column of period t + `periods` (the last axis), or ABSENT beyond the horizon."""
    moved = np.full_like(columns, ABSENT)
    if abs(periods) < (length := columns.shape[-1]):
        moved[..., max(0, -periods) : length - max(0, periods)] = columns[
            ..., max(0, periods) : length - max(0, -periods)
        ]
    return moved


def values(point: Floats, columns: Ints) -> Floats:
    """The point's value in each column, and 0 for an absent one."""
    return np.where(columns == ABSENT, 0.0, point[columns]) if len(point) else np.zeros(columns.shape)


def _numbered(mask: Bools, first: int) -> Ints:
    numbers = np.full(mask.shape, ABSENT, dtype=np.int64)
    numbers[mask] = np.arange(first, first + mask.sum())
    return numbers


def _gathered(mask: Bools, *arrays: ArrayLike) -> Floats:
    return np.array([np.broadcast_to(array, mask.shape)[mask] for array in arrays], dtype=float)


def _entries(rows: Ints, terms: Sequence[Term]) -> Iterator[tuple[NDArray, ...]]:
    for coefficients, columns in terms:
        value, row, column = np.broadcast_arrays(np.asarray(coefficients, dtype=float), rows, columns)
        keep = (row != ABSENT) & (column != ABSENT) & (value != 0)
        yield value[keep], row[keep].astype(np.int32), column[keep].astype(np.int32)
