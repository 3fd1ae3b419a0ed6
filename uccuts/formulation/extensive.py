"""The extensive form of a two-stage instance: one commitment, and a dispatch for each of several scenarios.

Each scenario is written as an ordinary formulation. Its columns of the first stage are then identified with
the shared ones, its other columns are kept as its own, and its costs are weighted by its probability.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from uccuts.components.thermal.commitment import add_commitment, by_unit
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.record import FollowingUnit
from uccuts.formulation.assembly import Formulation
from uccuts.formulation.named import formulate
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Model, Rows
from uccuts.problem.scenario import changes_of
from uccuts.problem.stages import Stages

# The blocks of columns whose values follow from the commitment alone.
_FOLLOWING_FROM_IT = (
    *("start", "stop", "restart", "short_runs"),
    *("change", "change_to_off", "plant_stop", "plant_restart"),
)


@dataclass(frozen=True)
class Stage:
    """One scenario's formulation within the whole."""

    formulation: Formulation
    columns: Ints  # the whole's column for each of its own, or ABSENT where the whole has none
    is_first: Bools  # which of its columns are of the first stage

    def placed(self, rows: Rows) -> Rows:
        """Rows of its own, in the whole's columns."""
        return Rows(rows.start, self.columns[rows.index], rows.value, rows.lower, rows.upper)

    def own(self, point: Floats) -> Floats:
        return np.asarray(point)[self.columns]


class Extensive:
    """It grows scenario by scenario. All have the groups that `labels` [real unit] gives."""

    def __init__(self, stages: Stages, labels: Ints) -> None:
        self.stages, self._size = stages, 0
        self._rules = Fleet.of(stages.first_stage).regrouped(labels)
        self.is_shared = stages.is_shared[self._rules.firsts]
        self._data: list[tuple[Ints, Floats]] = []  # columns, with (cost, lower, upper, integer) for them
        self._rows: list[Rows] = []
        self._shared: dict[str, Ints] = {}
        self._names: list[tuple[str, Ints]] = []
        self._known_rows, self._has_rules = np.empty(0), np.zeros(len(self._rules), bool)
        everywhere = np.ones(self._rules.low.shape, bool) & self.is_shared[:, None]
        self.on = self.new_columns("on", everywhere, 0, self._rules.count[:, None], integer=True)

    def new_columns(
        self,
        name: str,
        where: Bools,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        columns = self._numbered(where)
        table = [np.broadcast_to(array, where.shape)[where] for array in (cost, lower, upper, integer)]
        self._data.append((columns[where], np.array(table, float)))
        self._names.append((name, columns))
        return columns

    def _numbered(self, where: Bools) -> Ints:
        columns = np.full(where.shape, ABSENT)
        columns[where] = self._size + np.arange(where.sum())
        self._size += int(where.sum())
        return columns

    def add_first_stage(self, formulation: Formulation, weight: float) -> Stage:
        """Take a scenario's costs and rules of the shared commitment, but not its dispatch."""
        model, fleet, on = formulation.model, formulation.fleet, formulation.units.on
        units = formulation.parts.system.instance.units
        follows = np.array([isinstance(units[entry], FollowingUnit) for entry in fleet.entry], bool)
        self._add_rules(follows & ~self._has_rules)
        columns = np.full(len(model.cost) + 1, ABSENT)  # the last place takes the writes to ABSENT
        trips = follows[:, None] & fleet.forced_off
        columns[np.where(trips, ABSENT, on)] = self.on
        cannot_run = self.on[(on == ABSENT) & ~trips & (self.on != ABSENT)]
        self._data.append((cannot_run, np.zeros((4, len(cannot_run)))))
        for name, own in self._first_stage_blocks(formulation, self.is_shared & ~follows):
            if name == "planned_start":
                columns[own] = self._planned_starts(own != ABSENT)
            else:
                columns[own] = self._shared_columns(name, own != ABSENT)
        columns = columns[:-1]
        self._take(model, columns, columns != ABSENT, weight, model.integer)
        stage = Stage(formulation, columns, columns != ABSENT)
        self._add_distinct(stage.placed(model.rows.take(~_has_own_columns(stage))))
        return stage

    def add_dispatch(self, first: Stage, weight: float, relaxed: bool = False, suffix: str = "") -> Stage:
        """Take the rest of it. If it is `relaxed`, its own columns are all continuous."""
        model, is_own = first.formulation.model, ~first.is_first
        columns = np.where(is_own, self._numbered(is_own), first.columns)
        self._take(model, columns, is_own, weight, model.integer & (not relaxed))
        stage, kept = Stage(first.formulation, columns, first.is_first), _has_own_columns(first)
        if suffix:
            own_columns = np.append(np.where(is_own, columns, ABSENT), ABSENT)
            self._names += [(name + suffix, own_columns[block]) for name, block in model.blocks]
        self._rows.append(stage.placed(model.rows.take(kept)))
        return stage

    def _first_stage_blocks(self, formulation: Formulation, groups: Bools) -> Iterator[tuple[str, Ints]]:
        """Each by [any, group, period], with its name."""
        for name, own in formulation.model.blocks[: formulation.parts.unit_blocks]:
            if name == "restart" and own.ndim == 2:
                own = by_unit(formulation.fleet, own)
            if name in _FOLLOWING_FROM_IT and own.size:
                yield name, np.where(groups[:, None], own, ABSENT).reshape(-1, *self.on.shape)
            elif name == "planned_start":
                yield name, own[None]

    def _shared_columns(self, name: str, where: Bools) -> Ints:
        known = self._shared.get(name, np.full((0, *self.on.shape), ABSENT))
        known = np.pad(known, ((0, max(0, len(where) - len(known))), (0, 0), (0, 0)), constant_values=ABSENT)
        own = known[: len(where)]
        new = where & (own == ABSENT)
        own[new] = self._numbered(new)[new]
        self._shared[name] = known
        return np.where(where, own, ABSENT)

    def _planned_starts(self, where: Bools) -> Ints:
        """The shared starts. Those for which the rules have no column cannot happen, and so are 0."""
        first_new = self._size
        columns = self._shared_columns("start", where)
        impossible = columns[columns >= first_new]
        self._data.append((impossible, np.zeros((4, len(impossible)))))
        return columns

    def _take(self, model: Model, columns: Ints, which: Bools, weight: float, integer: Bools) -> None:
        table = np.array([weight * model.cost, model.lower, model.upper, integer])
        self._data.append((columns[which], table[:, which]))

    def _add_rules(self, groups: Bools) -> None:
        """The minimum times and obligations of units that a scenario's own rows leave without them."""
        if not groups.any():
            return
        self._has_rules |= groups
        commitment = add_commitment(builder := Builder(), self._rules.take(np.flatnonzero(groups)))
        model, columns = builder.model(), np.full(builder.column_count + 1, ABSENT)
        columns[commitment.on] = self.on[groups]
        for name, own in (("start", commitment.start), ("stop", commitment.stop)):
            where = np.zeros((1, *self.on.shape), bool)
            where[0, groups] = own != ABSENT
            columns[own] = self._shared_columns(name, where)[0, groups]
        cannot_run = self.on[groups][commitment.on == ABSENT]
        self._data.append((cannot_run, np.zeros((4, len(cannot_run)))))
        self._take(model, columns[:-1], np.ones(len(model.cost), bool), 0.0, model.integer)
        rows = model.rows
        self._add_distinct(Rows(rows.start, columns[rows.index], rows.value, rows.lower, rows.upper))

    def _add_distinct(self, rows: Rows) -> None:
        """Scenarios mostly repeat each other's rows of the first stage. A random sum tells them apart."""
        weights = np.random.default_rng(0).random(self._size)
        sides = np.nan_to_num([rows.lower, rows.upper], posinf=np.pi, neginf=-np.e)
        sums = sparse.csr_array((rows.value, rows.index, rows.start), (len(rows), self._size)) @ weights
        keys = sums + 1j * (sides[0] + np.sqrt(2) * sides[1])
        new = ~np.isin(keys, self._known_rows)
        self._known_rows = np.append(self._known_rows, keys[new])
        self._rows.append(rows.take(new))

    def model(self) -> Model:
        columns, table = (np.concatenate(parts, axis=-1) for parts in zip(*self._data, strict=True))
        lower, upper = np.full(self._size, -np.inf), np.full(self._size, np.inf)
        np.maximum.at(lower, columns, table[1])
        np.minimum.at(upper, columns, table[2])
        cost, integer = (np.bincount(columns, table[k], self._size).astype(float) for k in (0, 3))
        rows = Rows.stack(self._rows)
        if (lower > upper).any():  # one scenario needs a unit on that another cannot run
            rows = Rows.stack([rows, Rows.of(sparse.csr_array((1, 1)), 1, np.inf)])
        shared = [(name, table[0] if len(table) == 1 else table) for name, table in self._shared.items()]
        rows = Rows.of(rows.matrix(self._size), rows.lower, rows.upper)
        return Model(cost, np.minimum(lower, upper), upper, integer > 0, rows, 0.0, (*self._names, *shared))


def _has_own_columns(stage: Stage) -> Bools:
    """Which of a scenario's rows hold more than the first stage."""
    rows = stage.formulation.model.rows
    so_far = np.append(0, np.cumsum(~stage.is_first[rows.index]))
    return np.diff(so_far[rows.start]) > 0


def pooling(stages: Stages) -> Ints:
    """A label for each real unit, shared by those that are identical and that no scenario tells apart."""
    instance = stages.instance
    changed = {(group, name) for each in instance.scenarios for group, name, _, _ in changes_of(each)}
    apart = [
        unit.fast_start or ("units", unit.name) in changed or ("fuels", unit.fuel) in changed
        for unit in instance.units
    ]
    entries = Fleet.of(instance)
    labels = entries.pooled().group_of
    return np.where(np.array(apart, bool)[entries.group_of], len(labels) + np.arange(len(labels)), labels)


def whole_model(stages: Stages, name: str, count: int | None = None) -> tuple[Extensive, list[Stage]]:
    """Every scenario, or the first so many, in a formulation with columns for each real unit."""
    extensive, parts = Extensive(stages, np.arange(len(stages.is_shared))), []
    for number, weight in enumerate(stages.probabilities[:count].tolist()):
        first = extensive.add_first_stage(formulate(stages.second_stage(number), name), weight)
        parts.append(extensive.add_dispatch(first, weight, suffix=f"_s{number + 1}"))
    return extensive, parts
