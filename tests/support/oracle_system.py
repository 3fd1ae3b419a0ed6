"""All that is not a thermal unit, written straight from the rules, one scalar at a time."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass

from tests.support.oracle_units import at


@dataclass(frozen=True)
class Thermal:
    """One real unit's columns, by period. Those of reserve are by product first."""

    on: list
    starts: list
    output: list
    reserve: list


def real_units(instance):
    return [unit for unit in instance.units for _ in range(unit.count)]


def loads_of(instance):
    if not instance.buses:
        return {None: instance.demand}
    return {bus: instance.demand.get(bus, [0.0] * instance.periods) for bus in instance.buses}


def add_system(lp, instance, thermal):
    """Returns the columns [part][period] of each kind of decision."""
    times, loads = range(instance.periods), loads_of(instance)
    stores = [_add_store(lp, instance, store) for store in instance.storage]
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
            kind: [store[k] for store in stores]
            for k, kind in enumerate(("charge", "discharge", "spill", "level"))
        },
        "link_flow": [
            [lp.column(at(link.min_flow, t), at(link.max_flow, t), at(link.linear_cost, t)) for t in times]
            for link in instance.links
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
    for (k, product), t in itertools.product(enumerate(instance.reserves), times):
        shortfall = _slack(lp, product.shortfall_penalty, t)
        lp.row(
            {shortfall: 1} | {reserve[k][t]: 1 for reserve in columns["reserve"]}, low=at(product.amount, t)
        )
    flows = [_add_network(lp, instance, _injections(instance, columns, t), t) for t in times]
    for constraint in instance.constraints:
        for span in [times] if constraint.over == "horizon" else [[t] for t in times]:
            terms = Counter({_slack(lp, constraint.penalty, 0): sign for sign in (1, -1)})
            for term, t in itertools.product(constraint.terms, span):
                for column, coefficient in _term(instance, term, thermal, columns, flows, t):
                    terms[column] += coefficient
            low, high = (at(limit, span[0]) for limit in (constraint.min, constraint.max))
            lp.row(terms, -math.inf if low is None else low, math.inf if high is None else high)
    return columns


def _term(instance, term, thermal, columns, flows, t):
    """Pairs of column and coefficient."""
    for unit, own in zip(real_units(instance), thermal, strict=True):
        if unit.name == term.unit:
            yield own.output[t], at(term.output or 0, t)
            yield own.on[t], at(term.on or 0, t)
            yield own.starts[t], at(term.starts or 0, t)
    for parts, name, kind, coefficient in (
        (instance.renewables, term.renewable, "renewable", term.output),
        (instance.links, term.link, "link_flow", term.flow),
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


def _slack(lp, penalty, t):
    return lp.column(0, 0) if penalty is None else lp.column(0, math.inf, at(penalty, t))


def _add_store(lp, instance, store):
    times = range(instance.periods)
    charge = [lp.column(0, at(store.max_charge, t), at(store.charge_cost, t)) for t in times]
    discharge = [lp.column(0, at(store.max_discharge, t), at(store.discharge_cost, t)) for t in times]
    spill, levels = [lp.column(0, at(store.inflow, t), at(store.spill_cost, t)) for t in times], []
    level = first = (
        lp.column(0, math.inf) if store.cyclic else lp.column(store.initial_level, store.initial_level)
    )
    for t in times:
        hours = instance.step_minutes / 60 if store.hours is None else at(store.hours, t)
        before = level
        level = lp.column(at(store.min_level, t), at(store.max_level, t), at(store.level_cost, t))
        levels.append(level)
        gained = {
            before: 1 - at(store.loss, t),
            charge[t]: hours * at(store.charge_efficiency, t),
            discharge[t]: -hours / at(store.discharge_efficiency, t),
        }
        lp.row(
            gained | {level: -1, spill[t]: -hours}, -hours * at(store.inflow, t), -hours * at(store.inflow, t)
        )
    if store.cyclic:
        lp.row({level: 1, first: -1}, 0, 0)
    lp.row(
        {level: 1},
        store.min_final_level or 0,
        math.inf if store.max_final_level is None else store.max_final_level,
    )
    return charge, discharge, spill, levels


def _injections(instance, columns, t):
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
        terms[link.from_bus][series[t]], terms[link.to_bus][series[t]] = -1, at(link.efficiency, t)
    return terms


def _add_network(lp, instance, injections, t):
    """Kirchhoff's laws, with angles of their own for the whole network and for each outage."""
    overflow = {line.name: _slack(lp, line.penalty, t) for line in instance.lines}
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
