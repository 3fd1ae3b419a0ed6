"""Exact separation of (13)-(22) for a whole fleet, and the choice among the cuts that it finds."""

import math
import threading
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from uccuts.cuts.envelope import Columns, Envelope, limits_of
from uccuts.cuts.passes import FAMILIES, radius, score_fleet, write_rows
from uccuts.linear import ABSENT, Floats, Ints, Rows, values

LEAST_VIOLATION = 1e-6  # MW: an LP solver may leave a row violated by nearly this much


@dataclass(frozen=True)
class Selection:
    """Which violated cuts one call returns. The most violated, as a share of its unit's Cmax, come first."""

    violation: float = 0.0  # the least share
    per_unit: float = math.inf  # the most rows, as a multiple of the number of units
    # Give each cut to all units identical to its own, or the LP just moves the violation to the next.
    identical: bool = False


EXHAUSTIVE = Selection()
NODE = Selection(violation=1e-4, per_unit=100, identical=True)  # fewer cuts in a round only mean more rounds


class Separator:
    """Call it with a value for every column to get violated cuts. Several threads may do so at once.

    Units with the same label in `identical` are interchangeable in the model. `counts` has the number of rows
    returned so far, by family.
    """

    def __init__(
        self,
        envelope: Envelope,
        columns: Columns,
        identical: Ints | None = None,
        selection: Selection = NODE,
        families: Collection[str] = FAMILIES,
    ) -> None:
        units, periods = columns.y.shape
        self.selection = selection
        self.counts = dict.fromkeys(FAMILIES, 0)
        self._lock = threading.Lock()
        self._wanted = np.array([[name in families for name in FAMILIES[side::2]] for side in (0, 1)])
        self._table = np.ascontiguousarray(envelope.table(periods))
        self._x, self._y = (np.array(part, dtype=np.int64, order="C") for part in (columns.x, columns.y))
        self._base = np.zeros((units, periods))
        if columns.base is not None:
            self._base[:] = columns.base
        named = np.concatenate([self._x[self._x != ABSENT], self._y[self._y != ABSENT]])
        self._shares_columns = np.bincount(named).max(initial=0) > 1
        self._width = 2 * radius.plain(limits_of.plain(self._table.max(axis=(0, 1), initial=0))) + 3
        self._scale = np.maximum(envelope.high, LEAST_VIOLATION)
        self._least = np.maximum(LEAST_VIOLATION, selection.violation * envelope.high)[:, None, None, None]

        # They must also share their limits, so that a wrong label cannot make a cut invalid.
        labels = identical if identical is not None and selection.identical else np.arange(units)
        keys = np.column_stack([labels, self._table[:, 0]])
        _, self._group, self._sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        self._members = np.argsort(self._group, kind="stable")
        self._ends = np.cumsum(self._sizes)

    def __call__(self, point: Floats) -> Rows:
        point = np.asarray(point, dtype=float)
        y = values(point, self._y)
        x = values(point, self._x) + self._base * y
        shape = (len(y), 2, 2, y.shape[1])
        scores, families, lags = np.zeros(shape), np.empty(shape, np.int8), np.empty(y.shape[1], bool)
        score_fleet(self._table, x, y, self._wanted, lags, scores, families)

        places, receivers = self._share(self._choose(scores))
        unit, side, _, period = np.unravel_index(places, shape)
        family = families.ravel()[places]
        cuts = np.column_stack([unit, side, period, family, receivers])
        start = np.zeros(len(cuts) + 1, np.int64)
        index, value = np.empty(len(cuts) * self._width, np.int64), np.empty(len(cuts) * self._width)
        write_rows(self._table, (x, y), (self._x, self._y, self._base), cuts, lags, (start, index, value))

        self._count(family + side)
        rows = Rows(
            start, index[: start[-1]], value[: start[-1]], np.full(len(cuts), -np.inf), np.zeros(len(cuts))
        )
        return Rows.of(rows.matrix(len(point)), rows.lower, rows.upper) if self._shares_columns else rows

    def _choose(self, scores: Floats) -> Ints:
        """The places whose cuts are returned, as indices into the flattened scores."""
        places = np.flatnonzero(scores > self._least)
        per_unit = math.prod(scores.shape[1:])
        most = self.selection.per_unit * len(scores)
        if len(self._sizes) == len(scores) and len(places) <= most:
            return places
        places = places[np.argsort(-scores.ravel()[places] / self._scale[places // per_unit], kind="stable")]
        group = self._group[places // per_unit]
        best_of_group = np.sort(np.unique(group * per_unit + places % per_unit, return_index=True)[1])
        rows = np.cumsum(self._sizes[group[best_of_group]])
        return places[best_of_group[: max(1, int(np.searchsorted(rows, most, side="right")))]]

    def _share(self, places: Ints) -> tuple[Ints, Ints]:
        """Each place once for every unit that is identical to its own, and those units."""
        group = self._group[places // (4 * self._y.shape[1])]
        sizes = self._sizes[group]
        position = np.arange(sizes.sum()) + np.repeat(self._ends[group] - np.cumsum(sizes), sizes)
        return np.repeat(places, sizes), self._members[position]

    def _count(self, numbers: Ints) -> None:
        found = np.bincount(numbers - 13, minlength=len(FAMILIES)).tolist()
        with self._lock:
            for name, count in zip(FAMILIES, found, strict=True):
                self.counts[name] += count
