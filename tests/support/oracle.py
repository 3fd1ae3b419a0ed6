"""The optimum of a tiny instance: every on/off pattern, with a plain LP for each.

It is written straight from the rules, one scalar at a time, and uses neither formulations nor the verifier.
"""

import itertools
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from tests.support.oracle_units import add_unit, at, patterns
from tests.support.plain_lp import PlainLp
from uccuts.problem import Schedule

_ZERO = 1e-7


@dataclass(frozen=True)
class Solution:
    cost: float
    schedule: Schedule


def optimum(instance):
    """The cheapest Solution, or None if there is none."""
    return _cheapest(instance, ((on, ()) for on in commitments(instance)), math.inf)


def _cheapest(instance, cases, cutoff):
    best = None
    for on, modes in cases:
        best = dispatch(instance, on, modes, best.cost if best else cutoff) or best
    return best


def commitments(instance):
    """Every pattern [unit][period] that obeys the rules on states alone, up to the order of copies."""
    choices = [
        itertools.combinations_with_replacement(list(patterns(unit, instance.periods)), unit.count)
        for unit in instance.units
    ]
    for choice in itertools.product(*choices):
        yield [pattern for copies in choice for pattern in copies]


def dispatch(instance, on, modes=(), cutoff=math.inf):
    """The cheapest Solution with this commitment, if one is below `cutoff`. `modes` bound stores' rates."""
    if not _has_capacity(instance, on):
        return None
    lp, columns = _dispatch_lp(instance, on)
    for kind, store, t, low, high in modes:
        lp.row({columns[kind][store][t]: 1}, low, high)
    if (solved := lp.solve()) is None or solved[0] >= cutoff:
        return None
    cost, point = solved
    values = {
        kind: point[np.array(block, dtype=int)].reshape(-1, instance.periods)
        for kind, block in columns.items()
    }
    if branches := _storage_branches(instance, values):
        return _cheapest(instance, ((on, (*modes, branch)) for branch in branches), cutoff)
    values["reserve"] = (
        values["reserve"].reshape(len(on), len(instance.reserves), instance.periods).swapaxes(0, 1)
    )
    values["first_level"] = values.pop("level")[:, -1:]
    return Solution(cost, Schedule(on=np.array(on, dtype=bool).reshape(-1, instance.periods), **values))


def _real_units(instance):
    return [unit for unit in instance.units for _ in range(unit.count)]


def _loads(instance):
    if not instance.buses:
        return {None: instance.demand}
    return {bus: instance.demand.get(bus, [0.0] * instance.periods) for bus in instance.buses}


def _has_capacity(instance, on):
    """Row (1k), and a test that only saves the time of LPs that cannot meet demand."""
    units, loads = _real_units(instance), _loads(instance).values()
    for t in range(instance.periods):
        demand = sum(load[t] for load in loads)
        most = sum(at(unit.max_output, t) * states[t] for unit, states in zip(units, on, strict=True))
        most += sum(at(unit.max_output, t) for unit in instance.renewables)
        if (
            instance.reserve_factor is not None
            and most < (1 + at(instance.reserve_factor, t)) * demand - _ZERO
        ):
            return False
        if (
            instance.shed_penalty is None
            and not (instance.storage or instance.links)
            and most < demand - _ZERO
        ):
            return False
    return True


def _dispatch_lp(instance, on):
    lp, times, loads = PlainLp(), range(instance.periods), _loads(instance)
    thermal = [add_unit(lp, instance, *pair) for pair in zip(_real_units(instance), on, strict=True)]
    stores = [_add_store(lp, instance, store) for store in instance.storage]
    shedding = instance.shed_penalty is not None
    columns = {
        "output": [output for output, _ in thermal],
        "reserve": [reserve for _, reserve in thermal],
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
                for column, coefficient in _term(lp, instance, term, on, columns, flows, t):
                    terms[column] += coefficient
            low, high = (at(limit, span[0]) for limit in (constraint.min, constraint.max))
            lp.row(terms, -math.inf if low is None else low, math.inf if high is None else high)
    return lp, columns


def _term(lp, instance, term, on, columns, flows, t):
    """Pairs of column and coefficient."""
    for g, unit in enumerate(_real_units(instance)):
        if unit.name == term.unit:
            before = (
                on[g][t - 1] if t else on[g][0] if unit.initial_status is None else unit.initial_status > 0
            )
            yield columns["output"][g][t], at(term.output or 0, t)
            yield (
                lp.column(1, 1),
                at(term.on or 0, t) * on[g][t] + at(term.starts or 0, t) * (on[g][t] > before),
            )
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
    times, hours = range(instance.periods), instance.step_minutes / 60
    charge = [lp.column(0, at(store.max_charge, t), at(store.charge_cost, t)) for t in times]
    discharge = [lp.column(0, at(store.max_discharge, t), at(store.discharge_cost, t)) for t in times]
    spill, levels = [lp.column(0, at(store.inflow, t)) for t in times], []
    level = first = (
        lp.column(0, math.inf) if store.cyclic else lp.column(store.initial_level, store.initial_level)
    )
    for t in times:
        before, level = level, lp.column(at(store.min_level, t), at(store.max_level, t))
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


def _storage_branches(instance, values):
    """The two ways to mend the first rate that breaks an either-or rule; none if no rate does."""
    for (s, store), t in itertools.product(enumerate(instance.storage), range(instance.periods)):
        for kind, least in (("charge", store.min_charge), ("discharge", store.min_discharge)):
            if _ZERO < values[kind][s, t] < at(least, t) - _ZERO:
                return [(kind, s, t, 0, 0), (kind, s, t, at(least, t), math.inf)]
        if not at(store.simultaneous, t) and min(values["charge"][s, t], values["discharge"][s, t]) > _ZERO:
            return [("charge", s, t, 0, 0), ("discharge", s, t, 0, 0)]
    return []


def _injections(instance, columns, t):
    """bus -> {column: sign}"""
    terms = {bus: {shed[t]: 1} for bus, shed in zip(_loads(instance), columns["shed"], strict=True)}
    for parts, kind, sign in (
        (_real_units(instance), "output", 1),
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
            lp.row({flow: line.reactance, angle[line.from_bus]: -1, angle[line.to_bus]: 1}, 0, 0)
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
        for bus, load in _loads(instance).items():
            lp.row(balance[bus], load[t], load[t])
    return flows


def _on_a_cycle(instance, line):
    reached = {line.from_bus}
    for _, other in itertools.product(instance.buses, instance.lines):
        if other is not line and {other.from_bus, other.to_bus} & reached:
            reached |= {other.from_bus, other.to_bus}
    return line.to_bus in reached
