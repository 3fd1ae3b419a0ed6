"""The user's own rows. Each is scaled so that its largest coefficient is 1."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from uccuts.components.base import Block
from uccuts.linear import ABSENT, Builder, Floats, Ints, Model, values
from uccuts.network.grid import INTACT, Grid
from uccuts.problem import Instance
from uccuts.problem.constraint import entries_of, penalties_of, row_ends, row_limits, term_kinds
from uccuts.records.fields import by_period


@dataclass(frozen=True)
class _Entries:
    """Those of one variable of one kind of part."""

    constraint: Ints
    part: Ints
    coefficient: Floats  # [entry, period]


@dataclass(frozen=True)
class ConstraintRows:
    """By [side, constraint, period]: first `min` or an equation, then `max`. A sum is in its last period."""

    rows: Ints
    slack: Ints  # [(short of min, beyond max), constraint, period]

    def most_excess(self, model: Model, largest: Floats) -> float:
        """No row is missed by more than this, while no other column's size exceeds `largest`."""
        rows = model.rows.take(self.rows[self.rows != ABSENT])
        limit = np.where(np.isfinite(rows.lower), rows.lower, rows.upper)
        return float((abs(rows.matrix(len(largest))) @ largest + np.abs(limit)).max(initial=1.0))


class Constraints:
    def __init__(self, instance: Instance, grid: Grid) -> None:
        given, periods = instance.constraints, instance.periods
        places = {
            kind: {part.name: k for k, part in enumerate(getattr(instance, group) if given else ())}
            for kind, (group, _) in term_kinds().items()
        }
        listed: dict[tuple[str, str], list] = {}
        self.scale = np.zeros((len(given), 1))
        for number, constraint in enumerate(given):
            for kind, part, variable, coefficient in entries_of(constraint):
                listed.setdefault((kind, variable), []).append((number, places[kind][part], coefficient))
                self.scale[number] = max(self.scale[number, 0], np.abs(coefficient).max())
        self.scale[self.scale == 0] = 1
        self._entries = {}
        for key, entries in listed.items():
            rows, parts, coefficients = zip(*entries, strict=True)
            scaled = by_period(coefficients, periods) / self.scale[list(rows)]
            self._entries[key] = _Entries(np.array(rows), np.array(parts), scaled)
        self._last = np.empty((len(given), periods), np.int64)  # of the row that each period belongs to
        self._least, self._most = np.full(self._last.shape, -np.inf), np.full(self._last.shape, np.inf)
        for number, constraint in enumerate(given):
            ends = row_ends(constraint, periods)
            self._last[number] = np.repeat(ends, np.diff(ends, prepend=-1))
            limits = np.array(row_limits(constraint, periods)) / self.scale[number]
            self._least[number, ends], self._most[number, ends] = limits
        penalties = np.reshape([penalties_of(constraint) for constraint in given], (-1, 2))
        self.penalty = penalties.T[..., None] * self.scale  # [(short of min, beyond max), constraint, 1]
        self._on_flows, self._circulating = self._by_bus(grid, periods), np.zeros((len(given), periods))
        if lines := self._entries.get(("line", "flow")):
            np.add.at(self._circulating, lines.constraint, lines.coefficient * grid.circulating[lines.part])

    def _by_bus(self, grid: Grid, periods: int) -> sparse.csr_array:
        """[constraint × periods + period, period × buses + bus]: what an injection adds through the flows."""
        shape = len(self.scale) * periods, periods * grid.buses
        if not (lines := self._entries.get(("line", "flow"))):
            return sparse.csr_array(shape)
        factors, pair = grid.factors(np.column_stack([lines.part, np.full(len(lines.part), INTACT)]))
        rows, t = lines.constraint[:, None] * periods + np.arange(periods), np.arange(periods)
        places = rows.ravel(), (t * len(factors) + pair[:, None]).ravel()
        weights = sparse.csr_array((lines.coefficient.ravel(), places), (shape[0], periods * len(factors)))
        return weights @ sparse.kron(sparse.eye_array(periods), sparse.csr_array(factors), "csr")

    @property
    def on_flows(self) -> bool:
        return ("line", "flow") in self._entries

    @property
    def unit_variables(self) -> frozenset[str]:
        """Those that any term names."""
        return frozenset(variable for kind, variable in self._entries if kind == "unit")

    def add_to(
        self, builder: Builder, blocks: Mapping[str, Block], injection: sparse.csr_array, loads: Floats
    ) -> ConstraintRows:
        """`blocks` are by the name of their kind, and `injection` is as in `Lines`."""
        drawn = np.zeros(self._last.shape)
        np.add.at(drawn, (np.arange(len(drawn))[:, None], self._last), self._drawn(loads))
        least, most, equal = self._least + drawn, self._most + drawn, self._least == self._most
        limited = np.isfinite([least, most])
        slack = builder.columns("excess", limited & np.isfinite(self.penalty), cost=self.penalty)
        at_least = builder.rows(
            limited[0], [(1, slack[0]), (-1.0 * equal, slack[1])], least, np.where(equal, most, np.inf)
        )
        rows = np.array([at_least, builder.rows(limited[1] & ~equal, [(-1, slack[1])], upper=most)])
        targets = self.by_period(rows)
        for (kind, variable), entries in self._entries.items():
            if kind != "line":
                _add_terms(builder, targets, entries, blocks[term_kinds()[kind][0]], variable)
        flows = (self._on_flows @ injection).tocoo()
        builder.add(targets.reshape(2, -1)[:, flows.row], [(flows.data, flows.col)])
        return ConstraintRows(rows, slack)

    def _drawn(self, loads: Floats) -> Floats:
        """[constraint, period]: minus the part of its terms' flows that no column gives."""
        return (self._on_flows @ loads.T.ravel()).reshape(-1, loads.shape[1]) - self._circulating

    def sums(self, rows: ConstraintRows, model: Model, point: Floats, loads: Floats) -> Floats:
        """[constraint, period]: the sum of the terms at a point."""
        point, period, sums = point.copy(), model.periods(), -self._drawn(loads)
        point[rows.slack[rows.slack != ABSENT]] = 0
        either = rows.rows.max(axis=0)
        entries = model.rows.matrix(len(point))[either[either != ABSENT]].tocoo()
        constraint = np.nonzero(either != ABSENT)[0][entries.row]
        np.add.at(sums, (constraint, period[entries.col]), entries.data * point[entries.col])
        return sums * self.scale

    def within_penalties(self, rows: ConstraintRows, duals: Floats) -> Floats:
        """These duals, with those of soft rows no further from 0 than it costs to miss the row."""
        duals, present = duals.copy(), rows.rows != ABSENT
        duals[rows.rows[present]] = values(duals, rows.rows).clip(-self.penalty[1], self.penalty[0])[present]
        return duals

    def by_period(self, table: NDArray) -> NDArray:
        """With what a sum has in its last period repeated in each of its periods."""
        return table[..., np.arange(len(self._last))[:, None], self._last]

    def rates(self, prices: Floats, kind: str, variable: str, parts: int) -> Floats:
        """[part, period]: what prices [constraint, period] pay for one more of a variable."""
        rates = np.zeros((parts, prices.shape[1]))
        if entries := self._entries.get((kind, variable)):
            paid = (prices * self.scale)[entries.constraint]
            np.add.at(rates, entries.part, paid * entries.coefficient)
        return rates

    def prices(self, rows: ConstraintRows, duals: Floats) -> Floats:
        """[constraint, period]: what raising its limits by 1 adds to the cost."""
        return values(duals, rows.rows).sum(axis=0) / self.scale

    def bus_prices(self, rows: ConstraintRows, duals: Floats) -> Floats:
        """[bus, period]: what the rows on flows add to the price."""
        own = values(duals, rows.rows).sum(axis=0)
        return (self.by_period(own).ravel() @ self._on_flows).reshape(own.shape[1], -1).T


def _add_terms(builder: Builder, targets: Ints, entries: _Entries, block: Block, variable: str) -> None:
    """An entry goes to each row of the block's arrays that stands for its part."""
    owners = block.entries(variable)
    identity = sparse.eye_array(max(entries.part.max(), owners.max()) + 1, format="csr")
    entry, row = (identity[entries.part] @ identity[owners].T).nonzero()
    for factor, columns in block.variable(variable):
        coefficient = entries.coefficient[entry] * np.broadcast_to(factor, columns.shape)[row]
        builder.add(targets[:, entries.constraint[entry]], [(coefficient, columns[row])])
