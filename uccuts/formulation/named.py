"""The formulations of the paper's section 5.1, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uccuts import cuts
from uccuts.components.thermal.columns import ThermalBlock, UnitColumns
from uccuts.components.thermal.fleet import Fleet, labelled
from uccuts.components.thermal.paper import one_binary, pan_guan, two_binary
from uccuts.components.thermal.paper.units import PaperUnits
from uccuts.errors import InputError
from uccuts.formulation.assembly import Formulation, assemble, general
from uccuts.formulation.scope import beyond_the_paper
from uccuts.formulation.system import System
from uccuts.linear import ABSENT, Builder, Ints
from uccuts.problem import Instance

MAX_LINE_ENTRIES = 200_000_000


@dataclass(frozen=True)
class Recipe:
    """Every block of columns that `add_rules` makes has the units on its first axis."""

    add_rules: Callable[[Builder, PaperUnits, Ints], object]
    strengthened: bool = False  # has (5)-(10) as rows and (13)-(22) as cuts
    network: bool = False
    pan_guan: bool = False  # has the stand-ins for Pan and Guan's rows and cuts


RECIPES = {
    "F1": Recipe(one_binary.add_rules),
    "F1-X": Recipe(one_binary.add_rules, strengthened=True),
    "F1+": Recipe(one_binary.add_rules, network=True),
    "F1+-X": Recipe(one_binary.add_rules, strengthened=True, network=True),
    "F2": Recipe(two_binary.add_rules),
    "F2-X": Recipe(two_binary.add_rules, strengthened=True),
    "F2-Y": Recipe(two_binary.add_rules, pan_guan=True),
    "F2-Z": Recipe(two_binary.add_rules, strengthened=True, pan_guan=True),
}


def formulate(instance: Instance, name: str, system: System | None = None) -> Formulation:
    """The whole model, with a column for each real unit and a row for each line limit."""
    system, entries = system or System(instance), Fleet.of(instance)
    if name == "auto":
        return _with_whole_grid(general(system, entries.separated()))
    recipe = RECIPES[name]
    if feature := next(beyond_the_paper(instance, entries), None):
        raise InputError(f"{name} cannot express {feature}: choose formulation auto")
    if instance.lines and not recipe.network:
        raise InputError(f"{name} cannot express lines: choose formulation F1+, F1+-X or auto")
    fleet = entries.separated()
    units = PaperUnits.of(instance, fleet)

    def add_units(builder: Builder) -> ThermalBlock:
        x, y = units.add_state(builder, instance)
        units.add_limits_and_cost(builder, x, y)
        recipe.add_rules(builder, units, y)
        columns = UnitColumns(
            y[:, 1:], x[:, 1:], np.zeros_like(fleet.low), np.full((0, *fleet.low.shape), ABSENT)
        )

        return ThermalBlock.of(fleet, columns, system.products)

    formulation = assemble(system, add_units)
    if recipe.pan_guan:
        formulation = _with_pan_guan(formulation)
    model = formulation.model
    if recipe.strengthened:
        model = model.with_rows(cuts.two_period_rows(fleet.envelope(), formulation.units.for_cuts))
    identical = labelled(
        entries.pooled().group_of, units.status, units.initial_output, units.ramp, units.fixed_cost
    )
    return _with_whole_grid(
        replace(formulation, model=model, identical=identical, paper_cuts=recipe.strengthened)
    )


def _with_pan_guan(formulation: Formulation) -> Formulation:
    model = formulation.model
    fleet = formulation.fleet.envelope(), formulation.units.for_cuts, dict(model.blocks)[two_binary.STARTS]
    model = model.with_rows(pan_guan.two_period_rows(*fleet))
    return replace(formulation, model=model, other_cuts=lambda: pan_guan.pool(*fleet))


def _with_whole_grid(formulation: Formulation) -> Formulation:
    grid, injection = formulation.parts.system.grid, formulation.parts.lines.injection
    rows = int(np.isfinite(grid.limit).sum() + np.isfinite(grid.emergency).sum() * len(grid.outages))
    if rows * injection.nnz / formulation.fleet.periods > MAX_LINE_ENTRIES:
        raise InputError(
            f"the {rows:,} line limits are too many to write out; a solve with formulation auto "
            "adds only those that matter"
        )
    return replace(formulation.with_limits(grid.every_limit()), whole_grid=True)
