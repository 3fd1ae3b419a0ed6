"""Each step of `auto` that uses a solver, on CPLEX and within its free edition, against HiGHS."""

import sys

import pytest

from benchmarks.fleets import mixed_fleet
from tests.support import random_instances
from tests.support.jobs import job_for, plain_optimum
from uccuts.errors import LicenceError
from uccuts.formulation import general
from uccuts.search.bounds.prices.ascent import ascend
from uccuts.search.bounds.proof import prove
from uccuts.search.control.workers import Crew
from uccuts.search.dispatch import dispatch, price
from uccuts.search.schedules import first, rolling
from uccuts.search.schedules.neighbourhoods import Neighbourhoods

pytest.importorskip("cplex")
FLEET, NETWORK = mixed_fleet(5, 6, 4).replace(tangents=2), random_instances.congested(5)


@pytest.fixture(params=[FLEET, NETWORK], ids=["fleet", "network"])
def job(request):
    return job_for(request.param, "cplex", gap=0)


def all_on(job):
    assert dispatch(job, ~job.fleet.must_off[job.fleet.group_of])
    return job.board.cost


def test_dispatch_and_prices(job):
    other = job_for(job.board.instance)
    assert all_on(job) == pytest.approx(all_on(other))
    assert price(job, job.board.best.schedule).energy == pytest.approx(
        other.board.best.prices.energy, abs=1e-5
    )


@pytest.mark.parametrize("way", ["whole", "core", "mix", "rolling"])
def test_the_dives(job, way, monkeypatch):
    monkeypatch.setattr(first, "suits", lambda *_: False)
    if way == "whole":
        first.from_lp(job)
    elif way in ("core", "mix"):
        monkeypatch.setattr(first, "lps_are_quick", lambda *_: way == "mix")
        first.from_prices(job, ascend(job, 1e-5), job, Crew(0))
    else:
        for name, value in (("ROLL_FROM", 1), ("STEP", 1), ("LOOKAHEAD", 3)):
            monkeypatch.setattr(rolling, name, value)
        rolling.roll(job, general(job.system, job.fleet), 0.0)
    optimum = plain_optimum(job.board.instance)
    assert job.board.bound - 1e-4 <= optimum <= job.board.cost + 1e-4 < 1.2 * optimum
    assert job.board.notes == []


def test_neighbourhoods_and_the_proof_on_a_core(job):
    poor, guide = all_on(job), ascend(job, 1e-5)
    search = Neighbourhoods(job, guide, 0)
    for _ in range(6):
        search.step()
    assert job.board.cost < poor
    prove(job, guide)
    assert [job.board.cost, job.board.bound] == pytest.approx(
        [plain_optimum(job.board.instance)] * 2, rel=1e-6
    )
    assert job.board.notes == []


def test_counts_are_left_out_where_the_licence_has_no_room_for_them(monkeypatch):
    job = job_for(random_instances.alike(0), "cplex")
    plain = general(job.system, job.fleet).model.size
    assert job.counted(job.fleet).model.size["rows"] > plain["rows"]

    def check_size(model):
        if len(model.rows) > plain["rows"]:
            raise LicenceError("too large")

    monkeypatch.setattr(job.solver, "check_size", check_size)
    assert job.counted(job.fleet).model.size == plain


def test_the_public_call_serves_where_cplexs_private_one_is_missing(job, monkeypatch):
    expected = all_on(job_for(job.board.instance))
    monkeypatch.delattr("cplex._internal._pycplex")
    monkeypatch.setitem(sys.modules, "cplex._internal._pycplex", None)
    assert all_on(job) == pytest.approx(expected)
