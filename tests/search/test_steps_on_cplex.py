"""Each step of `auto` that uses a solver, on CPLEX and within its free edition, against HiGHS."""

import sys

import pytest

from benchmarks.fleets import mixed_fleet
from tests.support import random_instances
from tests.support.jobs import job_for, plain_optimum
from uccuts.errors import LicenceError
from uccuts.formulation import general
from uccuts.search import auto
from uccuts.search.control.workers import WorkerPool
from uccuts.search.dispatch import dispatch, price
from uccuts.search.heuristics import rolling
from uccuts.search.heuristics.neighbourhoods import Neighbourhoods
from uccuts.search.parameters import LP_DIVE
from uccuts.search.provers.exact import prove
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.search.scheduler import Scheduler

pytest.importorskip("cplex")
FLEET, NETWORK = mixed_fleet(5, 6, 4).replace(tangents=2), random_instances.congested(5)


@pytest.fixture(params=[FLEET, NETWORK], ids=["fleet", "network"])
def job(request):
    return job_for(request.param, "cplex", gap=0)


def all_on(job):
    assert dispatch(job, ~job.fleet.must_off[job.fleet.group_of])
    return job.state.cost


def test_dispatch_and_prices(job):
    other = job_for(job.state.instance)
    assert all_on(job) == pytest.approx(all_on(other))
    assert price(job, job.state.best.schedule).energy == pytest.approx(
        other.state.best.prices.energy, abs=1e-5
    )


@pytest.mark.parametrize("way", ["NO_DUAL", "LARGE_LP", "SMALL_LP", "rolling"])
def test_the_dives(job, way, monkeypatch):
    if way != "rolling":
        solution = None if way == "NO_DUAL" else solve_dual(job, 1e-5)
        Scheduler(job, WorkerPool(0)).find_schedule(getattr(auto, way), solution)
    else:
        for name, value in (("roll_from", 1), ("window_step", 1), ("window_lookahead", 3)):
            monkeypatch.setattr(LP_DIVE, name, value)
        rolling.roll(job, general(job.system, job.fleet), 0.0)
    optimum = plain_optimum(job.state.instance)
    assert job.state.bound - 1e-4 <= optimum <= job.state.cost + 1e-4 < 1.2 * optimum
    assert job.state.notes == []


def test_neighbourhoods_and_the_proof_after_fixing(job):
    poor, solution = all_on(job), solve_dual(job, 1e-5)
    search = Neighbourhoods(job, solution, auto.SMALL_LP.neighbourhoods, 0)
    for _ in range(6):
        search.step()
    assert job.state.cost < poor
    prove(job, solution)
    assert [job.state.cost, job.state.bound] == pytest.approx(
        [plain_optimum(job.state.instance)] * 2, rel=1e-6
    )
    assert job.state.notes == []


def test_counts_are_left_out_where_the_licence_has_no_room_for_them(monkeypatch):
    job = job_for(random_instances.alike(0), "cplex")
    plain = general(job.system, job.fleet).model.size
    assert job.counted_model(job.fleet).model.size["rows"] > plain["rows"]

    def check_size(model):
        if len(model.rows) > plain["rows"]:
            raise LicenceError("too large")

    monkeypatch.setattr(job.solver, "check_size", check_size)
    assert job.counted_model(job.fleet).model.size == plain


def test_the_public_call_serves_where_cplexs_private_one_is_missing(job, monkeypatch):
    expected = all_on(job_for(job.state.instance))
    monkeypatch.delattr("cplex._internal._pycplex")
    monkeypatch.setitem(sys.modules, "cplex._internal._pycplex", None)
    assert all_on(job) == pytest.approx(expected)
