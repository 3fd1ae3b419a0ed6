"""The units' subproblem, with plants, profiles, fuel and tiers of reserve, against their MILP."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.jobs import optimum_of
from tests.support.mixed_instances import mixed
from uccuts import Instance
from uccuts.components.thermal.program import inexact, plants
from uccuts.components.thermal.program.paths import IF_OFF, IF_ON, IF_START, IF_STOP
from uccuts.components.thermal.subproblem import ThermalSubproblem
from uccuts.formulation import System
from uccuts.linear import Builder

FEATURES = ["fuels", "series", "terms", "reserves", "available", "profiles", "plants"]


def priced(instance, seed):
    system = System(instance)
    fleet = system.thermal.fleet.separated()
    units = ThermalSubproblem.of(fleet, system.products, system.constraints.unit_variables)
    prices = np.random.default_rng(seed).uniform(-5, 25, (*fleet.low.shape, units.linking.width))
    prices[..., 1] *= 3
    if "fuel" in units.linking.counted:
        prices[..., units.linking.place("fuel")] = -np.abs(prices[..., -1]) / 10
    return system, units, prices


def milp(system, units, prices, schedules=None, forced=None):
    builder = Builder()
    columns = system.thermal.add_to(builder, units.fleet, system.products).units
    variables = [[(1, columns.on)], columns.output, *([(1, own)] for own in units.linking.columns(columns))]
    everywhere = np.ones(columns.on.shape, bool)
    for k, terms in enumerate(variables):
        least, most = (-1e5, 1e5) if schedules is None else [schedules[..., k]] * 2
        total = builder.columns("total", everywhere, least, most, -prices[..., k])
        builder.rows(everywhere, [*terms, (-1, total)], 0, 0)
    if forced:
        name, cell, value = forced
        builder.rows(True, [(1, getattr(columns, name)[cell])], value, value)
    return optimum_of(builder.model())


def is_exact(system, units):
    return not any(groups.any() for groups in inexact(units.fleet, system.products).values())


def test_its_value_is_never_above_the_milps_and_equals_it_unless_it_says_otherwise():
    exact = 0
    for seed in range(120):
        features = [name for k, name in enumerate(FEATURES) if (seed // 4 + k) % 3 or name == "reserves"]
        system, units, prices = priced(mixed(seed, features), seed)
        (values, schedules), best = units.solve(prices), milp(system, units, prices)
        assert values.sum() <= best + 1e-4, seed
        assert units.value(prices) == pytest.approx(values), seed
        if is_exact(system, units) and best < np.inf:
            exact += 1
            assert values.sum() == pytest.approx(best, abs=1e-4), seed
            assert milp(system, units, prices, schedules) == pytest.approx(best, abs=1e-2), seed
    assert exact > 30


def test_room_is_shared_exactly_among_products_in_both_directions_under_tight_ramps():
    for seed in range(25):
        dice = np.random.default_rng(seed)
        unit = {"name": "u", "min_output": 20, "max_output": 100, "linear_cost": 25, "quadratic_cost": 0.1}
        unit |= {"ramp_up": dice.uniform(5, 50, 8), "ramp_down": dice.uniform(5, 50, 8), "startup_ramp": 50}
        unit |= {"reserve_limits": {"0": 4, "4": 9}, "reserve_costs": {"1": 3}}
        reserves = [
            {"name": k, "amount": 1, "direction": ("up", "down")[k // 3], "minutes": (10, 30, None)[k % 3]}
            for k in range(6)
        ]
        system, units, prices = priced(Instance(demand=[1] * 8, units=[unit], reserves=reserves), seed)
        (value,), schedules = units.solve(prices)
        assert value == pytest.approx(milp(system, units, prices), abs=1e-4), seed
        assert milp(system, units, prices, schedules) == pytest.approx(value, abs=1e-2), seed


def test_a_mode_keeps_its_min_down_across_several_stays_in_other_states():
    modes = [
        {"name": name, "min_output": 10, "max_output": 10 * size, "min_down": down, "initial_status": -9}
        | {"cost_curve": [{"mw": 10, "cost": 50}, {"mw": 10 * size, "cost": 60 * size}]}
        for name, size, down in (("a", 2, 1), ("b", 3, 4), ("c", 4, 6))
    ]
    instance = Instance(demand=[20] * 12, units=modes, plants=[{"name": "p", "modes": ["a", "b", "c"]}])
    for seed in range(20):
        system, units, prices = priced(instance, seed)
        prices[..., 1] -= 25
        assert units.solve(prices)[0].sum() == pytest.approx(milp(system, units, prices), abs=1e-4), seed


def test_a_modes_reduced_costs_are_what_each_decision_adds():
    checked = 0
    for seed in range(0, 60, 4):
        system, units, prices = priced(mixed(seed, ["plants", "available"]), seed)
        solution = units.solution(prices, with_reduced_costs=True)
        if units.fleet.modes is None or np.isinf(solution.best.sum()):
            continue
        cell = np.flatnonzero(units.fleet.modes.size)[-1], units.fleet.periods // 2
        decisions = {IF_ON: ("on", 1), IF_OFF: ("on", 0), IF_START: ("start", 1), IF_STOP: ("stop", 1)}
        for decision, (name, value) in decisions.items():
            claimed = solution.best.sum() + solution.reduced_costs[cell][decision]
            best = milp(system, units, prices, forced=(name, cell, value))
            assert claimed <= best + 1e-4, seed
            if is_exact(system, units):
                checked += 1
                assert claimed == pytest.approx(best, abs=1e-4), seed
    assert checked >= 8


def test_cutting_a_plants_horizon_into_spans_only_lowers_its_value(monkeypatch):
    lowered = 0
    for seed in range(60):
        _, units, prices = priced(mixed(seed, ["plants", "terms", "reserves"]), seed)
        whole = units.solve(prices)[0]
        with monkeypatch.context() as patch:
            patch.setattr(plants, "LONGEST", 2)
            in_spans = replace(units).value(prices)
        assert (in_spans <= whole + 1e-6).all(), seed
        assert np.isfinite(in_spans[np.isfinite(whole)]).all(), seed
        lowered += (in_spans < whole - 1e-6).any()
    assert lowered
