"""Instances with scenarios, against the whole model written out and through every output.

`make test-mixed` runs 200 seeds of each family, and SCENARIO_SEEDS=FIRST:END chooses any others.
"""

import csv
import math
import os
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import uccuts
from tests.support.mixed_instances import mixed
from tests.support.plain_milp import milp_optimum
from tests.support.scenario_instances import with_scenarios, with_uncertain_sides
from tests.support.solving import assert_optimum, installed
from tests.support.two_stage_milp import plain_instance
from tests.support.two_stage_results import WORKED, milp_result, worked
from uccuts.problem.buses import bus_loads
from uccuts.report import result_page, summary
from uccuts.search.control.proving import ProvingState
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic import evaluation, partition
from uccuts.search.stochastic.master import Master

CHOSEN = range(*map(int, os.environ["SCENARIO_SEEDS"].split(":"))) if "SCENARIO_SEEDS" in os.environ else None
QUICK = {with_scenarios: (16, 20, 27), with_uncertain_sides: (5,)}
CASES = [(family, seed) for family, seeds in QUICK.items() for seed in CHOSEN or seeds]
NAMED = ("F1", "F1-X", "F2", "F1+-X", "F2-Z")


@pytest.mark.parametrize("solver", ["highs", "scip", "cplex"])
@pytest.mark.parametrize("formulation", ["auto", "F1-X"])
def test_the_worked_cases_cost_what_is_stated(solver, formulation):
    for number, case in enumerate(WORKED):
        assert_optimum(worked(number), case["cost"], solver=installed(solver), formulation=formulation)


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_no_bound_exceeds_the_optimum_and_every_output_holds_the_answer(family, seed, monkeypatch, tmp_path):
    instance = family(seed)
    best, bounds, prove = verified_optimum(instance), [], ProvingState.prove
    slack = 1e-6 * max(100, abs(best or 0))

    def recording(state, bound):
        if state.instance == instance:
            bounds.append(bound)
        prove(state, bound)

    monkeypatch.setattr(ProvingState, "prove", recording)  # as each was claimed, before anything clamps it
    solver = installed(("highs", "scip", "auto")[seed // 4 % 3])
    assert_optimum(instance, best, solver=solver)
    try:
        assert_optimum(instance, best, solver=solver, formulation=NAMED[seed % len(NAMED)])
    except uccuts.InputError as error:
        assert "cost_curve that is not convex" in str(error)
    as_if_large = replace(SCENARIOS, handful=0, whole_model_cells=0, dive_from=0)
    for module in (partition, evaluation):
        monkeypatch.setattr(module, "SCENARIOS", as_if_large)
    result = assert_optimum(instance, best, solver="highs", threads=1 + seed // 2 % 2)
    assert max(bounds) <= (math.inf if best is None else best + slack)
    assert result.mean_plan_cost is None or result.mean_plan_cost >= best - slack
    assert_outputs_hold(result, tmp_path)


@pytest.mark.parametrize("seed", CHOSEN or range(3, 6))
def test_one_scenario_or_several_equal_ones_cost_what_the_plain_instance_does(seed):
    plain = mixed(seed)
    best = milp_optimum(plain)
    for count in (1, 3):
        scenarios = [{"name": k, "demand": plain.demand if k else None} for k in range(count)]
        result = assert_optimum(plain.replace(scenarios=scenarios), best, solver="highs")
        assert result.mean_plan_cost == pytest.approx(best, rel=1e-6, abs=1e-4)


def test_the_mean_of_a_whole_variables_limits_is_planned_on():
    cases = [{"name": most, "variables": {"x": {"max": most}}} for most in (1, 2)]
    variables = [{"name": "x", "max": 1, "integer": True, "linear_cost": -10}]
    instance = worked(0).replace(variables=variables, scenarios=cases)
    assert assert_optimum(instance, 500 - 15, solver="highs").mean_plan_cost == pytest.approx(485)


@pytest.mark.gives_up
def test_a_solver_that_fails_on_the_benders_cuts_gets_a_finer_master(monkeypatch):
    def failing(*arguments):
        raise uccuts.SolverError("numerical trouble")

    monkeypatch.setattr(partition, "SCENARIOS", replace(SCENARIOS, handful=0, whole_model_cells=0))
    monkeypatch.setattr(Master, "_with_cuts", failing)
    instance = with_scenarios(16)
    result = assert_optimum(instance, verified_optimum(instance), solver="highs")
    assert "a master problem was given up: numerical trouble" in result.notes


def verified_optimum(instance):
    """The two-stage MILP's least cost, if it has an answer, which the verifier must pass at that cost."""
    result = milp_result(instance)
    if result is None:
        return None
    assert uccuts.check(instance, result).violations == []
    return result.objective


def assert_outputs_hold(result, folder):
    for name in ("result.json", "result.csv", "result.xlsx"):
        uccuts.write(result, folder / name)
    again, instance = uccuts.read_result(folder / "result.json"), result.instance
    for field in ("instance", "units", "scenarios", "objective", "mean_plan_cost"):
        assert getattr(again, field) == getattr(result, field)
    assert dict(summary.of_result(again))["Status"].startswith(result.status)
    assert list(result_page.sections(again))
    if result.objective is None:
        return
    written = defaultdict(lambda: np.zeros(instance.periods))
    with open(folder / "result.csv", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            written[row["scenario"]][int(row["period"]) - 1] += float(row["output"])
    for scenario in instance.scenarios:
        demand = bus_loads(plain_instance(instance, scenario)).sum(axis=0)
        assert written[scenario.name] == pytest.approx(demand, abs=1e-3)
