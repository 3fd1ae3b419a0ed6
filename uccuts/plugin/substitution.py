"""x and y as a linear function of the model's own variables."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from uccuts.callbacks.hook import Ledger, RowFinder
from uccuts.errors import InputError
from uccuts.linear import Floats, Rows
from uccuts.plugin.grids import Grid

Linear = tuple[list[tuple[int, float]], float]  # columns with their coefficients, and a constant
_ROUNDING = 1e-11  # what is left of a coefficient that cancels


class Host(Protocol):
    """The user's model. It numbers its variables as columns."""

    def linear(self, expression: Any) -> Linear:
        """Raise InputError unless `expression` is linear in this model's variables."""

    def add_rows(self, rows: Rows) -> None: ...

    def separate_with(self, separator: RowFinder, ledger: Ledger) -> None:
        """Have the model's own solves call `separator` at every node."""


@runtime_checkable
class RootHost(Protocol):
    """A host without callbacks."""

    def run_rounds(self) -> None:
        """Add the separator's cuts to the model itself."""


class Substitution:
    """w = M z + c, where w lists the cells of the grids, one after another, and z the host's columns."""

    def __init__(self, host: Host, grids: Mapping[str, Grid], names: Sequence[str]) -> None:
        cells = [
            _linear(host, cell, label, name, period)
            for label, grid in grids.items()
            for name, row in zip(names, grid, strict=True)
            for period, cell in enumerate(row, 1)
        ]
        entries = np.array([entry for terms, _ in cells for entry in terms], dtype=float).reshape(-1, 2)
        start = np.cumsum([0, *(len(terms) for terms, _ in cells)])
        index = entries[:, 0].astype(np.int64)
        shape = (len(cells), int(index.max(initial=-1)) + 1)
        self._matrix = sparse.csr_array((entries[:, 1].copy(), index, start), shape=shape)
        self._constants = np.array([constant for _, constant in cells])

    def evaluate(self, point: Floats) -> Floats:
        """w at the host's point, which may have gained columns since."""
        return self._matrix @ point[: self._matrix.shape[1]] + self._constants

    def rewrite(self, rows: Rows) -> Rows:
        """Rows over w as rows over z, but for those that have no variable left."""
        if not len(rows):
            return rows
        over_w = rows.matrix(len(self._constants))
        over_z, shift = over_w @ self._matrix, over_w @ self._constants
        over_z.data[np.abs(over_z.data) < _ROUNDING] = 0.0
        rewritten = Rows.of(over_z, rows.lower - shift, rows.upper - shift)
        filled = np.diff(rewritten.start) > 0
        return rewritten if filled.all() else rewritten.take(filled)


def _linear(host: Host, cell: Any, label: str, name: str, period: int) -> Linear:
    try:
        terms, constant = (
            ([], float(cell)) if isinstance(cell, numbers.Real | np.bool_) else host.linear(cell)
        )
        if not math.isfinite(constant + sum(value for _, value in terms)):
            raise InputError("it holds NaN or an infinite number")
    except InputError as error:
        when = "" if label == "cost" else f" in period {period}"
        raise InputError(f"{label} of unit {name!r}{when}: {error}") from None
    return terms, constant
