"""A whole model, and the way between its columns and a schedule."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uccuts import cuts
from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.formulation.system import System, SystemColumns, Writer
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Model, values
from uccuts.network.grid import NO_LIMITS, lacking
from uccuts.problem import Schedule


@dataclass(frozen=True)
class Formulation:
    model: Model
    fleet: Fleet
    units: UnitColumns
    parts: SystemColumns
    limits: Ints  # the grid's limits that the model holds: they are its last rows
    whole_grid: bool = False  # whether those are all of them
    identical: Ints | None = None  # a label for each group, shared by those that the model treats alike
    other_cuts: Callable[[], cuts.Pool] | None = None  # a list of further cuts that belongs to it

    def with_limits(self, limits: Ints) -> "Formulation":
        """With the rows of those of these limits that it lacks."""
        new = lacking(self.limits, limits)
        model = self.model.with_rows(self.parts.lines.rows(new))
        return replace(self, model=model, limits=np.vstack([self.limits, new]))

    @property
    def lacks_limits(self) -> bool:
        return self.parts.system.grid.has_limits and not self.whole_grid

    def separator(
        self, selection: cuts.Selection = cuts.NODE, families: Collection[str] = cuts.FAMILIES
    ) -> cuts.Separator:
        """For these of the paper's families."""
        return cuts.Separator(self.fleet.envelope(), self.units.for_cuts, self.identical, selection, families)

    def pool(self, families: Collection[str] = cuts.FAMILIES) -> cuts.Pool:
        """The cuts that are listed in advance: the paper's of these families, and its `other_cuts`."""
        paper = [cuts.pool(self.fleet.envelope(), self.units.for_cuts, families)] if families else []
        return cuts.Pool.stack(paper + ([self.other_cuts()] if self.other_cuts else []))

    def counts(self, point: Floats) -> Ints:
        """[group, period]: how many units are on."""
        return values(point, self.units.on).round().astype(np.int64)

    def schedule(self, point: Floats) -> Schedule | None:
        """The point as a schedule, unless it leaves open which units of a group run."""
        counts, size, group = self.counts(point), self.fleet.count[:, None], self.fleet.group_of
        if (counts % size).any():
            return None
        parts, point = self.parts, np.clip(point, self.model.lower, self.model.upper) + 0.0
        decisions: dict[str, Floats] = {}
        for component in parts.system.others:
            decisions |= component.decided(parts.others[component.name], point)
        output, reserve = self.units.decided(point, self.fleet.count)
        return Schedule(
            on=(counts > 0)[group],
            output=output[group],
            reserve=parts.system.requirements.held(reserve)[:, group],
            shed=values(point, parts.lines.shedding.at_bus) * parts.lines.shedding.share,
            **decisions,
        )

    @property
    def modes(self) -> Ints:
        """The integer columns that a commitment leaves open: other parts', and thresholds of output."""
        others = (columns for block in self.parts.others.values() for columns in block.columns.values())
        columns = np.concatenate(
            [np.empty(0, np.int64), *others, *(own for own, _ in self.units.thresholds)], None
        )
        columns = columns[columns != ABSENT]
        return columns[self.model.integer[columns]]

    def modes_of(self, schedule: Schedule) -> Floats:
        """Their values in a schedule."""
        fleet, point = self.fleet, np.zeros(len(self.model.cost) + 1)  # the last place takes ABSENT
        for component in self.parts.system.others:
            for name, levels in component.integers(schedule).items():
                point[self.parts.others[component.name].columns[name]] = levels.round()
        for columns, threshold in self.units.thresholds:
            point[columns] = schedule.output[fleet.firsts] > threshold
        return point[self.modes]

    def start(self, on: Bools) -> Floats:
        """A point that holds the real units' commitment, and NaN for all that follows from it."""
        point, present = np.full(len(self.model.cost), np.nan), self.units.on != ABSENT
        point[self.units.on[present]] = self.fleet.summed(on)[present]
        return point


def assemble(system: System, add_units: Writer, writers: Mapping[str, Writer] | None = None) -> Formulation:
    """The units within the system, with no line limits yet."""
    builder = Builder()
    parts = system.add_to(builder, add_units, writers or {})
    return Formulation(builder.model(), parts.units.fleet, parts.units.units, parts, NO_LIMITS)


def general(system: System, fleet: Fleet, by_runs: Bools | None = None, counted: bool = False) -> Formulation:
    """Our tightest model of these units, with the line limits that have mattered so far.

    If it is `counted`, each class of units that are alike has integer counts to branch on.
    """
    add_units = partial(
        system.thermal.add_to, fleet=fleet, products=system.products, by_runs=by_runs, counted=counted
    )
    return assemble(system, add_units).with_limits(system.monitor.limits)
