"""A whole network as an instance."""

from typing import Any

import networkx
import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.pypsa import parts, unsupported
from uccuts.formats.pypsa.capacities import bound_capacities
from uccuts.formats.pypsa.components import Table, names_of
from uccuts.formats.pypsa.history import continue_from_results
from uccuts.formats.pypsa.limits import Limits
from uccuts.problem import Instance
from uccuts.records.limits import check_size


def instance_of(network: Any, notes: Notes, snapshots: slice) -> Instance:
    counted = sum(len(network.c[kind].static) for kind in ("Bus", *unsupported.READ) if kind != "Load")
    check_size(len(network.snapshots[snapshots]), 0, counted)
    unsupported.refuse(network, snapshots)
    try:
        network.calculate_dependent_values()
    except (ValueError, KeyError) as error:
        raise InputError(f"PyPSA cannot work out its per-unit values: {error}") from None
    tables = {kind: Table(network, kind, snapshots) for kind in unsupported.READ}
    weights, hours = (
        network.snapshot_weightings[use].to_numpy(float)[snapshots] for use in ("objective", "stores")
    )
    if not (hours > 0).all():
        raise InputError("snapshot_weightings: stores: each must be above 0")
    island = _islands(network, tables["Line"], tables["Transformer"])
    continue_from_results(network, tables["Generator"])
    bound_capacities(tables, island, hours)
    demand = {str(bus): np.zeros(len(hours)) for bus in network.c["Bus"].static.index}
    for load in tables["Load"]:
        demand[load["bus"]] -= load["sign"] * load["p_set"]
        if not load["p_set"].any() and load.name not in network.c["Load"].dynamic["p_set"]:
            notes.add("a load has no p_set, so it takes nothing", repr(load.name))
    stores = names_of(tables["StorageUnit"], tables["Store"])
    generators = [(generator, parts.is_unit(generator)) for generator in tables["Generator"]]
    return Instance(
        **({"name": network.name} if network.name not in ("", "Unnamed Network") else {}),
        rules="pypsa",
        step_minutes=60 * hours[0],
        period_labels=list(map(str, network.snapshots.get_level_values(-1)[snapshots])),
        demand=demand,
        units=[
            {"name": g.name, "kind": str(g["carrier"]).strip() or None} | parts.unit(g, weights)
            for g, unit in generators
            if unit
        ],
        renewables=[
            {"name": g.name, "kind": str(g["carrier"]).strip() or None} | parts.renewable(g, weights)
            for g, unit in generators
            if not unit
        ],
        storage=[
            {"name": stores[kind, store.name]} | convert(store, weights, hours)
            for kind, convert in (("StorageUnit", parts.storage_unit), ("Store", parts.store))
            for store in tables[kind]
        ],
        lines=_lines(network, island, tables["Line"], tables["Transformer"]),
        links=[{"name": link.name} | parts.link(link, weights) for link in tables["Link"]],
        constraints=list(Limits(network, tables, stores).constraints(notes)),
    )


def _islands(network: Any, *tables: Table) -> dict[str, str]:
    """For each bus, the first bus of those that lines and transformers join it to."""
    joined, firsts = networkx.utils.UnionFind(), dict[str, str]()
    for branch in (branch for table in tables for branch in table):
        joined.union(branch["bus0"], branch["bus1"])
    return {bus: firsts.setdefault(joined[bus], bus) for bus in network.c["Bus"].static.index}


def _lines(network: Any, island: dict[str, str], *tables: Table) -> list[parts.Fields]:
    """As in PyPSA, the carrier of an island's first bus says whether x or r shares the flow."""
    names, carriers, lines = names_of(*tables), dict(network.c["Bus"].static["carrier"]), []
    joined = networkx.utils.UnionFind()
    for branch in (branch for table in tables for branch in table):
        lines.append(line := parts.line(branch, carriers[island[branch["bus0"]]] != "AC"))
        line["name"] = names[branch.kind, branch.name]
        if line["reactance"] == 0:
            if joined[line["from"]] == joined[line["to"]]:  # PyPSA lets any flow circle there
                raise branch.refusal("x", "it closes a loop of branches with no impedance: give them one")
            joined.union(line["from"], line["to"])
    return lines
