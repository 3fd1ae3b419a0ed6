"""How a simulation shares out stores and sums, and keeps within reach of later limits."""

import pytest

import uccuts
from benchmarks.seasons import season
from tests.simulation.test_rolling import COAL, GAS, simulated
from tests.support.mixed_instances import mixed
from tests.support.plain_milp import milp_optimum
from uccuts import Instance
from uccuts.components.storage import Stores
from uccuts.formulation import Fleet, System
from uccuts.options import Options
from uccuts.problem.decisions import schedule_of
from uccuts.simulation import horizon, recovery
from uccuts.simulation.aggregation import is_relaxation
from uccuts.simulation.planning import plan_for
from uccuts.simulation.reach import SumRanges, UnitReach, level_corridors
from uccuts.solvers.base import Settings
from uccuts.verify import Verifier

CAP = {"name": "co2", "terms": [{"unit": "coal", "output": 1}], "max": 200, "over": "horizon"}
LAKE = {"name": "lake", "max_level": 500, "initial_level": 100, "max_charge": 0, "max_discharge": 50}


def taken_back(result):
    return [note for note in result.notes if "solved again" in note]


def test_water_is_kept_for_the_dear_periods_at_the_end():
    result = simulated(Instance(demand=[80] * 6 + [150] * 2, units=[COAL, GAS], storage=[LAKE]), 1, 0)
    assert result.storage["lake"]["discharge"] == pytest.approx([0] * 6 + [50, 50])
    assert result.gap == pytest.approx(0, abs=1e-6)


def test_a_cap_has_its_true_price_in_the_prices_the_settlement_and_the_bound():
    instance = Instance(demand=[50, 100, 150, 100], units=[COAL | {"min_output": 0}, GAS], constraints=[CAP])
    result = simulated(instance, 1, 0)
    assert [result.objective, result.bound] == pytest.approx([12000, 12000])
    assert result.prices[:3] == pytest.approx([50] * 3)
    assert result.constraint_prices["co2"] == pytest.approx(-40)
    assert "constraints" not in result.costs


@pytest.mark.parametrize("demand", [[280, 200, 200], [200, 200, 280]])
def test_the_periods_that_need_the_cap_get_it(demand):
    result = simulated(Instance(demand=demand, units=[COAL, GAS], constraints=[CAP | {"max": 100}]), 1, 0)
    assert result.objective == pytest.approx(30000)
    assert not taken_back(result)


@pytest.mark.parametrize(
    "fields",
    [
        {"ramp": 20, "startup_ramp": 20, "initial_status": 5, "commitment": [None] * 6 + [False] * 2},
        {"min_up": 7, "initial_status": -1, "max_output": [100] * 5 + [0, 100, 100]},
        {"min_down": 6, "initial_status": 1, "fixed_cost": 9000, "commitment": [None] * 5 + [True] * 3},
        {"ramp": 15, "linear_cost": 90, "must_run": True, "min_output": [20] * 7 + [100]},
    ],
    ids=["ramp down to an outage", "min_up into an outage", "min_down into a duty", "ramp up to a minimum"],
)
def test_a_unit_stays_within_reach_of_limits_beyond_the_lookahead(fields):
    instance = Instance(demand=[100] * 8, units=[COAL | fields, GAS])
    result = simulated(instance, 1, 1)
    assert result.objective == pytest.approx(milp_optimum(instance), rel=0.12)
    assert not taken_back(result)


@pytest.mark.parametrize("seed", range(40))
def test_no_limit_of_reach_cuts_off_a_schedule(seed):
    instance = mixed(seed, features=())
    if (result := uccuts.solve(instance, solver="highs", threads=1, prices=False)).objective is None:
        return
    fleet, schedule, verifier = Fleet.of(instance), schedule_of(result, instance), Verifier(instance)
    for end in range(1, instance.periods):
        window = uccuts.problem.excerpt.cut(instance, slice(end))
        within = UnitReach(fleet).restricted(Fleet.of(window).separated(), slice(0, end))
        on, output = schedule.on[:, :end], schedule.output[:, :end] - within.origin[:, None]
        assert not (
            on & (within.must_off | (output < within.low - 1e-4) | (output > within.top + 1e-4))
        ).any()
    for store, corridor in zip(instance.storage, level_corridors(Stores(instance)), strict=True):
        least, most = corridor.T
        assert (least - 1e-4 <= result.storage[store.name]["level"]).all()
        assert (result.storage[store.name]["level"] <= most + 1e-4).all()
    for row, sums in zip(
        instance.constraints, verifier.accounts(schedule, verifier.check(schedule)).sums, strict=True
    ):
        least, most = SumRanges(System(instance)).of(row).T
        assert (least - 0.1 <= sums).all() and (sums <= most + 0.1).all()


def test_windows_are_taken_back_where_a_unit_was_stopped_too_soon(tmp_path):
    slow = COAL | {"min_down": 6, "initial_status": 1, "fixed_cost": 5000}
    instance = Instance(demand=[50] * 5 + [280, 50, 50], units=[slow, GAS])
    result = simulated(instance, 1, 1, checkpoint=tmp_path / "windows")
    assert result.objective == pytest.approx(milp_optimum(instance))
    assert taken_back(result)
    assert simulated(instance, 1, 1, checkpoint=tmp_path / "windows").units == result.units


@pytest.mark.parametrize("shed_penalty", [None, 10_000])
def test_a_plan_that_promises_too_much_costs_neither_the_schedule_nor_load(shed_penalty):
    """The LP serves the last 1 MW with a sliver of coal, which really needs its minimum output of the cap."""
    instance = Instance(
        demand=[100] * 6 + [201], units=[COAL, GAS], constraints=[CAP], shed_penalty=shed_penalty
    )
    result = simulated(instance, 1, 0)
    assert result.shed == {}
    assert result.objective == pytest.approx(milp_optimum(instance))


def test_a_late_window_without_a_schedule_takes_none_back(monkeypatch):
    monkeypatch.setattr(recovery, "_ever_longer", None)
    result = simulated(Instance(demand=[50] * 5 + [999], units=[COAL, GAS], constraints=[CAP]), 1, 0)
    assert result.reason.startswith("period 6 has no schedule")


def test_merged_periods_give_about_the_same_plan():
    instance = season(1, days=12)
    exact, merged = (plan_for(instance, cells, Options(solver="highs"), Settings()) for cells in (10**6, 600))
    assert merged.sum_prices == pytest.approx(exact.sum_prices, rel=0.3)
    assert merged.sums.sum(axis=1) == pytest.approx(exact.sums.sum(axis=1), rel=0.01)
    assert merged.water_values.mean() == pytest.approx(exact.water_values.mean(), rel=0.2)


@pytest.mark.parametrize(("seed", "cells"), [(2, 20_000), (17, 200)])
def test_a_season_in_daily_windows_is_near_its_bound(seed, cells, monkeypatch):
    monkeypatch.setattr(horizon, "FINE", cells)
    result = simulated(season(seed, days=4), 24, 24, gap=5e-3)
    assert result.shed == {}
    assert 0 <= result.gap < 0.03


def test_each_step_is_settled_at_the_price_of_the_cap_that_its_own_prices_contain():
    demand = [
        100,
        119,
        134,
        140,
        136,
        124,
        106,
        86,
        70,
        61,
        62,
        72,
        89,
        109,
        126,
        138,
        140,
        132,
        116,
        97,
        78,
        65,
        60,
        65,
    ]
    coal = {"name": "coal", "min_output": 0, "max_output": 80, "linear_cost": 20}
    gas = {"name": "gas", "min_output": 10, "max_output": 50, "linear_cost": 60, "fixed_cost": 50}
    lake = {"name": "lake", "max_level": 600, "max_charge": 0, "max_discharge": 60, "initial_level": 100}
    cap = {"name": "co2", "over": "horizon", "max": 1500, "terms": [{"unit": "coal", "output": 1}]}
    instance = Instance(
        demand=demand, shed_penalty=1000, units=[coal, gas], storage=[lake], constraints=[cap]
    )
    for step in (2, 3):  # a unit with a convex cost, and no rules, never loses at its own prices
        result = simulated(instance, step, 3)
        assert [result.settlement["coal"]["make_whole"], result.uplift["coal"]] == pytest.approx(
            [0, 0], abs=1e-3
        )


@pytest.mark.parametrize(
    ("fields", "product", "demand", "amount"),
    [
        ({"ramp": [60, 6] * 24, "commitment": [None, False] * 24}, {"minutes": 10}, [50, 0], [10, 0]),
        ({"offline_reserve": 40, "available": [100, 20] * 24}, {"spinning": False}, [0, 20], [40, 0]),
    ],
)
def test_merged_periods_are_not_trusted_where_a_units_reserve_varies(fields, product, demand, amount):
    unit = {"name": "turbine", "min_output": 20, "max_output": 100, "commitment": [False, True] * 24}
    reserve = {"name": "fast", "amount": amount * 24, **product}
    instance = Instance(units=[unit | fields], reserves=[reserve], demand=demand * 24)
    assert milp_optimum(instance) == 0
    assert plan_for(instance, 1, Options(solver="highs"), Settings()) is None
    assert not is_relaxation(instance)
