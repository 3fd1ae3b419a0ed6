"""The groups of mixed_features.py that concern thermal units alone."""

import itertools

import numpy as np

from tests.support.mixed_parts import draw_unit

RAMPS = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")


def ordinary_units(data):
    """Those that are no plant's modes."""
    modes = {name for plant in data.get("plants", ()) for name in plant["modes"]}
    return [unit for unit in data["units"] if unit["name"] not in modes]


def _some_of(dice, units, probability):
    """Each with that probability, and at least one if there are any."""
    return [unit for unit in units if dice.chance(probability)] or units[:1]


def _span(unit):
    least = int(np.min(unit["min_output"]))
    return least, max(least, int(np.ceil(np.max(unit["max_output"]))))


def add_plants(dice, data, buses):
    """Some units become the first mode of a plant, whose other modes are new."""
    products = [product["name"] for product in data["reserves"]]
    data["plants"] = []
    for first in data["units"][: 2 if dice.chance(0.15) else 1]:
        modes = [first]
        for letter in "bc"[: dice.choice((0, 1, 1, 1, 1, 2, 2))]:
            bus = dice.choice(buses) if dice.chance(0.25) else first["bus"]
            modes.append(
                {"name": first["name"] + letter, "bus": bus} | draw_unit(dice, data["rules"], products)
            )
        _make_modes(dice, modes)
        data["units"] += modes[1:]
        names = [mode["name"] for mode in dice.sample(modes, len(modes))]
        plant = {"name": f"plant {first['name']}", "modes": names}
        data["plants"].append(plant | dice.some(0.85, transitions=_transitions(dice, names)))


def _make_modes(dice, modes):
    with_history = dice.chance(0.75)
    running = dice.choice([None, *modes])
    for mode in modes:
        mode.pop("count", None)
        if dice.chance(0.7):  # otherwise few plants would ever change their mode
            mode |= {"min_up": dice.choice((1, 1, 2)), "min_down": dice.choice((1, 1, 2))}
        if with_history and mode is running:
            if mode.get("initial_status", -1) < 0:
                mode["initial_status"] = dice.randint(1, 3)
                mode |= dice.some(0.6, initial_output=dice.randint(*_span(mode)))
            continue
        mode.pop("initial_output", None)
        mode.pop("initial_status", None)
        if with_history:
            mode["initial_status"] = -dice.randint(1, 5)
    if dice.chance(0.8):  # each mode has periods in which it is the cheapest
        for mode in modes:
            mode["linear_cost"] = dice.each_period(-30, 60)


def _transitions(dice, names):
    share, transitions = dice.choice((0, 0.6, 0.8, 0.8, 0.8, 1, 1, 1)), []
    for before, after in itertools.permutations([None, *names], 2):
        if dice.chance(share):
            change = {"from": before, "to": after} | dice.some(0.7, cost=dice.choice((0, 10, 40, 300)))
            if before and after:
                change |= dice.some(0.7, ramp=dice.choice((0, 8, 20, 20, 45)))
            transitions.append(change)
    return transitions


def add_profiles(dice, data, buses):
    for unit in _some_of(dice, ordinary_units(data), 0.6):
        lengths = dice.choice(((1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (0, 3)))
        for field, length in zip(("startup_profile", "shutdown_profile"), lengths, strict=True):
            unit[field] = [dice.choice((0, 3, 6, 12, 25, 95)) for _ in range(length)]
        if sum(lengths) > 1:
            unit["min_down"] = sum(lengths) + dice.choice((0, 0, 0, 1))


def add_fuels(dice, data, buses):
    names = ["gas", "oil"][: dice.randint(1, 2)]
    data["fuels"] = [{"name": name} | dice.some(0.9, price=dice.series(-3, 5, 0.6)) for name in names]
    for unit in _some_of(dice, data["units"], 0.7):
        unit["fuel"] = dice.choice(names)
        unit |= dice.some(
            0.55,
            heat_rate=dice.choice((0, 1, 2.5)),
            fixed_fuel=dice.randint(-10, 30),
            startup_fuel=dice.randint(0, 40),
            fuel_curve=_fuel_curve(dice, *_span(unit)),
        )
    if dice.chance(0.6):  # a minimum burn, which would pay for leaving the curve, or a cap
        terms = [{"unit": unit["name"], "fuel": 1} for unit in data["units"] if "fuel" in unit]
        row = {"name": "contract", "terms": terms, "over": dice.choice(("period", "horizon"))}
        limit = dice.randint(20, 150) * (dice.periods if row["over"] == "horizon" else 1)
        soft = {"penalty": dice.choice((1, 8, 40))}
        data["constraints"].append(row | dice.choice([{"min": limit} | soft] * 3 + [{"max": limit}]))


def _fuel_curve(dice, least, most):
    """Convex, and perhaps falling at first, wider than the limits, or with a point repeated."""
    inner = dice.choices(range(least, most + 1), k=dice.randint(0, 2))
    outputs = sorted([*{least - dice.choice((0, 0, 5)), most + dice.choice((0, 0, 10))}, *inner])
    slopes = sorted(dice.choice((-1, 0, 0.5, 1, 2, 4)) for _ in outputs[1:])
    burnt = np.cumsum([0, *(np.diff(outputs) * slopes)])
    burnt = burnt + dice.randint(0, 20) - burnt.min()
    return [{"mw": mw, "fuel": float(fuel)} for mw, fuel in zip(outputs, burnt, strict=True)]


def add_series(dice, data, buses):
    for unit in _some_of(dice, data["units"], 0.8):
        unit |= dice.some(
            0.4,
            fixed_cost=dice.each_period(-300, 400),
            linear_cost=dice.each_period(-10, 55),
            shutdown_cost=dice.each_period(0, 150),
        )
        if "startup_costs" not in unit:
            unit |= dice.some(0.6, startup_cost=dice.each_period(0, 250))
        least = abs(_span(unit)[0])
        for field in RAMPS:
            steps = (0, 8, 15, 25, 40, 100) if field.startswith("ramp") else (-2, 0, 10, 10, 35, 100)
            offset = 0 if field.startswith("ramp") else least
            if dice.chance(0.6 if field in unit else 0.25):
                unit[field] = [max(0, offset + step) for step in dice.choices(steps, k=dice.periods)]
        if unit.keys() >= {"ramp", "ramp_up", "ramp_down"}:
            del unit["ramp"]


def add_available(dice, data, buses):
    ordinary = ordinary_units(data)
    for unit in _some_of(dice, data["units"], 0.6):
        least, most = (max(0, limit) for limit in _span(unit))
        full, derated, out = (most, most, most + 10), (least, least + 3, (least + most) / 2), (0, least / 2)
        levels = dice.choice([full + derated, full * 2 + out, full * 2 + derated + out])
        available = dice.choices(levels, k=dice.periods)
        for t in (0, -1):
            if dice.chance(0.2):
                available[t] = dice.choice(derated + out)
        unit["available"] = available if dice.chance(0.9) else dice.choice(derated + out)
        if unit in ordinary and dice.chance(0.25):
            fixed = dice.choices((None, None, True), k=dice.periods)
            unit |= dice.choice([{"must_run": True}, {"must_run": True}, {"commitment": fixed}])


def add_zones(dice, data, buses):
    """They may overlap, touch, be empty, or reach over a limit."""
    for unit in _some_of(dice, data["units"], 0.6):
        least, most = _span(unit)
        low = dice.choice((least - 3, least, most - 5, *dice.choices(range(least, most + 1), k=3)))
        zones = [[low, low + dice.choice((0, 6, 15, 30))]]
        for _ in range(dice.choice((0, 1, 1, 2))):
            low = dice.choice((zones[-1][1], zones[-1][1] - 2, *dice.choices(range(least, most + 1), k=2)))
            zones.append([low, low + dice.choice((0, 6, 15, 30))])
        unit["prohibited_zones"] = dice.sample(zones, len(zones))
