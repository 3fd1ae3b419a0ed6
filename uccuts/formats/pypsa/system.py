"""A whole network as an instance."""

from typing import Any

import networkx
import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.pypsa import links, parts, units, unsupported
from uccuts.formats.pypsa.capacities import Room, bound_capacities
from uccuts.formats.pypsa.components import Component, Fields, Table, compact, names_of
from uccuts.formats.pypsa.history import continue_from_results
from uccuts.formats.pypsa.limits import Limits
from uccuts.formats.pypsa.ports import is_rounded, ports_of
from uccuts.formats.pypsa.quadratic import Quadratics, is_quadratic
from uccuts.problem import Instance
from uccuts.records.fields import Floats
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
    for kind in ("Generator", "Link"):
        continue_from_results(network, tables[kind])
    bound_capacities(tables, island, hours)
    demand = {str(bus): np.zeros(len(hours)) for bus in network.c["Bus"].static.index}
    for load in tables["Load"]:
        demand[load["bus"]] -= load["sign"] * load["p_set"]
        if not load["p_set"].any() and load.name not in network.c["Load"].dynamic["p_set"]:
            notes.add("a load has no p_set, so it takes nothing", repr(load.name))
    stores = names_of(tables["StorageUnit"], tables["Store"])
    quadratics = Quadratics(tables, Room(tables, island, hours), weights)
    found = _Parts(tables, weights, quadratics)
    for generator in tables["Generator"]:
        found.add_generator(generator)
    for link in tables["Link"]:
        found.add_link(link)
        if any(is_rounded(link, port) for port in ports_of(link)):
            notes.add(
                "a delay is not a whole number of snapshots, and is rounded up as in PyPSA", repr(link.name)
            )
    for kind, convert in (("StorageUnit", parts.storage_unit), ("Store", parts.store)):
        for store in tables[kind]:
            found.add_store(store, {"name": stores[kind, store.name]} | convert(store, weights, hours))
    return Instance(
        **({"name": network.name} if network.name not in ("", "Unnamed Network") else {}),
        **quadratics.settings(notes),
        rules="pypsa",
        step_minutes=60 * hours[0],
        period_labels=list(map(str, network.snapshots.get_level_values(-1)[snapshots])),
        demand=demand,
        units=found.units,
        renewables=found.renewables,
        storage=found.storage,
        lines=_lines(network, island, tables["Line"], tables["Transformer"]),
        links=found.links,
        constraints=[*Limits(network, tables, stores).constraints(notes), *found.ties],
    )


class _Parts:
    """Our parts for the generators, links and stores. One component may take several."""

    def __init__(self, tables: dict[str, Table], weights: Floats, quadratics: Quadratics) -> None:
        self._weights, self._quadratics = weights, quadratics
        self._taken = {*tables["Generator"].static.index, *tables["Link"].static.index}
        self._taken |= set(tables["Link"].network.c["Bus"].static.index)
        self.units: list[Fields] = []
        self.renewables: list[Fields] = []
        self.storage: list[Fields] = []
        self.links: list[Fields] = []
        self.ties: list[Fields] = []

    def add_generator(self, generator: Component) -> None:
        named = {"name": generator.name, "bus": generator["bus"], "kind": _carrier(generator)}
        if units.is_unit(generator):
            self.units.append(named | units.unit(generator, self._weights, self._quadratics))
        else:
            self.renewables.append(named | parts.renewable(generator, self._weights))

    def add_link(self, link: Component) -> None:
        if units.is_unit(link):
            unit = self._add_own_unit(link, units.unit(link, self._weights, self._quadratics))
            self.links.append({"name": link.name} | links.link_behind(unit, link))
        else:
            self.links.append({"name": link.name} | links.link(link, self._weights))

    def add_store(self, store: Component, fields: Fields) -> None:
        """A unit bears its quadratic cost, which is on a storage unit's discharge, and on a store's net p."""
        self.storage.append(fields)
        if not is_quadratic(store):
            return
        is_net, zeros = store.kind == "Store", np.zeros(len(self._weights))
        least = zeros - fields["max_charge"] if is_net else zeros
        least, most = self._quadratics.narrowed(store, least, zeros + fields["max_discharge"])
        always_on = {"min_output": compact(least), "max_output": compact(most), "must_run": True}
        unit = self._add_own_unit(store, always_on | self._quadratics.cost(store, least, most))
        self.links.append({"name": store.label} | links.idle_link(unit, store["bus"]))
        rates = {"discharge": -1, "charge": 1} if is_net else {"discharge": -1}
        terms = [{"unit": store.label, "output": 1}, {"storage": fields["name"]} | rates]
        self.ties.append({"name": f"{store.label} quadratic cost", "terms": terms, "min": 0, "max": 0})

    def _add_own_unit(self, component: Component, fields: Fields) -> Fields:
        """At a bus of its own."""
        if component.label in self._taken:
            cause = f"we need the name {component.label!r} for it, which another component has: rename one"
            raise component.refusal("name", cause)
        named = {"name": component.label, "bus": component.label, "kind": _carrier(component)}
        self.units.append(named | fields)
        return self.units[-1]


def _carrier(component: Component) -> str | None:
    return str(component["carrier"]).strip() or None


def _islands(network: Any, *tables: Table) -> dict[str, str]:
    """For each bus, the first bus of those that lines and transformers join it to."""
    joined, firsts = networkx.utils.UnionFind(), dict[str, str]()
    for branch in (branch for table in tables for branch in table):
        joined.union(branch["bus0"], branch["bus1"])
    return {bus: firsts.setdefault(joined[bus], bus) for bus in network.c["Bus"].static.index}


def _lines(network: Any, island: dict[str, str], *tables: Table) -> list[Fields]:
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
