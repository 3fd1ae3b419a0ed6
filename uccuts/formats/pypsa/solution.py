"""A result, written into the network that it solves."""

from collections.abc import Mapping
from typing import Any

import networkx
import numpy as np
import pandas

from uccuts.formats.pypsa.components import Component, Table, names_of
from uccuts.formats.pypsa.ports import departures, port_numbers, ports_of
from uccuts.problem import Result
from uccuts.records.fields import Floats

_SIZES = {"Generator": "p", "StorageUnit": "p", "Link": "p", "Store": "e", "Line": "s", "Transformer": "s"}


class _Output:
    """The result tables of a network, for some of its snapshots."""

    def __init__(self, network: Any, span: slice) -> None:
        self.network, self.span, self.snapshots = network, span, network.snapshots[span]

    def table(self, kind: str) -> Table:
        return Table(self.network, kind, self.span)

    def put(self, kind: str, attribute: str, series: Mapping[str, Any], whole: bool = True) -> None:
        """With `whole`, the components that have no series get zeros. Other snapshots keep their results."""
        component, every = self.network.c[kind], self.network.snapshots
        names = component.static.index
        names = names if whole else names[names.isin(list(series))]
        frame = pandas.DataFrame(dict(series), index=self.snapshots, dtype=float)
        frame = frame.reindex(columns=names, fill_value=0.0)
        if len(self.snapshots) < len(every):
            default = component.defaults["default"].get(attribute, 0.0)
            earlier = component.dynamic[attribute].reindex(index=every, columns=names, fill_value=default)
            values = earlier.to_numpy(float, copy=True)
            values[self.span] = frame.to_numpy()
            frame = pandas.DataFrame(values, index=every, columns=names)
        component.dynamic[attribute] = frame


def write_back(network: Any, result: Result, snapshots: slice = slice(None)) -> None:
    out = _Output(network, snapshots)
    del network.model  # its solution would no longer be the network's
    for kind, size in _SIZES.items():
        static, dynamic = out.network.c[kind].static, out.network.c[kind].dynamic
        static[f"{size}_nom_opt"] = static[f"{size}_nom"]
        for attribute in [name for name in dynamic if name.startswith("mu_")]:  # those of an earlier solve
            out.put(kind, attribute, {}, whole=False)
    _generators(out, result)
    _storage(out, result)
    _branches(out, result)
    _links(out, result)
    _buses(out, result)
    limits = out.network.c["GlobalConstraint"].static
    limits["mu"] = [result.constraint_prices.get(str(name), np.nan) for name in limits.index]
    network._objective, network._objective_constant = result.objective, 0.0  # they have no setters


def _generators(out: _Output, result: Result) -> None:
    outputs = result.renewables | {name: unit["output"] for name, unit in result.units.items()}
    generators = out.table("Generator")
    out.put("Generator", "p", {g.name: np.divide(outputs[g.name], g["sign"]) for g in generators})
    _commitment(out, result, "Generator", {g.name: g.name for g in generators if g["committable"]})


def _commitment(out: _Output, result: Result, kind: str, units: dict[str, str]) -> None:
    """`units` has the name of each committable component's unit."""
    assert result.instance
    status = {name: result.units[unit]["on"] for name, unit in units.items()}
    before = {unit.name: int((unit.initial_status or 0) > 0) for unit in result.instance.units}
    out.put(kind, "status", status, whole=bool(status))
    for attribute, step in (("start_up", 1), ("shut_down", -1)):
        events = {name: np.diff(on, prepend=before[units[name]]) == step for name, on in status.items()}
        out.put(kind, attribute, events, whole=bool(status))


def _storage(out: _Output, result: Result) -> None:
    units, stores = out.table("StorageUnit"), out.table("Store")
    names = names_of(units, stores)
    for table, attributes in (
        (
            units,
            {"p_dispatch": "discharge", "p_store": "charge", "state_of_charge": "level", "spill": "spill"},
        ),
        (stores, {"e": "level"}),
    ):
        own: dict[str, Any] = {store.name: result.storage[names[store.kind, store.name]] for store in table}
        out.put(
            table.kind,
            "p",
            {name: np.subtract(s["discharge"], s["charge"]) for name, s in own.items()},
        )
        for attribute, key in attributes.items():
            out.put(table.kind, attribute, {name: s[key] for name, s in own.items() if key in s})


def _branches(out: _Output, result: Result) -> None:
    tables = out.table("Line"), out.table("Transformer")
    names = names_of(*tables)
    for table in tables:
        flows = {branch.name: result.flows[names[branch.kind, branch.name]] for branch in table}
        out.put(table.kind, "p0", flows)
        out.put(table.kind, "p1", {name: np.negative(flow) for name, flow in flows.items()})


def _links(out: _Output, result: Result) -> None:
    links = out.table("Link")
    flows = {link.name: np.array(result.link_flows[link.name]) for link in links}
    taken: dict[str, dict[str, Floats]] = {number: {} for number in ("1", *port_numbers(links.static))}
    for link in links:
        for port in ports_of(link):
            left = departures(link, port)
            taken[port.number][link.name] = -port.efficiency * np.where(left < 0, 0, flows[link.name][left])
    for number, series in {"": flows, "0": flows, **taken}.items():
        out.put("Link", f"p{number}", series)
    _commitment(out, result, "Link", {link.name: link.label for link in links if link["committable"]})


def _buses(out: _Output, result: Result) -> None:
    out.put("Load", "p", {load.name: load["p_set"] for load in out.table("Load")})
    injected = {str(bus): np.zeros(len(out.snapshots)) for bus in out.network.c["Bus"].static.index}

    def written(part: Component, attribute: str) -> Floats:
        return out.network.c[part.kind].dynamic[attribute][part.name].to_numpy()[out.span]

    for kind in ("Generator", "Load", "StorageUnit", "Store"):
        for part in out.table(kind):
            injected[part["bus"]] += part.sign * written(part, "p")
    for link in out.table("Link"):
        for number in ("0", *(port.number for port in ports_of(link))):
            injected[link[f"bus{number}"]] -= written(link, f"p{number}")
    out.put("Bus", "p", injected)
    out.put("Bus", "v_ang", _angles(out, result))
    weights = out.network.snapshot_weightings["objective"].to_numpy(float)[out.span]
    prices = result.prices or {}
    by_bus = prices if isinstance(prices, dict) else dict.fromkeys(injected, prices)
    hourly = {bus: np.divide(row, np.where(weights == 0, np.nan, weights)) for bus, row in by_bus.items()}
    out.put("Bus", "marginal_price", hourly, whole=False)


def _angles(out: _Output, result: Result) -> dict[str, Floats]:
    """From the flows. As in PyPSA, those of each connected part add up to 0."""
    assert result.instance
    out.network.determine_network_topology()
    graph = networkx.DiGraph()
    angles: dict[str, Floats] = {}
    for line in result.instance.lines:
        drop = line.reactance * np.array(result.flows[line.name]) + np.array(line.phase_shift)
        graph.add_edges_from(
            [(line.from_bus, line.to_bus, {"drop": drop}), (line.to_bus, line.from_bus, {"drop": -drop})]
        )
    for slack in out.network.c["SubNetwork"].static["slack_bus"]:
        part = {slack: np.zeros(len(out.snapshots))}
        for near, far in networkx.bfs_edges(graph, slack) if slack in graph else ():
            part[far] = part[near] - graph[near][far]["drop"]
        mean = np.mean(list(part.values()), axis=0)
        angles |= {bus: angle - mean for bus, angle in part.items()}
    return angles
