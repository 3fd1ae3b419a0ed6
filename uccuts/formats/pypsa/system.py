"""A whole network as an instance."""

from typing import Any

import networkx
import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.pypsa import parts, unsupported
from uccuts.formats.pypsa.components import Table, names_of
from uccuts.formats.pypsa.limits import Limits
from uccuts.problem import Instance


def instance_of(network: Any, notes: Notes) -> Instance:
    unsupported.refuse(network)
    try:
        network.calculate_dependent_values()
    except (ValueError, KeyError) as error:
        raise InputError(f"PyPSA cannot work out its per-unit values: {error}") from None
    tables = {kind: Table(network, kind) for kind in unsupported.READ}
    weights, hours = (network.snapshot_weightings[use].to_numpy(float) for use in ("objective", "stores"))
    if not (hours > 0).all():
        raise InputError("snapshot_weightings: stores: each must be above 0")
    demand = {str(bus): np.zeros(len(hours)) for bus in network.c["Bus"].static.index}
    for load in tables["Load"]:
        demand[load["bus"]] -= load["sign"] * load["p_set"]
    stores = names_of(tables["StorageUnit"], tables["Store"])
    generators = [(generator, parts.is_unit(generator)) for generator in tables["Generator"]]
    return Instance(
        **({"name": network.name} if network.name not in ("", "Unnamed Network") else {}),
        rules="pypsa",
        step_minutes=60 * hours[0],
        period_labels=list(map(str, network.snapshots)),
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
        lines=_lines(network, tables["Line"], tables["Transformer"]),
        links=[{"name": link.name} | parts.link(link, weights) for link in tables["Link"]],
        constraints=list(Limits(network, tables, stores).constraints(notes)),
    )


def _lines(network: Any, *tables: Table) -> list[parts.Fields]:
    names, carriers, lines = names_of(*tables), dict(network.c["Bus"].static["carrier"]), []
    joined = networkx.utils.UnionFind()
    for branch in (branch for table in tables for branch in table):
        lines.append(line := parts.line(branch, carriers[branch["bus0"]] != "AC"))
        line["name"] = names[branch.kind, branch.name]
        if line["reactance"] == 0:
            if joined[line["from"]] == joined[line["to"]]:  # PyPSA lets any flow circle there
                raise branch.refusal("x", "it closes a loop of branches with no impedance: give them one")
            joined.union(line["from"], line["to"])
    return lines
