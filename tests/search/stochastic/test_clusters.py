"""Clusters, Benders cuts and the reused LP, which small instances would otherwise never reach."""

import math
from dataclasses import replace

import numpy as np
import pytest

import uccuts
from tests.support.jobs import job_for
from tests.support.scenario_instances import with_scenarios, with_uncertain_sides
from tests.support.two_stage_milp import two_stage_optimum
from uccuts import Instance
from uccuts.formulation.extensive import pooling
from uccuts.problem.stages import Stages
from uccuts.search.control.proving import ProvingState
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic import warm_lp
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.evaluation import Evaluator
from uccuts.search.stochastic.master import Master
from uccuts.search.stochastic.partition import by_rank, first_partition


@pytest.fixture
def clustered(monkeypatch):
    for name, value in {"handful": 0, "whole_model_cells": 0, "groups": 4}.items():
        monkeypatch.setattr(SCENARIOS, name, value)
    monkeypatch.setattr(warm_lp, "FEWEST_COLUMNS", 0)


def windy(count, seed=0, **changes):
    """Three kinds of unit, and wind that differs by the hour."""
    dice = np.random.default_rng(seed)
    units = [
        {"name": "coal", "min_output": 40, "max_output": 120, "linear_cost": 10, "ramp": 60, "min_up": 3},
        {"name": "gas", "count": 3, "min_output": 10, "max_output": 40, "linear_cost": 30, "fixed_cost": 150},
        {"name": "oil", "min_output": 0, "max_output": 50, "quadratic_cost": 1.5, "fixed_cost": 60},
    ]
    fields = {
        "demand": [150, 190, 230, 170],
        "shed_penalty": 2000,
        "units": units,
        "renewables": [{"name": "wind", "max_output": 40}],
        "scenarios": [
            {"name": k, "renewables": {"wind": {"max_output": dice.uniform(0, 90, 4)}}} for k in range(count)
        ],
    }
    return Instance(**fields | changes)


def master_bound(instance):
    job, stages, bounds = job_for(instance), Stages(instance), [-math.inf]
    averages = Averages(stages)
    master = Master(job, averages, first_partition(averages, stages.probabilities, 1), pooling(stages))
    master.solve_lp(bounds.append, lambda: 1e-3)
    return max(bounds), master


@pytest.mark.parametrize(
    "instance", [with_uncertain_sides(0), with_uncertain_sides(3), with_scenarios(1), with_scenarios(2)]
)
def test_refinement_ends_at_the_optimum_and_no_bound_is_above_it(instance, clustered, monkeypatch):
    best, bounds, prove = two_stage_optimum(instance), [], ProvingState.prove

    def recording(state, bound):
        bounds.extend([bound] * bool(state.instance.scenarios))
        prove(state, bound)

    monkeypatch.setattr(ProvingState, "prove", recording)
    result = uccuts.solve(instance, solver="highs", gap=0, threads=1)
    assert result.objective == pytest.approx(best, abs=1e-4)
    if best is not None:
        assert max(bounds) <= best + 1e-4
        assert uccuts.check(instance, result).violations == []


def test_cuts_by_period_close_most_of_what_the_mean_leaves_open(clustered, monkeypatch):
    monkeypatch.setattr(SCENARIOS, "groups", 10)
    instance = windy(24)
    best, (bound, master) = two_stage_optimum(instance), master_bound(instance)
    at_mean = uccuts.solve(Averages(Stages(instance)).mean(), solver="highs", gap=0).objective
    assert len(master.clusters) == 1
    assert at_mean < 0.95 * best
    assert best - (best - at_mean) / 4 < bound <= best + 1e-6


def test_the_master_is_no_larger_for_ten_times_the_scenarios(clustered):
    few, many = (master_bound(windy(count))[1].model.size for count in (20, 200))
    assert many == few


def test_uncertain_costs_are_not_averaged_but_bounded_by_cuts(clustered):
    prices = [{"name": k, "units": {"gas": {"linear_cost": cost}}} for k, cost in enumerate((2, 5, 60, 90))]
    instance = windy(0, scenarios=prices)
    best, (bound, master) = two_stage_optimum(instance), master_bound(instance)
    assert uccuts.solve(Averages(Stages(instance)).mean(), solver="highs", gap=0).objective > best
    assert [cluster.has_dispatch for cluster in master.clusters] == [True, False, False, False]
    assert 0.95 * best < bound <= best + 1e-6


def test_identical_units_are_pooled_unless_a_scenario_tells_them_apart():
    assert len(set(pooling(Stages(windy(2))))) == 3
    trip = [{"name": "sound"}, {"name": "trip", "units": {"gas": {"available": [40, 0, 40, 40]}}}]
    assert len(set(pooling(Stages(windy(0, scenarios=trip))))) == 5


def test_each_period_puts_every_scenario_in_one_group_with_the_extremes_alone():
    loads = np.random.default_rng(0).normal(size=(100, 5))
    shares = by_rank(loads, np.full(100, 0.01), 10)
    assert shares.sum(axis=0) == pytest.approx(np.full((100, 5), 0.01))
    assert (shares[-1].argmax(axis=0) == loads.argmax(axis=0)).all()
    assert (shares[0].argmax(axis=0) == loads.argmin(axis=0)).all()
    assert ((shares[[0, -1]] > 0).sum(axis=1) == 1).all()


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_reused_lp_gives_each_scenario_the_cost_of_a_new_one(solver, monkeypatch):
    instance = windy(6)
    scenarios = [
        each.replace(demand=[150, 190 - 5 * k, 230, 170]) for k, each in enumerate(instance.scenarios)
    ]
    instance, costs, taken, take = instance.replace(scenarios=scenarios), [], [], warm_lp.WarmLp.take
    monkeypatch.setattr(warm_lp.WarmLp, "take", lambda lp, model: taken.append(take(lp, model)) or taken[-1])
    for fewest in (math.inf, 0):
        monkeypatch.setattr(warm_lp, "FEWEST_COLUMNS", fewest)
        job = job_for(instance, solver=solver)
        job = replace(job, settings=replace(job.settings, threads=1))
        costs.append(Evaluator(job, Averages(Stages(instance)))(np.ones((5, 4), bool)).costs)
    assert taken == [True] * 5
    assert costs[1] == pytest.approx(costs[0])


def test_planning_on_the_mean_costs_what_its_commitment_does_in_the_scenarios():
    instance = windy(24)
    result = uccuts.solve(instance, solver="highs", gap=0)
    plan = uccuts.solve(Averages(Stages(instance)).mean(), solver="highs", gap=0)
    kept = uccuts.solve(instance, solver="highs", gap=0, commitment=plan)
    assert result.mean_plan_cost == pytest.approx(kept.objective)
    assert result.mean_plan_cost > result.objective + 1


def test_the_reason_tells_one_impossible_scenario_from_scenarios_that_clash():
    unit = {"name": "unit", "min_output": 50, "max_output": 100}
    low, high, vast = ({"name": mw, "demand": [mw]} for mw in (0, 80, 500))
    clash = uccuts.solve(Instance(demand=[0], units=[unit], scenarios=[low, high]))
    assert (clash.status, "no one commitment serves them all" in clash.reason) == ("infeasible", True)
    alone = uccuts.solve(Instance(demand=[0], units=[unit], scenarios=[high, vast]))
    assert alone.reason.startswith("scenario '500': system, period 1: 400 MW short")


@pytest.mark.parametrize("formulation", ["auto", "F1-X"])
def test_the_exported_model_has_the_optimum_and_its_lp_bounds_it(formulation, tmp_path):
    import highspy

    from uccuts.options import Options
    from uccuts.search import export, lp_bound

    instance, options, highs = windy(3), Options(formulation=formulation, solver="highs"), highspy.Highs()
    export(instance, options, tmp_path / "model.mps")
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    best = two_stage_optimum(instance)
    assert highs.getInfo().objective_function_value == pytest.approx(best)
    assert 0.8 * best < lp_bound(instance, options).bound <= best + 1e-6
