"""Pooling identical units keeps the optimum, and never raises a bound above it."""

import csv
import math
from importlib.resources import files

import numpy as np
import pytest

import uccuts
from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of, plain_optimum
from tests.support.solving import assert_optimum, installed
from uccuts import Instance, Unit
from uccuts.formulation import Fleet, general

PAIR = {"min_output": 100, "max_output": 200, "ramp": 50, "startup_ramp": 100}


def slow_identical_units(seed):
    """Two types whose runs are shorter than their ramps, which is where sums mislead."""
    random = np.random.default_rng(seed)
    units = [
        Unit(
            name=f"type{number}",
            count=int(random.integers(2, 5)),
            min_output=10,
            max_output=60,
            ramp_up=int(random.integers(5, 25)),
            ramp_down=int(random.integers(5, 25)),
            startup_ramp=int(random.integers(10, 30)),
            min_up=int(random.integers(1, 4)),
            min_down=int(random.integers(1, 3)),
            fixed_cost=int(random.integers(50, 300)),
            linear_cost=int(random.integers(5, 20)),
            quadratic_cost=0.05,
            startup_costs=[{"lag": 1, "cost": 10}, {"lag": 3, "cost": int(random.integers(10, 200))}],
        )
        for number in range(2)
    ]
    capacity = 60 * sum(unit.count for unit in units)
    demand = capacity * np.clip(0.4 + random.normal(0, 0.15, 6).cumsum(), 0.05, 0.9)
    return Instance(units=units, demand=demand.round(), shed_penalty=80, tangents=3)


@pytest.mark.parametrize("seed", range(8))
def test_sums_relax_and_runs_are_exact(seed):
    instance = slow_identical_units(seed)
    instance = instance.replace(
        units=[unit.replace(startup_costs=(), startup_cost=40) for unit in instance.units]
    )
    job, optimum = job_for(instance), plain_optimum(instance)
    assert optimum_of(general(job.system, job.fleet).model) <= optimum + 1e-4
    assert optimum_of(general(job.system, job.fleet, np.ones(2, bool)).model) == pytest.approx(optimum)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("seed", range(20, 28))
def test_slow_identical_units_reach_the_plain_models_optimum(seed, solver):
    instance = slow_identical_units(seed)
    optimum = plain_optimum(instance)
    result = assert_optimum(instance, optimum, solver=solver)
    assert all(bound <= optimum + 1e-3 for _, _, bound in result.trace if bound is not None)


@pytest.mark.parametrize("seed", range(15))
def test_general_fleets_with_identical_units_reach_the_plain_models_optimum(seed):
    instance = random_instances.general(seed, shape=(6, 6))
    assert_optimum(instance, plain_optimum(instance), solver="highs")


@pytest.mark.parametrize("solver", ["cplex", "scip", "highs"])
def test_a_pair_is_not_credited_with_what_only_its_sum_could_give(solver):
    """One unit, two, two, two and one would save two fixed costs, if that pair could follow this load."""
    instance = Instance(
        units=[Unit(name="pair", count=2, fixed_cost=7, **PAIR)], demand=[200, 300, 400, 300, 200]
    )
    assert_optimum(instance, 70, solver=installed(solver))


def test_counts_of_1_2_2_2_1_cannot_give_200_300_400_300_200():
    job = job_for(Instance(units=[Unit(name="pair", count=2, **PAIR)], demand=[200, 300, 400, 300, 200]))
    formulation = general(job.system, job.fleet, np.ones(1, bool))
    for counts, feasible in (([1, 2, 2, 2, 1], False), ([2, 2, 2, 2, 2], True)):
        formulation.model.lower[formulation.units.on] = formulation.model.upper[formulation.units.on] = counts
        assert (optimum_of(formulation.model) < math.inf) == feasible


def groups(*changes, **fields):
    units = [Unit(name=f"u{n}", min_up=3, **PAIR | change) for n, change in enumerate(changes)]
    return len(Fleet.of(Instance(units=units, **{"demand": [200] * 5} | fields)).pooled())


def test_identical_units_are_found_under_different_names_and_with_histories_of_the_same_effect():
    assert groups({}, {"count": 2}) == 1
    assert groups({"initial_status": 3}, {"initial_status": 40}) == 1
    assert groups({"initial_status": -2}, {"initial_status": -40}) == 1


def test_units_that_differ_in_anything_that_matters_stay_apart():
    assert groups({}, {"linear_cost": 1e-9}) == 2
    assert groups({}, {"initial_status": -5}) == 2
    assert groups({"initial_status": 1}, {"initial_status": 2}) == 2
    assert groups(*({"initial_status": 5, "initial_output": output} for output in (150, 160))) == 2
    assert groups({"bus": "a"}, {"bus": "b"}, demand={"a": [100], "b": [100]}) == 2


@pytest.mark.parametrize("number", [1, 13, 18])
def test_the_papers_instances_are_proved(number):
    rows = csv.DictReader(
        files("uccuts.instances").joinpath("ostrowski_reference.csv").read_text().splitlines()
    )
    reference = list(rows)[number - 1]
    instance = uccuts.read(f"ostrowski-{number:02}")
    result = uccuts.solve(instance, solver="highs", threads=1)
    assert (result.status, list(result.units)) == ("optimal", instance.unit_names)
    assert result.gap <= 1e-4
    assert result.objective >= float(reference["optimum_at_least"])
    assert result.bound <= float(reference["optimum_at_most"])
    assert uccuts.check(instance, result).ok


def test_the_callback_begins_with_a_schedule_rounded_from_the_root(monkeypatch):
    monkeypatch.setattr("uccuts.search.paper.ROUND_FROM", 0)
    unit = PAIR | {"name": "pair", "count": 2, "linear_cost": 10, "fixed_cost": 500, "min_up": 2}
    peaker = {"name": "peaker", "min_output": 0, "max_output": 400, "linear_cost": 60}
    instance = Instance(demand=[120, 260, 380, 310, 150], units=[unit, peaker])
    for solver in ("cplex", "scip"):
        result = uccuts.solve(instance, formulation="F1-X", solver=solver, gap=0, threads=1)
        assert "rounded from the root" in result.method
        assert result.objective == pytest.approx(plain_optimum(instance))


def test_near_identical_units_with_quadratic_costs_dive_in_the_dual_to_a_valid_bracket(monkeypatch):
    monkeypatch.setattr("uccuts.search.auto.DECOMPOSE_FROM", 0)
    monkeypatch.setattr("uccuts.search.auto.LARGE", 0)
    for seed in range(3):
        random = np.random.default_rng(seed)
        costs = {"fixed_cost": 900, "linear_cost": 16, "quadratic_cost": 0.004}
        units = [
            PAIR
            | {"name": f"u{n}", "min_up": 3}
            | {k: v * random.uniform(0.97, 1.03) for k, v in costs.items()}
            for n in range(6)
        ]
        instance = Instance(demand=650 + random.uniform(-90, 90, 8).cumsum(), units=units)
        result, best = uccuts.solve(instance, solver="highs", threads=1), plain_optimum(instance)
        assert "a Lagrangian dive" in result.method
        assert result.bound - 1e-3 <= best <= result.objective + 1e-3
        assert result.gap <= 1.001e-4
