"""The separators of `attach`. Their columns are x and y, and then each unit's cost if that is given."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from uccuts import cuts
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.record import Unit, real_names
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.subproblem import ThermalSubproblem
from uccuts.cut_families import HULL
from uccuts.errors import InputError
from uccuts.plugin.grids import by_unit, in_order
from uccuts.plugin.owners import envelope
from uccuts.problem import Instance
from uccuts.separation.combined import Combined, Separator
from uccuts.separation.hull import HullSeparator
from uccuts.separation.own import OwnSeparator, as_seen

# Of a unit's fields, those that a model must enforce. History and fixed commitments are not relied on.
_RULES = (
    "min_output",
    "max_output",
    "available",
    "ramp",
    "ramp_up",
    "ramp_down",
    "startup_ramp",
    "shutdown_ramp",
    "min_up",
    "min_down",
)
_COSTS = ("shutdown_cost", "fixed_cost", "linear_cost", "quadratic_cost", "cost_curve")


def unit_costs(cost: Any, names: list[str], families: Sequence[str]) -> list[Any]:
    if HULL not in families:
        raise InputError("cost: only the family hull uses it, so add that to `families`")
    if len(entries := by_unit("cost", cost)) != len(names):
        raise InputError(f"cost has {len(entries)} entries, but x has {len(names)} rows")
    return list(in_order("cost", entries, names).values())


def separator_on(
    owners: Sequence[Unit],
    names: list[str],
    columns: cuts.Columns,
    families: Sequence[str],
    functions: Sequence[str | Callable[..., Any]],
    has_cost: bool,
) -> Separator:
    units, periods = columns.y.shape
    # A cut is shared only among units that have the same limits, so one label serves all.
    labels = np.zeros(units, np.int64)
    separators: list[Separator] = [
        cuts.Separator(envelope(owners, periods), columns, labels, families=families)
    ]
    if HULL in families or functions:
        plain = [_relied_on(unit, name, has_cost) for unit, name in zip(owners, names, strict=True)]
        fleet = Fleet.of(Instance(units=plain, demand=[0] * periods))
        if HULL in families:
            separators.append(_hull(fleet, columns, has_cost))
        seen = as_seen(plain, names, fleet)
        separators += [OwnSeparator(function, seen, columns, fleet.count) for function in functions]
    return Combined(separators)


def _relied_on(unit: Unit, name: str, has_cost: bool) -> Unit:
    """One row's unit. Without history the time off is unknown, so a start has its cheapest cost."""
    fields = {field: getattr(unit, field) for field in (*_RULES, *(_COSTS if has_cost else ()))}
    if has_cost:
        fields["startup_cost"] = min((each.cost for each in unit.startup_costs), default=unit.startup_cost)
    is_one_copy = name in real_names(unit)
    return Unit(name=name, count=1 if is_one_copy else unit.count, **fields)


def _hull(fleet: Fleet, columns: cuts.Columns, has_cost: bool) -> HullSeparator:
    slots = np.stack([columns.y, columns.x], axis=-1).ravel()
    width = len(slots) + (len(fleet) if has_cost else 0)
    linking = sparse.eye_array(width, format="csr")[slots]
    cost = sparse.eye_array(len(fleet), width, k=len(slots), format="csr")
    return HullSeparator(ThermalSubproblem.of(fleet, Products.none(fleet.periods)), linking, cost, cuts.NODE)
