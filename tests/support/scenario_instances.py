"""Seeded instances with scenarios, made from those that mix every field."""

import numpy as np

from tests.support.mixed_instances import mixed_data
from tests.support.mixed_units import RAMPS, ordinary_units
from tests.support.random_instances import Dice
from uccuts import Instance


def with_scenarios(seed, features=None):
    """One to six scenarios, which may differ in any series. About one in eight has no schedule."""
    dice, data = _base(seed, features)
    scenarios = _named(dice, dice.choice((1, 2, 2, 3, 3, 4, 6)))
    for vary in (_vary_sides, _vary_available, _vary_units, _vary_others):
        if dice.chance(0.7):
            vary(dice, data, scenarios)
    return Instance(**data, scenarios=scenarios)


def with_uncertain_sides(seed, features=None):
    """Eight to twenty scenarios that differ only in demand, renewables' limits, reserve amounts and inflow.

    For odd seeds, nothing that is decided in a scenario is whole-numbered, so that each dispatch is an LP.
    """
    dice, data = _base(seed, features, periods=5, fast_share=0 if seed % 2 else 0.1)
    if seed % 2:
        _make_dispatch_linear(data)
    scenarios = _named(dice, dice.randint(8, 20))
    _vary_sides(dice, data, scenarios)
    return Instance(**data, scenarios=scenarios)


def _base(seed, features, periods=7, fast_share=0.25):
    """The seed's mixed instance, or the first of a sequence that has no more than so many periods."""
    dice = Dice(f"{seed} scenarios")
    while True:
        data = mixed_data(seed, features, eased=True)
        dice.periods = Instance(**data).periods
        if dice.periods <= periods:
            break
        seed += 12_000  # it keeps the rules, and whether there are features
    data["name"] += " with scenarios"
    if dice.chance(0.9):
        _soften(data)
    units = {unit["name"]: unit for unit in data["units"]}
    groups = [[unit["name"]] for unit in ordinary_units(data)] + [p["modes"] for p in data.get("plants", ())]
    for names in groups:
        fields = dice.some(fast_share, fast_start=True) | dice.some(
            0.1, forced_outage_rate=0.1, repair_hours=5
        )
        for name in names:
            units[name] |= fields
    return dice, data


def _soften(data):
    """Every scenario must have a dispatch, which few would if all their hard limits stayed."""
    data.pop("reserve_factor", None)
    for part in (*data["constraints"], *data["lines"]):
        part.setdefault("penalty", 40)
    for store in data["storage"]:
        for field in ("min_level", "min_final_level", "max_final_level"):
            store.pop(field, None)
    for unit in data["units"]:
        if np.any(np.less(unit["max_output"], unit["min_output"])):
            unit["max_output"] = np.maximum(unit["max_output"], unit["min_output"]).tolist()


def _make_dispatch_linear(data):
    for unit in data["units"]:
        for field in ("prohibited_zones", "cost_curve", "fuel_curve"):
            unit.pop(field, None)
    for store in data["storage"]:
        for field in ("min_charge", "min_discharge", "simultaneous"):
            store.pop(field, None)
    for variable in data.get("variables", ()):
        variable.pop("integer", None)


def _named(dice, count):
    scenarios = [{"name": f"case {k + 1}"} for k in range(count)]
    if dice.chance(0.5):
        weights = [dice.randint(1, 9)] + [dice.choice((0, 1, 2, 5, 20)) for _ in scenarios[1:]]
        for scenario, weight in zip(scenarios, dice.sample(weights, count), strict=True):
            scenario["probability"] = weight / sum(weights)
    return scenarios


def _set(scenario, group, part, **fields):
    if fields:
        scenario.setdefault(group, {}).setdefault(part["name"], {}).update(fields)


def _vary(dice, data, scenarios, group, share, **draws):
    """That share of the group's fields vary, each in most scenarios. A draw is a function of the part."""
    for part in data.get(group, ()):
        for field, draw in draws.items():
            for scenario in scenarios if dice.chance(share) else ():
                _set(scenario, group, part, **dice.some(0.8, **{field: draw(part)}))


def _moved(dice, series, low, high):
    return (np.array(series) + dice.each_period(low, high)).tolist()


def _vary_sides(dice, data, scenarios):
    demand, spread = data["demand"], dice.choice((3, 15, 40))
    for scenario in (scenario for scenario in scenarios if dice.chance(0.9)):
        if isinstance(demand, dict):
            buses = [bus for bus in dice.sample(list(demand), len(demand)) if dice.chance(0.95)]
            buses = buses or list(demand)
            scenario["demand"] = {bus: _moved(dice, demand[bus], -spread // 2, spread) for bus in buses}
        else:
            scenario["demand"] = _moved(dice, demand, -spread // 2, spread)
    plants = {"renewables": [part for part in data["renewables"] if " " not in part["name"]]}
    _vary(dice, plants, scenarios, "renewables", 0.8, max_output=lambda _: dice.series(0, 60, 0.9))
    _vary(dice, plants, scenarios, "renewables", 0.2, min_output=lambda _: dice.series(-10, 0))
    _vary(dice, data, scenarios, "reserves", 0.5, amount=lambda _: dice.series(0, 25, 0.6))
    _vary(dice, data, scenarios, "storage", 0.5, inflow=lambda _: dice.series(0, 40, 0.7))


def _vary_available(dice, data, scenarios):
    """Outages in some scenarios, and often one in all. A plant's mode is only derated."""
    ordinary = ordinary_units(data)
    for unit in (unit for unit in data["units"] if dice.chance(0.6)):
        least = np.broadcast_to(unit["min_output"], dice.periods)
        most = max(0, np.max(unit["max_output"]))
        own = np.broadcast_to(unit.get("available", most + 10), dice.periods)
        common = np.array([dice.chance(0.12) for _ in least]) if unit in ordinary else own < least
        for scenario in (scenario for scenario in scenarios if dice.chance(0.75)):
            levels = [dice.choice((most, most, most, low + 3, (low + most) / 2)) for low in least]
            trips = np.array([unit in ordinary and dice.chance(0.25) for _ in least])
            available = np.where(common | trips, 0, np.maximum(np.maximum(levels, least), 0))
            _set(scenario, "units", unit, available=available.tolist())
        if unit in ordinary:
            unit |= dice.some(0.15, must_run=True)


def _vary_units(dice, data, scenarios):
    def ramp(unit):
        return dice.series(abs(int(np.min(unit["min_output"]))) + 5, 70)

    def lowered(unit):
        return ((np.array(unit["max_output"]) * 3 + np.max(unit["min_output"])) / 4).tolist()

    def steeper(unit):
        factor = dice.choice((0.5, 2))
        return [point | {"cost": (np.array(point["cost"]) * factor).tolist()} for point in unit["cost_curve"]]

    def having(test):
        return {"units": [unit for unit in data["units"] if test(unit)]}

    costs = {
        "linear_cost": lambda _: dice.series(-10, 70),
        "fixed_cost": lambda _: dice.series(-100, 400),
        "shutdown_cost": lambda _: dice.series(0, 150),
    }
    _vary(dice, data, scenarios, "units", 0.3, **costs)
    plain_starts = having(lambda unit: "startup_costs" not in unit)
    _vary(dice, plain_starts, scenarios, "units", 0.3, startup_cost=lambda _: dice.series(0, 300))
    _vary(dice, having(lambda unit: "cost_curve" in unit), scenarios, "units", 0.3, cost_curve=steeper)
    _vary(dice, having(lambda unit: "ramp" in unit), scenarios, "units", 0.3, ramp=ramp)
    apart = having(lambda unit: "ramp" not in unit)
    _vary(dice, apart, scenarios, "units", 0.15, **dict.fromkeys(RAMPS[1:], ramp))
    free = having(lambda unit: "initial_output" not in unit and np.ndim(unit["max_output"]) == 0)
    _vary(dice, free, scenarios, "units", 0.2, max_output=lowered)


def _vary_others(dice, data, scenarios):
    def between(low, high):
        return lambda _: dice.series(low, high)

    _vary(dice, data, scenarios, "fuels", 0.8, price=between(-1, 6))
    _vary(dice, data, scenarios, "lines", 0.4, limit=between(10, 90), phase_shift=lambda line: 0)
    _vary(dice, data, scenarios, "links", 0.4, max_flow=between(0, 40), linear_cost=between(-5, 9))
    _vary(dice, data, scenarios, "renewables", 0.15, linear_cost=between(-20, 90))
    _vary(dice, data, scenarios, "price_sensitive_loads", 0.5, demand=between(0, 50), revenue=between(0, 60))
    _vary(dice, data, scenarios, "storage", 0.2, max_level=between(20, 50), charge_cost=between(-8, 4))
    _vary(dice, data, scenarios, "storage", 0.2, discharge_efficiency=lambda _: dice.choice((0.7, 1)))
    _vary(dice, data, scenarios, "variables", 0.4, max=between(1, 4), linear_cost=between(-60, 200))
    capped = {"constraints": [row for row in data["constraints"] if "max" in row]}
    _vary(dice, capped, scenarios, "constraints", 0.5, max=lambda row: _raised(dice, row["max"]))
    for scenario in scenarios:
        scenario |= dice.some(0.2, shed_penalty=dice.series(20, 300)) | dice.some(0.01, reserve_factor=0)


def _raised(dice, limit):
    return (np.array(limit) + np.abs(limit) * dice.choice((0, 0.2, 1))).tolist()
