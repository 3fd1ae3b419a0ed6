"""The one-unit dynamic program against the one-unit MILP."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of
from tests.support.wider_instances import wider
from uccuts import Instance
from uccuts.components.thermal.commitment import add_commitment
from uccuts.components.thermal.dispatch import add_dispatch
from uccuts.components.thermal.program import UnitProgram
from uccuts.components.thermal.program.paths import IF_OFF, IF_ON, IF_START, IF_STOP
from uccuts.components.thermal.reserve.products import Products
from uccuts.formulation import Fleet
from uccuts.linear import ABSENT, Builder
from uccuts.search.provers.lagrangian import solve_dual


def draw(seed, rules, periods=12):
    fleet = Fleet.of(random_instances.general(seed, rules, (1, periods)))
    random = np.random.default_rng(seed)
    prices = random.uniform([-50, -10, -10], [100, 60, 20], (1, periods, 3))
    prices[..., 2] = np.maximum(prices[..., 2], 0) * (seed % 3 > 0)
    return replace(fleet, eligible=np.ones((1, 1), bool)), prices


def milp(fleet, prices, plan=None, forced=None):
    builder = Builder()
    products = replace(
        Products.none(0), needed=np.ones((2, fleet.periods), bool), downward=np.array([False, True])
    )
    fleet = replace(fleet, eligible=np.array([[True, prices.shape[-1] > 3]]))
    units = add_dispatch(builder, fleet, add_commitment(builder, fleet), products)
    paid = [
        [(1, units.on)],
        units.output,
        [(1, units.reserve[0])],
        [(1, units.reserve[1])],
        [(1, units.start)],
    ]
    for part, terms in enumerate(paid[: prices.shape[-1]]):
        least, most = (-np.inf, np.inf) if plan is None else (plan[..., part] - 1e-7, plan[..., part] + 1e-7)
        total = builder.columns("total", np.ones(fleet.low.shape, bool), least, most, -prices[..., part])
        builder.rows(total != ABSENT, [*terms, (-1, total)], 0, 0)
    if forced:
        block, t, value = forced
        builder.rows(True, [(1, dict(builder.blocks)[block][0, t])], value, value)
    return optimum_of(builder.model())


def is_exact(fleet):
    short_pauses_cost_more = (np.diff(fleet.restart_cost[0, fleet.min_down[0] :]) < 0).any()
    return not short_pauses_cost_more and fleet.first_reserve[0] >= fleet.capacity[0, 0] - fleet.origin[0]


@pytest.mark.parametrize("rules", ["uccuts", "pglib-uc"])
def test_the_best_schedule_is_the_milps_and_is_feasible(rules):
    exact = 0
    for seed in range(120):
        fleet, prices = draw(seed, rules)
        response, best = UnitProgram(fleet).solve(prices), milp(fleet, prices)
        assert response.best[0] <= best + 1e-4, seed
        if is_exact(fleet):
            exact += best < np.inf
            assert response.best[0] == pytest.approx(best, abs=1e-4), seed
            assert milp(fleet, prices, response.schedules) == pytest.approx(best, abs=1e-3), seed
    assert exact > 70


def test_it_is_never_above_the_milp_where_reserve_counts_against_the_ramp_down():
    for seed in range(80):
        fleet, prices = draw(seed, "unitcommitment.jl")
        assert UnitProgram(fleet).solve(prices).best[0] <= milp(fleet, prices) + 1e-4, seed


@pytest.mark.parametrize("seed", range(12))
def test_a_reduced_cost_is_the_cost_of_forcing_that_decision(seed):
    fleet, prices = draw(seed, "uccuts", periods=6)
    fleet = replace(fleet, first_reserve=fleet.capacity[:, 0])
    response = UnitProgram(fleet).solve(prices, with_reduced_costs=True)
    decisions = {IF_ON: ("on", 1), IF_OFF: ("on", 0), IF_START: ("start", 1), IF_STOP: ("stop", 1)}
    for t in range(fleet.periods):
        for column, (block, value) in decisions.items():
            forced = milp(fleet, prices, forced=(block, t, value))
            assert response.best[0] + response.reduced_costs[0, t, column] == pytest.approx(forced, abs=1e-4)


def test_threads_share_the_fleet_without_changing_the_answer():
    fleet = Fleet.of(random_instances.general(3, "uccuts", (9, 240)))
    prices = np.random.default_rng(0).uniform(0, 40, (len(fleet), 240, 3))
    alone, shared = (UnitProgram(fleet, threads).solve(prices) for threads in (1, 2))
    assert np.array_equal(alone.best, shared.best)
    assert np.array_equal(alone.schedules, shared.schedules)


def test_it_is_exact_for_pumps_downward_reserve_and_prices_on_starts():
    exact = 0
    for seed in range(90):
        pump = Fleet.of(wider(seed, ("pump",))).take(np.array([1]))
        fleet = pump if seed % 2 else draw(seed, "uccuts")[0]
        prices = np.random.default_rng(seed).uniform(
            [-50, -10, -10, -10, -200], [100, 80, 20, 30, 200], (1, fleet.periods, 5)
        )
        prices[..., 2:4] = prices[..., 2:4].clip(0)
        response, best = UnitProgram(fleet).solve(prices), milp(fleet, prices)
        assert response.best[0] <= best + 1e-4, seed
        if is_exact(fleet) and best < np.inf:
            exact += 1
            assert [response.best[0], milp(fleet, prices, response.schedules)] == pytest.approx(
                [best] * 2, abs=1e-3
            ), seed
    assert exact > 50


@pytest.mark.parametrize("rules", ["uccuts", "pglib-uc", "unitcommitment.jl"])
def test_the_sweep_finds_the_same_least_cost(rules, monkeypatch):
    monkeypatch.setattr("uccuts.components.thermal.program.SWEEP_FROM", 0)
    for seed in range(90):
        fleet, prices = draw(seed, rules, 400 if seed % 10 == 0 else 25)
        program = UnitProgram(fleet)
        assert program.least(prices) == pytest.approx(program.solve(prices).best, abs=1e-5), seed


def test_a_range_of_final_levels_is_not_priced_as_its_lower_end():
    store = {"name": "dam", "max_level": 90, "max_charge": 30, "max_discharge": 0}
    instance = Instance(
        demand=[10] * 3,
        units=[{"name": "paid to run", "min_output": 0, "max_output": 50, "linear_cost": -5}],
        storage=[store | {"min_final_level": 10, "max_final_level": 70}],
    )
    assert solve_dual(job_for(instance), 1e-6).bound == pytest.approx(-500, rel=1e-4)
