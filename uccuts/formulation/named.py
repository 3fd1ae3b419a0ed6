"""The formulations of the paper's section 5.1, by name. Each is a way to write a unit in the same system."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uccuts import cuts
from uccuts.components.thermal.additions import add_further_rules, needs_events
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.groups import labelled
from uccuts.components.thermal.paper import one_binary, pan_guan, two_binary
from uccuts.components.thermal.paper.units import Status, add_output, add_status
from uccuts.errors import InputError
from uccuts.formulation.assembly import Formulation, assemble, general
from uccuts.formulation.system import System
from uccuts.linear import Builder, Ints
from uccuts.network.grid import lacking
from uccuts.problem import Instance

# Entries in the rows of all line limits: up to which a search has them from the start, as the paper's does,
# and up to which they can be written out at all.
FEW_LINE_ENTRIES, MAX_LINE_ENTRIES = 1_000_000, 200_000_000


@dataclass(frozen=True)
class Recipe:
    add_rules: Callable[[Builder, Fleet, Status, bool], tuple[Ints, Ints] | None]
    strengthened: bool = False  # has (5)-(10) as rows
    pan_guan: bool = False  # has the stand-ins for Pan and Guan's rows and cuts


RECIPES = {
    "F1": Recipe(one_binary.add_rules),
    "F1-X": Recipe(one_binary.add_rules, strengthened=True),
    "F1+": Recipe(one_binary.add_rules),  # the paper's name for F1 on an instance with lines
    "F1+-X": Recipe(one_binary.add_rules, strengthened=True),
    "F2": Recipe(two_binary.add_rules),
    "F2-X": Recipe(two_binary.add_rules, strengthened=True),
    "F2-Y": Recipe(two_binary.add_rules, pan_guan=True),
    "F2-Z": Recipe(two_binary.add_rules, strengthened=True, pan_guan=True),
}


def formulate(instance: Instance, name: str, system: System | None = None, lazy: bool = False) -> Formulation:
    """The whole model, with columns for each real unit.

    It has a row for each line limit, unless those are many and the caller can add them when they are
    violated: it says so by `lazy`.
    """
    system = system or System(instance)
    if name == "auto":
        formulation = general(system, system.thermal.fleet.separated())
    else:
        formulation = _papers(system, name)
    entries = _line_entries(formulation)
    if lazy and entries > FEW_LINE_ENTRIES:
        return formulation
    if entries > MAX_LINE_ENTRIES:
        raise InputError("the line limits are too many to write out; a solve adds only those that matter")
    return _with_whole_grid(formulation)


def _papers(system: System, name: str) -> Formulation:
    recipe, entries, units = RECIPES[name], system.thermal.fleet, system.instance.units
    for entry in np.flatnonzero(entries.nonconvex):
        raise InputError(
            f"{name} cannot express a cost_curve that is not convex (unit {units[entry].name!r}), "
            "as that takes a binary for each piece: choose formulation auto"
            + (" (a fuel_curve at a negative price is such a cost)" if units[entry].fuel_curve else "")
        )
    fleet = entries.separated()
    # The paper charges a constant cost of being on to y. One that varies is a part of f.
    constants = [0.0 if isinstance(unit.fixed_cost, tuple) else unit.fixed_cost for unit in units]
    fixed_cost = np.array(constants)[fleet.entry]
    with_events = needs_events(fleet) or bool(system.constraints.unit_variables & {"starts", "stops"})

    def add_units(builder: Builder) -> ThermalBlock:
        y = add_status(builder, fleet, fixed_cost)
        columns = add_output(builder, fleet, y, system.products, fixed_cost)
        if events := recipe.add_rules(builder, fleet, y, with_events):
            columns = replace(columns, start=events[0], stop=events[1])
        columns = add_further_rules(builder, fleet, columns, system.products)
        return ThermalBlock.of(fleet, columns, system.products)

    formulation = assemble(system, add_units)
    limits, columns, starts = fleet.envelope(), formulation.units.for_cuts, formulation.units.start
    if recipe.pan_guan:
        assert starts is not None
        formulation = _with_listed(formulation, pan_guan.two_period_rows(limits, columns, starts))
        formulation = replace(formulation, other_cuts=lambda: pan_guan.pool(limits, columns, starts))
    if recipe.strengthened:
        formulation = _with_listed(formulation, cuts.two_period_hull(limits, columns))
    return replace(formulation, identical=labelled(entries.pooled().group_of, fixed_cost))


def _with_listed(formulation: Formulation, listed: cuts.Pool) -> Formulation:
    return replace(
        formulation, model=formulation.model.with_named_rows(listed.rows, listed.families, listed.places)
    )


def _line_entries(formulation: Formulation) -> float:
    grid, injection = formulation.parts.system.grid, formulation.parts.lines.injection
    rows = int(np.isfinite(grid.limit).sum() + np.isfinite(grid.emergency).sum() * len(grid.outages))
    return rows * injection.nnz / formulation.fleet.periods


def _with_whole_grid(formulation: Formulation) -> Formulation:
    """A row (1l) is named after its line and period, and any outage. A soft limit has one for each side."""
    limits = lacking(formulation.limits, formulation.parts.system.grid.every_limit())
    line, outage, period, sign = limits.T
    sides = np.array(["(1l)", "(1l_max)", "(1l_min)"])[sign]
    places = np.column_stack([line, period, outage])
    model = formulation.model.with_named_rows(formulation.parts.lines.rows(limits), sides, places)
    return replace(formulation, model=model, limits=np.vstack([formulation.limits, limits]), whole_grid=True)
