"""Seeded instances, small enough for the oracle, that between them use every field."""

import random
from itertools import accumulate

import numpy as np

from uccuts.instances import ostrowski
from uccuts.problem import Instance

RULES = ("uccuts", "pglib-uc", "unitcommitment.jl")
SHAPES = ((3, 3), (3, 3), (2, 4), (2, 5), (2, 5), (1, 8), (4, 2), (4, 1))  # real units and periods


class Dice(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.periods = 1

    def chance(self, probability):
        return self.random() < probability

    def some(self, probability, **fields):
        """Each of the fields with that probability."""
        return {name: value for name, value in fields.items() if self.chance(probability)}

    def each_period(self, low, high):
        return [self.randint(low, high) for _ in range(self.periods)]

    def series(self, low, high, varying=0.3):
        return self.each_period(low, high) if self.chance(varying) else self.randint(low, high)


def general(seed, rules=None, shape=None):
    """Any features, under any of the rules. About one in five is infeasible."""
    dice = Dice(seed)
    size, dice.periods = shape or dice.choice(SHAPES)
    buses, lines = _network(dice) if dice.chance(0.4) else ([], [])
    products = ["fast", "slow"][: dice.choice((0, 0, 1, 1, 2))]
    units = _fleet(dice, size, lambda: _general_unit(dice, products) | _bus(dice, buses))
    parts = {
        "reserves": [
            {"name": name, "amount": dice.series(0, 6 * size)}
            | dice.some(0.6, shortfall_penalty=dice.choice((0, 9, 60)))
            for name in products
        ],
        "renewables": [_renewable(dice) | _bus(dice, buses)] if dice.chance(0.3) else [],
        "storage": [_store(dice) | _bus(dice, buses)] if dice.chance(0.25) else [],
        "price_sensitive_loads": [_flexible(dice) | _bus(dice, buses)] if dice.chance(0.3) else [],
    }
    if size == 1 or dice.chance(0.5):  # with a backup that needs no commitment, units may do what pays
        backup = {"max_output": 300, "linear_cost": dice.each_period(5, 70)}
        parts["renewables"] += [
            {"name": f"import {bus}", "bus": bus} | backup for bus in buses[-1:] or [None]
        ]
    return Instance(
        name=f"general-{seed}",
        rules=rules or RULES[seed % 3],
        demand=_demand(dice, size, buses),
        units=units,
        lines=lines,
        **parts,
        **dice.some(0.6, shed_penalty=dice.series(40, 200)),
        **dice.some(0.15, reserve_factor=dice.choice((0, 0.1)), step_minutes=30, tangents=3),
    )


def papers(seed, history=False, lines=False, shape=None):
    """The paper's Problem 1: symmetric units, here also outside its assumptions."""
    dice = Dice(seed)
    size, dice.periods = shape or dice.choice(((3, 3), (3, 4), (3, 4), (2, 5)))
    buses, branches = _network(dice, plain=True) if lines else ([], [])
    units = _fleet(dice, size, lambda: _papers_unit(dice, history) | _bus(dice, buses))
    demand = _demand(dice, size, buses)
    return Instance(
        name=f"papers-{seed}", demand=demand, units=units, lines=branches, reserve_factor=0.03, tangents=3
    )


def alike(seed, shape=(6, 6)):
    """Two of the paper's types, with each unit's costs and size moved a little."""
    dice, (size, periods) = Dice(seed), shape
    kinds, units = dice.sample(ostrowski.TYPES, 2), []
    for number in range(size):
        kind, scale = kinds[number % 2], dice.uniform(0.98, 1.02)
        sizes = {name: kind[name] * scale for name in ("min_output", "max_output", "ramp", "startup_ramp")}
        costs = {name: kind[name] * dice.uniform(0.98, 1.02) for name in ("fixed_cost", "linear_cost")}
        units.append(kind | sizes | costs | {"name": f"u{number}", "min_up": 2, "min_down": 2})
    capacity = sum(unit["max_output"] for unit in units)
    shares = accumulate((dice.uniform(-0.08, 0.08) for _ in range(periods - 1)), initial=0.55)
    demand = [capacity * min(0.85, max(0.3, share)) for share in shares]
    return Instance(units=units, demand=demand, reserve_factor=0.03, tangents=2)


def _fleet(dice, size, draw):
    """Twins come both as a count and under names of their own."""
    units = []
    while size:
        copies = dice.randint(2, size) if size > 1 and dice.chance(0.35) else 1
        unit, name = draw(), f"g{len(units)}"
        if dice.chance(0.5):
            units.append(unit | {"name": name, "count": copies})
        else:
            units += [unit | {"name": f"{name}{'abcdefgh'[k]}"} for k in range(copies)]
        size -= copies
    return units


def _papers_unit(dice, has_history):
    least, most, ramp = dice.randint(0, 20), dice.randint(50, 90), dice.randint(10, 40)
    return {
        "min_output": least,
        "max_output": most,
        "min_up": dice.randint(1, 3),
        "min_down": dice.randint(1, 3),
        "ramp": ramp,
        "startup_ramp": least + dice.choice((0, ramp // 2, ramp // 2, ramp, 2 * ramp)),
        "startup_cost": dice.randint(0, 200),
        "shutdown_cost": dice.randint(0, 60),
        "fixed_cost": dice.randint(0, 300),
        "linear_cost": dice.randint(10, 30),
        "quadratic_cost": dice.choice((0, 0.02, 0.2)),
    } | (history(dice, least, most) if has_history else {})


def _general_unit(dice, products):
    least, most = dice.choice((0, 5, 10, 15, 20)), dice.randint(40, 90)
    unit = {"min_output": least, "max_output": most, "linear_cost": dice.randint(5, 30)}
    unit |= dice.some(0.12, min_output=dice.choices((least, least, least + 7), k=dice.periods))
    unit |= dice.some(0.15, max_output=dice.each_period(30, most))
    unit |= dice.some(0.5, min_up=dice.choice((0, 2, 2, 3, 9)), min_down=dice.choice((0, 2, 2, 3, 9)))
    unit |= dice.choice([{"ramp": dice.randint(5, 40)}, {}, _ramps(dice), _ramps(dice)])
    caps = [max(0, least + dice.choice((-2, 0, 0, 5, 10, 20, 35, 100))) for _ in range(2)]
    unit |= dice.some(0.6, startup_ramp=caps[0], shutdown_ramp=caps[1])
    unit |= dice.some(0.5, fixed_cost=dice.randint(-20, 300), shutdown_cost=dice.randint(0, 60))
    unit |= dice.choice([{}, {"quadratic_cost": 0.1}, {"cost_curve": _curve(dice, least, most)}])
    unit |= dice.choice([{"startup_cost": dice.randint(0, 200)}, {"startup_costs": categories(dice)}])
    unit |= dice.some(0.08, must_run=True, commitment=dice.choices((None, None, True, False), k=dice.periods))
    unit |= dice.some(0.3, reserves=[name for name in products if dice.chance(0.6)])
    return unit | (history(dice, least, most) if dice.chance(0.75) else {})


def _ramps(dice):
    return dice.some(0.8, ramp_up=dice.randint(0, 40), ramp_down=dice.randint(0, 40))


def history(dice, least, most):
    if dice.chance(0.45):
        return {"initial_status": -dice.randint(1, 5)}
    output = dice.choice((least, dice.randint(least, (least + most) // 2), dice.randint(least, most)))
    return {"initial_status": dice.randint(1, 4)} | dice.some(0.7, initial_output=output)


def _curve(dice, least, most):
    """Convex. It may reach beyond the output limits, and vary with time."""
    outputs = [dice.choice((0, least)), *sorted(dice.sample(range(least + 1, most), dice.randint(0, 2)))]
    outputs.append(most + dice.choice((0, 0, 10)))
    scales = dice.each_period(1, 3) if dice.chance(0.2) else None
    points, cost, slope = [], dice.randint(0, 150), 0
    for before, mw in zip([outputs[0], *outputs], outputs, strict=False):
        cost += slope * (mw - before)
        slope += dice.randint(0, 12)
        points.append({"mw": mw, "cost": [cost * scale for scale in scales] if scales else cost})
    return points


def categories(dice):
    lags = sorted(dice.sample(range(7), dice.randint(1, 3)))
    costs = sorted(dice.randint(0, 250) for _ in lags)
    return [{"lag": lag, "cost": cost} for lag, cost in zip(lags, costs, strict=True)]


def _renewable(dice):
    extras = dice.some(0.4, min_output=dice.series(0, 5), linear_cost=dice.series(-5, 20))
    return {"name": "wind", "max_output": dice.each_period(5, 40)} | extras


def _flexible(dice):
    return {"name": "smelter", "demand": dice.series(5, 50), "revenue": dice.series(0, 60, 0.7)}


def _store(dice):
    rates = {"max_charge": dice.series(10, 25), "max_discharge": dice.series(10, 25)}
    return (
        {"name": "battery", "max_level": dice.series(20, 50), "initial_level": dice.randint(4, 20)}
        | rates
        | dice.some(
            0.35,
            min_level=2,
            min_final_level=10,
            max_final_level=18,
            min_charge=6,
            min_discharge=7,
            charge_efficiency=0.8,
            discharge_efficiency=0.9,
            loss=0.05,
            charge_cost=dice.series(-3, 4),
            discharge_cost=dice.series(0, 4),
            simultaneous=dice.choice((False, dice.choices((False, True), k=dice.periods))),
        )
    )


def _network(dice, plain=False):
    """A triangle, perhaps with a parallel line, a spur or a lone bus."""
    ends, buses = [("a", "b"), ("c", "b"), ("a", "c")], ["a", "b", "c"]
    extra = dice.choice(("none", "none", "parallel", "spur", "spur" if plain else "island"))
    ends += {"parallel": [("b", "a")], "spur": [("c", "d")]}.get(extra, [])
    lines = []
    for number, (source, target) in enumerate(ends):
        line = {"name": f"l{number}", "from": source, "to": target, "reactance": dice.randint(1, 4) / 10}
        line |= dice.some(0.8, limit=dice.series(12, 45, 0 if plain else 0.2))
        if not plain:
            line |= dice.some(0.4, emergency_limit=dice.series(20, 60), penalty=dice.series(0, 50))
            line |= dice.some(0.35, contingency=target != "d")
        lines.append(line)
    return buses + ["d"] * (extra in ("spur", "island")), lines


def _bus(dice, buses):
    return {"bus": dice.choice(buses)} if buses else {}


def _demand(dice, size, buses):
    total = dice.each_period(14 * size, 42 * size)
    if size == 1:
        total = [load * dice.choice((0, 1, 2)) for load in total]  # so that it stops and starts again
    if not buses:
        return total
    shares = [dice.randint(1, 5) for _ in buses]
    return {
        bus: [load * share // sum(shares) for load in total] for bus, share in zip(buses, shares, strict=True)
    }


def congested(seed, periods=2):
    """A meshed network whose limits bind, with large minimum outputs, and hard or soft rules by turns."""
    rng = np.random.default_rng(seed)
    buses, soft, sheds = 9, seed % 3 > 0, seed % 4 > 0
    ends = [(b, (b + 1) % 7) for b in range(7)] + [(0, 3), (2, 5), (1, 7), (7, 8)]
    shape = rng.uniform(0.6, 1.2, periods)
    units = []
    for number in range(7):
        most = float(rng.integers(40, 200))
        units.append(
            {
                "name": f"u{number}",
                "bus": int(rng.integers(buses)),
                "count": 1 + (number == 6 and seed % 5 == 0),
                "min_output": round(most * rng.uniform(0.2, 0.6)),
                "max_output": most,
                "ramp": round(most * rng.uniform(0.4, 1)),
                "min_up": int(rng.integers(1, 4)),
                "fixed_cost": float(rng.integers(100, 900)),
                "linear_cost": float(rng.integers(10, 50)),
                "startup_cost": float(rng.integers(0, 1500)),
            }
        )
    lines = [
        {
            "name": f"l{number}",
            "from": a,
            "to": b,
            "reactance": rng.uniform(0.05, 0.3),
            "limit": float(rng.integers(35, 110) if soft or sheds else rng.integers(70, 150)),
            "penalty": float(rng.integers(150, 600)) if soft else None,
            "contingency": number < 9 and rng.random() < 0.3,
        }
        for number, (a, b) in enumerate(ends)
    ]
    store = {"name": "store", "bus": 4, "max_level": 40, "max_charge": 15, "max_discharge": 15}
    return Instance(
        name=f"congested {seed}",
        demand={bus: (rng.uniform(10, 60) * shape).round(1) for bus in range(buses)},
        units=units,
        lines=lines,
        shed_penalty=float(rng.integers(120, 400)) if sheds else None,
        reserves=[{"name": "spin", "amount": 25}] * (seed % 2),
        renewables=[{"name": "wind", "bus": 8, "max_output": rng.uniform(0, 60, periods).round()}],
        storage=[store | {"charge_efficiency": 0.9}] * (seed % 7 < 2),
    )
