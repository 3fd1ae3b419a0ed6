"""All that is not a thermal unit, written straight from the rules, one scalar at a time."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

from tests.support.oracle_reserves import add_requirements
from tests.support.oracle_storage import add_stores
from tests.support.oracle_units import at


@dataclass(frozen=True)
class Thermal:
    """One real unit's columns, by period. Those of reserve are by product first."""

    on: list
    starts: list
    output: list
    reserve: list
    stops: list = field(default_factory=list)
    fuel: list = field(default_factory=list)  # empty if it burns none


def real_units(instance):
    return [unit for unit in instance.units for _ in range(unit.count)]


def loads_of(instance):
    if not instance.buses:
        return {None: instance.demand}
    return {bus: instance.demand.get(bus, [0.0] * instance.periods) for bus in instance.buses}


def add_system(lp, instance, thermal):
    """Returns the columns [part][period] of each kind of decision."""
    times, loads = range(instance.periods), loads_of(instance)
    stores = add_stores(lp, instance)
    shedding = instance.shed_penalty is not None
    columns = {
        "output": [unit.output for unit in thermal],
        "reserve": [unit.reserve for unit in thermal],
        "renewable": [
            [
                lp.column(at(unit.min_output, t), at(unit.max_output, t), at(unit.linear_cost, t))
                for t in times
            ]
            for unit in instance.renewables
        ],
        **{
            kind: [getattr(store, kind) for store in stores]
            for kind in ("charge", "discharge", "spill", "level")
        },
        "link_flow": [
            [lp.column(at(link.min_flow, t), at(link.max_flow, t), at(link.linear_cost, t)) for t in times]
            for link in instance.links
        ],
        "variable": [
            [
                lp.column(at(part.min, t), at(part.max, t), at(part.linear_cost, t), whole=part.integer)
                for t in times
            ]
            for part in instance.variables
        ],
        "served": [
            [lp.column(0, at(load.demand, t), -at(load.revenue, t)) for t in times]
            for load in instance.price_sensitive_loads
        ],
        "shed": [
            [lp.column(0, max(load[t], 0) * shedding, at(instance.shed_penalty or 0, t)) for t in times]
            for load in loads.values()
        ],
    }
    if any(store.reserves for store in instance.storage):
        columns["storage_reserve"] = [store.reserve for store in stores]
    columns["previous"] = [
        [lp.column(part.initial_value, part.initial_value), *values[:-1]]
        for part, values in zip(instance.variables, columns["variable"], strict=True)
    ]
    add_requirements(lp, instance, thermal, stores)
    flows = [_add_network(lp, instance, _injections(lp, instance, columns, t), t) for t in times]
    for constraint in instance.constraints:
        length = {"period": 1, "horizon": instance.periods}.get(constraint.over, constraint.over)
        firsts = [0, *times[constraint.first_row or length :: length]]
        for row, (first, end) in enumerate(itertools.pairwise([*firsts, instance.periods])):
            terms = Counter({lp.slack(constraint.penalty): sign for sign in (1, -1)})
            for term, t in itertools.product(constraint.terms, times[first:end]):
                for column, coefficient in _term(instance, term, thermal, columns, flows, t):
                    terms[column] += coefficient
            low, high = (at(limit, row) for limit in (constraint.min, constraint.max))
            lp.row(terms, -math.inf if low is None else low, math.inf if high is None else high)
    return columns


def _term(instance, term, thermal, columns, flows, t):
    """Pairs of column and coefficient."""
    for unit, own in zip(real_units(instance), thermal, strict=True):
        if unit.name == term.unit:
            yield from _unit_term(instance, term, own, t)
    for parts, name, kind, coefficient in (
        (instance.renewables, term.renewable, "renewable", term.output),
        (instance.links, term.link, "link_flow", term.flow),
        (instance.variables, term.variable, "variable", term.value),
        (instance.variables, term.variable, "previous", term.previous),
        *(
            (instance.storage, term.storage, kind, getattr(term, kind))
            for kind in ("charge", "discharge", "level")
        ),
    ):
        yield from (
            (columns[kind][k][t], at(coefficient or 0, t))
            for k, part in enumerate(parts)
            if part.name == name
        )
    if term.line:
        yield flows[t][term.line], at(term.flow, t)


def _unit_term(instance, term, own, t):
    for variable in ("output", "on", "starts", "stops", "fuel"):
        if series := getattr(own, variable):
            yield series[t], at(getattr(term, variable) or 0, t)
    for product, held in zip(instance.reserves, own.reserve, strict=True):
        if product.direction == "up":
            yield held[t], at(term.reserve or 0, t)


def _injections(lp, instance, columns, t):
    """bus -> {column: sign}"""
    terms = {bus: {shed[t]: 1} for bus, shed in zip(loads_of(instance), columns["shed"], strict=True)}
    for parts, kind, sign in (
        (real_units(instance), "output", 1),
        (instance.renewables, "renewable", 1),
        (instance.storage, "discharge", 1),
        (instance.storage, "charge", -1),
        (instance.price_sensitive_loads, "served", -1),
    ):
        for part, series in zip(parts, columns[kind], strict=True):
            terms[part.bus if len(terms) > 1 else next(iter(terms))][series[t]] = sign
    for link, series in zip(instance.links, columns["link_flow"], strict=True):
        ends = [(link.from_bus, -1, series[t])]
        for bus, end in ((link.to_bus, link), *((output.to, output) for output in link.outputs)):
            ends.append((bus, at(end.efficiency, t), _flow_in(lp, link, series, t - int(at(end.delay, t)))))
        for bus, factor, column in ends:
            terms[bus][column] = terms[bus].get(column, 0) + factor
    return terms


def _flow_in(lp, link, series, t):
    """The column of a link's flow in period t, which may lie before the first."""
    if t >= 0 or link.cyclic:
        return series[t % len(series)]
    given = link.initial_flows[t] if -t <= len(link.initial_flows) else 0
    return lp.column(given, given)


def _add_network(lp, instance, injections, t):
    """Kirchhoff's laws, with angles of their own for the whole network and for each outage."""
    overflow = {line.name: lp.slack(at(line.penalty, t)) for line in instance.lines}
    flows = {}
    for out in [None, *(line for line in instance.lines if line.contingency and _on_a_cycle(instance, line))]:
        inner = {bus: lp.column(-math.inf, math.inf) for bus in injections}  # shares flow among couplers
        angle = {bus: lp.column(-math.inf, math.inf) for bus in injections}
        balance = {bus: dict(terms) for bus, terms in injections.items()}
        for line in (line for line in instance.lines if line is not out):
            flow = lp.column(-math.inf, math.inf)
            shift = at(line.phase_shift, t)
            lp.row({flow: line.reactance, angle[line.from_bus]: -1, angle[line.to_bus]: 1}, -shift, -shift)
            flows.setdefault(line.name, flow)
            if line.reactance == 0:
                lp.row({flow: 1, inner[line.from_bus]: -1, inner[line.to_bus]: 1}, 0, 0)
            balance[line.from_bus][flow], balance[line.to_bus][flow] = -1, 1
            as_normal = out is None or (
                line.emergency_limit is None and instance.rules != "unitcommitment.jl"
            )
            if (limit := line.limit if as_normal else line.emergency_limit) is not None:
                for sign in (1, -1):
                    lp.row({flow: sign, overflow[line.name]: -1}, high=at(limit, t))
        for bus, load in loads_of(instance).items():
            lp.row(balance[bus], load[t], load[t])
    return flows


def _on_a_cycle(instance, line):
    reached = {line.from_bus}
    for _, other in itertools.product(instance.buses, instance.lines):
        if other is not line and {other.from_bus, other.to_bus} & reached:
            reached |= {other.from_bus, other.to_bus}
    return line.to_bus in reached
