"""The method for large fleets, run on ones small enough to solve plainly."""

import math

import pytest

from benchmarks.fleets import mixed_fleet, similar_units
from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of, plain_optimum
from tests.support.solving import assert_optimum
from uccuts.formulation import general
from uccuts.search import auto
from uccuts.search.dispatch import dispatch
from uccuts.search.heuristics.neighbourhoods import Neighbourhoods
from uccuts.search.parameters import DUAL
from uccuts.search.provers.fixing import reduced_cost_fixing
from uccuts.search.provers.lagrangian import solve_dual


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_valid_and_reduced_cost_fixing_keeps_the_optimum(seed):
    instance = random_instances.general(seed, shape=(5, 7))
    job, optimum = job_for(instance), plain_optimum(instance) or math.inf
    solution = solve_dual(job, 1e-7)
    assert job.state.bound <= optimum + 1e-4
    if optimum < math.inf:
        fixed = reduced_cost_fixing(job.fleet, solution, optimum + 1e-6).separated()
        formulation = general(job.system.unmonitored(), fixed).with_limits(job.system.grid.every_limit())
        assert optimum_of(formulation.model) == pytest.approx(optimum, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_at_least_the_lps(seed):
    instance = random_instances.papers(seed, history=True, shape=(5, 8))
    job = job_for(instance)
    relaxed = optimum_of(general(job.system, job.fleet).model.relaxed())
    assert relaxed == math.inf or solve_dual(job, 1e-8).bound >= relaxed - 1e-5 * abs(relaxed)


@pytest.mark.parametrize(("solver", "threads"), [("highs", 1), ("highs", 2), ("scip", 2)])
@pytest.mark.parametrize("seed", range(30, 40))
def test_it_ends_at_the_optimum(seed, solver, threads, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    instance = random_instances.general(seed, shape=(5, 7))
    result = assert_optimum(instance, plain_optimum(instance), solver=solver, threads=threads)
    assert result.status == "infeasible" or "a Lagrangian bound" in result.method


def test_neighbourhoods_improve_a_poor_schedule():
    fleet = [
        {"name": f"u{n}", "min_output": 10, "max_output": 60, "linear_cost": 10 + n, "fixed_cost": 100}
        for n in range(6)
    ]
    instance = random_instances.Instance(units=fleet, demand=[70, 100, 150, 200, 120, 70])
    job = job_for(instance)
    assert dispatch(job, ~job.fleet.must_off)
    poor, search = job.state.cost, Neighbourhoods(job, solve_dual(job, 1e-7), auto.SMALL_LP.neighbourhoods, 0)
    for _ in range(6):
        search.step()
    assert job.state.cost == pytest.approx(plain_optimum(instance))
    assert job.state.cost < poor


@pytest.mark.parametrize(
    "name", ["CONGESTED", "SMALL_LP", "SIMILAR_UNITS", "LARGE_LP", "LOOSE_GAP", "LONG_HORIZON"]
)
@pytest.mark.parametrize("threads", [1, 3])
def test_every_strategy_ends_at_the_optimum_and_is_named(name, threads, monkeypatch):
    strategy, instance = getattr(auto, name), random_instances.congested(6)
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    monkeypatch.setattr(auto, "choose_strategy", lambda *_: strategy)
    result = assert_optimum(instance, plain_optimum(instance), solver="highs", threads=threads)
    assert result.method.count("strategy:") == 1
    assert f"strategy: {strategy.name}" in result.method


@pytest.mark.parametrize(
    ("instance", "gap", "expected"),
    [
        (mixed_fleet(8, 8), 1e-4, auto.SMALL_LP),
        (similar_units(1), 1e-4, auto.SIMILAR_UNITS),
        (random_instances.alike(0), 1e-2, auto.LOOSE_GAP),
        (random_instances.alike(0, (4, 100)), 1e-4, auto.LONG_HORIZON),
        (random_instances.congested(6), 1e-4, auto.CONGESTED),
    ],
    ids=lambda value: getattr(value, "name", None) or "",
)
def test_the_strategy_follows_the_instance(instance, gap, expected):
    job = job_for(instance, gap=gap)
    assert auto.choose_strategy(job, solve_dual(job, 1e-4)) is expected
    assert auto.choose_strategy(job, None) is (auto.PLAIN if job.fleet.cells < 400 else auto.NO_DUAL)


def test_the_dual_is_given_up_where_its_line_limits_outnumber_the_cells(monkeypatch):
    instance = random_instances.congested(3)
    closed = instance.replace(lines=[line.replace(limit=0) for line in instance.lines])
    assert solve_dual(job_for(closed), 1e-4)
    monkeypatch.setattr(DUAL, "few_limits", 0)
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    assert "no dual" in assert_optimum(closed, plain_optimum(closed), solver="highs", threads=1).method
