"""The method for large fleets, run on ones small enough to solve plainly."""

import math

import pytest

from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of, plain_optimum
from tests.support.solving import assert_optimum
from uccuts.formulation import general
from uccuts.search import auto
from uccuts.search.bounds.fixing import within_regret
from uccuts.search.bounds.prices.ascent import ascend
from uccuts.search.dispatch import dispatch
from uccuts.search.schedules import neighbourhoods


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_valid_and_the_core_keeps_the_optimum(seed):
    instance = random_instances.general(seed, shape=(5, 7))
    job, optimum = job_for(instance), plain_optimum(instance) or math.inf
    guide = ascend(job, 1e-7)
    assert job.board.bound <= optimum + 1e-4
    if optimum < math.inf:
        core = within_regret(job.fleet, guide, optimum - guide.bound + 1e-6).separated()
        formulation = general(job.system.unwatched(), core).with_limits(job.system.grid.every_limit())
        assert optimum_of(formulation.model) == pytest.approx(optimum, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_at_least_the_lps(seed):
    instance = random_instances.papers(seed, history=True, shape=(5, 8))
    job = job_for(instance)
    relaxed = optimum_of(general(job.system, job.fleet).model.relaxed())
    assert relaxed == math.inf or ascend(job, 1e-8).bound >= relaxed - 1e-5 * abs(relaxed)


@pytest.mark.parametrize(("solver", "threads"), [("highs", 1), ("highs", 2), ("scip", 2)])
@pytest.mark.parametrize("seed", range(30, 40))
def test_it_ends_at_the_optimum(seed, solver, threads, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    instance = random_instances.general(seed, shape=(5, 7))
    result = assert_optimum(instance, plain_optimum(instance), solver=solver, threads=threads)
    assert result.status == "infeasible" or "a bound from prices" in result.method


def test_neighbourhoods_improve_a_poor_schedule():
    fleet = [
        {"name": f"u{n}", "min_output": 10, "max_output": 60, "linear_cost": 10 + n, "fixed_cost": 100}
        for n in range(6)
    ]
    instance = random_instances.Instance(units=fleet, demand=[70, 100, 150, 200, 120, 70])
    job = job_for(instance)
    assert dispatch(job, ~job.fleet.must_off)
    poor, search = job.board.cost, neighbourhoods.Neighbourhoods(job, ascend(job, 1e-7), 0)
    for _ in range(6):
        search.step()
    assert job.board.cost == pytest.approx(plain_optimum(instance))
    assert job.board.cost < poor
