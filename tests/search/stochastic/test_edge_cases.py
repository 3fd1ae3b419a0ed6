"""Small instances with scenarios, on which a bound or a verdict is easily wrong."""

import time
from dataclasses import replace
from threading import Event

import pytest

import uccuts
from tests.support.two_stage_milp import two_stage_optimum
from uccuts import Instance
from uccuts.options import Options
from uccuts.search.control.proving import ProvingState
from uccuts.search.control.warm_start import WarmStart
from uccuts.search.parameters import SCENARIOS
from uccuts.search.solving import Run

GAS = {"name": "gas", "min_output": 0, "max_output": 200, "linear_cost": 10, "fixed_cost": 5}
COAL = {
    "name": "coal",
    "min_output": 50,
    "max_output": 100,
    "linear_cost": 1,
    "must_run": True,
    "min_down": 2,
}


@pytest.fixture
def clustered(monkeypatch):
    monkeypatch.setattr(SCENARIOS, "handful", 0)
    monkeypatch.setattr(SCENARIOS, "whole_model_cells", 0)


def solved(instance, **options):
    return uccuts.solve(instance, gap=1e-6, time_limit=60, threads=1, **options)


def assert_optimum(instance, cost, **options):
    result = solved(instance, **options)
    assert two_stage_optimum(instance) == pytest.approx(cost)
    assert result.status == "optimal"
    assert (result.objective, result.bound) == pytest.approx((cost, cost), rel=1e-5)


@pytest.mark.parametrize("penalty", [None, 100])
def test_a_sum_of_flows_does_not_add_up_different_scenarios_peaks(clustered, penalty):
    """The flow is the load at b, so no column stands for it. Each scenario's adds up to exactly 80."""
    total = {"name": "total", "terms": [{"line": "ab", "flow": 1}], "max": 80, "over": "horizon"}
    instance = Instance(
        demand={"a": [0, 0], "b": [40, 40]},
        units=[GAS | {"bus": "a"}],
        lines=[{"name": "ab", "from": "a", "to": "b", "reactance": 1}],
        constraints=[total | {"penalty": penalty}],
        scenarios=[{"name": k, "demand": {"b": [10 + 5 * k, 70 - 5 * k]}} for k in range(12)],
    )
    assert_optimum(instance, 810)


def test_a_store_that_only_one_scenario_cannot_fill_is_found_infeasible(clustered):
    lake = {"name": "lake", "min_level": 10, "max_level": 100, "max_charge": 0, "max_discharge": 10}
    scenarios = [{"name": k, "storage": {"lake": {"inflow": [5 + 5 * k, 0]}}} for k in range(6)]
    result = solved(Instance(demand=[50, 50], units=[GAS], storage=[lake], scenarios=scenarios))
    assert result.status == "infeasible"
    assert result.reason.startswith("scenario '0'")


@pytest.mark.parametrize("formulation", ["auto", "F1", "F2"])
def test_a_must_run_unit_returns_from_one_scenarios_outage_without_a_profile(formulation):
    coal = COAL | {"initial_status": 5, "startup_profile": [20, 30]}
    outage = {"name": "outage", "units": {"coal": {"available": [100, 40, 40, 100]}}}
    instance = Instance(demand=[100] * 4, units=[GAS, coal], scenarios=[{"name": "usual"}, outage])
    assert_optimum(instance, 1310, formulation=formulation)


def test_a_must_run_unit_waits_out_its_history_if_any_scenario_gives_available():
    derated = {"name": "derated", "units": {"coal": {"available": [100, 100, 80]}}}
    units = [GAS, COAL | {"initial_status": -1}]
    assert_optimum(Instance(demand=[100] * 3, units=units, scenarios=[{"name": "usual"}, derated]), 1300)


def test_units_that_a_simulations_later_periods_tell_apart_are_not_pooled():
    def first_unit_off(fleet):
        return replace(fleet, must_off=fleet.must_off | (fleet.firsts == 0)[:, None])

    scenarios = [{"name": "low", "demand": [40]}, {"name": "high", "demand": [60]}]
    instance = Instance(
        demand=[50], units=[GAS, GAS | {"name": "twin"}], shed_penalty=99, scenarios=scenarios
    )
    state = ProvingState(instance, 1e-6, time.monotonic(), WarmStart(restrict=first_unit_off))
    result = Run(state, Options(gap=1e-6, threads=1), Event(), None).result()
    assert (result.objective, result.bound) == pytest.approx((505, 505), rel=1e-5)


def test_costs_of_a_million_a_megawatt_hour_are_solved_on_clusters(clustered):
    units = [
        GAS | {"count": 2, "max_output": 50, "linear_cost": 1e6, "fixed_cost": 1e7},
        {"name": "oil", "min_output": 15, "max_output": 40, "linear_cost": 3e6, "ramp": 13},
    ]
    scenarios = [{"name": k, "demand": [30 + 7 * k, 120 - 5 * k, 60 + k * k % 11]} for k in range(12)]
    scenarios.append({"name": "dear oil", "units": {"oil": {"linear_cost": 4e6}}})
    instance = Instance(demand=[50] * 3, shed_penalty=1e9, units=units, scenarios=scenarios)
    assert_optimum(instance, two_stage_optimum(instance))
