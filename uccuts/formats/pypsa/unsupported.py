"""What we refuse. An input not listed here must have its default, so that a new one is never dropped."""

import re
from typing import Any

import numpy as np
import pandas

from uccuts.errors import InputError
from uccuts.formats.pypsa.components import Table
from uccuts.formats.pypsa.ports import port_numbers

SCENARIOS = (
    "it has scenarios, which in PyPSA share no commitment: solve each as network.get_scenario(name), or, for "
    "one commitment in all, read one of those and give it `scenarios` of ours"
)
_STORE = "bus carrier marginal_cost marginal_cost_quadratic marginal_cost_storage standing_loss p_set"
_BRANCH = "bus0 bus1 x r s_nom s_max_pu num_parallel length"
_COMMITMENT = (
    "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before down_time_before"
)
_RAMPS = "ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down"
READ = {
    "Generator": "bus carrier sign p_nom p_min_pu p_max_pu p_set p_init e_sum_min e_sum_max marginal_cost "
    f"marginal_cost_quadratic efficiency committable {_COMMITMENT} {_RAMPS}",
    "Load": "bus sign p_set",
    "StorageUnit": f"{_STORE} p_nom p_min_pu p_max_pu p_dispatch_set p_store_set spill_cost max_hours inflow "
    "efficiency_store efficiency_dispatch state_of_charge_initial state_of_charge_set cyclic_state_of_charge",
    "Store": f"{_STORE} e_nom e_min_pu e_max_pu e_initial e_cyclic e_set",
    "Line": _BRANCH,
    "Transformer": f"{_BRANCH} tap_ratio tap_side tap_position phase_shift",
    "Link": f"bus0 bus1 p_nom p_min_pu p_max_pu p_set p_init efficiency marginal_cost "
    f"marginal_cost_quadratic delay cyclic_delay committable {_COMMITMENT} {_RAMPS}",
}
# These matter only to investment, to the non-linear power flow, or beside something that is refused.
_WITHOUT_EFFECT = re.compile(
    r"name|type|carrier|active|control|weight|q_set|g|b|model|length|terrain_factor|build_year|lifetime"
    r"|(capital|overnight|fom)_cost|discount_rate|._nom_(min|max|set)|.*_per_period|maintenance_.*|v_ang_min"
)
OF_A_PORT = re.compile(r"(bus|efficiency|delay|cyclic_delay)([2-9]|[1-9]\d+)")  # a link's, which are all read


def refuse(network: Any, snapshots: slice) -> None:
    if network.has_scenarios:
        raise InputError(SCENARIOS)
    if len(network.periods) > 1:
        raise InputError("it has investment periods, which are not unit commitment")
    if network.c["Bus"].static.empty:
        raise InputError("it has no buses: is it a PyPSA network?")
    for process in Table(network, "Process"):
        raise InputError(f"Process {process.name!r}: processes are not modelled yet")
    for kind, read in READ.items():
        table, defaults = Table(network, kind, snapshots), network.c[kind].defaults
        for attribute, points in network.c[kind].piecewise.items():
            for component in table if not points.empty else ():
                if component.name in points.columns.get_level_values(0):
                    raise component.refusal(attribute, "a piecewise value is not modelled yet")
        inputs = dict(defaults["default"][defaults["status"].str.startswith("Input")])
        for attribute, default in inputs.items():
            if (
                attribute in table.static
                and attribute not in read.split()
                and not _WITHOUT_EFFECT.fullmatch(attribute)
                and not OF_A_PORT.fullmatch(attribute)
            ):
                _require_default(table, attribute, default)
        _require_buses(table, network.c["Bus"].static.index)


def _require_default(table: Table, attribute: str, default: Any) -> None:
    values = table[attribute]
    usual = (values == default) | (pandas.isna(values) & (pandas.isna(default) or default == ""))
    for component, plain in zip(table if not np.all(usual) else (), usual, strict=False):
        if not np.all(plain):
            investing = attribute.endswith("_extendable")
            cause = (
                "choosing capacity is not unit commitment: optimise it in PyPSA, "
                "and then call network.optimize.fix_optimal_capacities()"
                if investing
                else "it is not modelled yet"
            )
            raise component.refusal(attribute, cause)


def _require_buses(table: Table, buses: Any) -> None:
    further = [f"bus{number}" for number in port_numbers(table.static)] if table.kind == "Link" else []
    for end in [*sorted({"bus", "bus0", "bus1"} & set(table.static)), *further]:
        named = table.static[end]
        if end in further:
            named = named[named.notna() & (named != "")]
        for name, bus in named[~named.isin(buses)].items():
            raise InputError(f"{table.kind} {name!r}: {end}: there is no bus {bus!r}")
