"""Effort is shared out by work done: the same answer on a busy machine, and right ones on many threads."""

import random
import time

import pytest

import uccuts
from benchmarks.fleets import mixed_fleet
from tests.support import random_instances
from tests.support.jobs import plain_optimum
from tests.support.solving import assert_optimum, installed
from uccuts.search import auto
from uccuts.search.parameters import LP_DIVE, NEIGHBOURHOODS


@pytest.mark.parametrize(
    ("solver", "instance"),
    [
        ("highs", mixed_fleet(9, 12, 3)),
        ("highs", random_instances.congested(8, 3)),
        ("scip", mixed_fleet(6, 8, 1)),
        ("cplex", mixed_fleet(4, 6, 2)),
    ],
    ids=["fleet", "network", "scip", "cplex"],
)
def test_one_thread_takes_the_same_steps_however_the_clock_runs(solver, instance, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    monkeypatch.setattr(LP_DIVE, "patience", 0.02)
    monkeypatch.setattr(NEIGHBOURHOODS, "step_work", 0.1)

    def answer():
        result = uccuts.solve(
            instance.replace(tangents=2), solver=installed(solver), threads=1, time_limit=10_000
        )
        assert result.status == "optimal"
        return result.units, result.objective, result.bound, result.nodes

    quiet, clock, lost = answer(), time.monotonic, [0.0]

    def stalling():
        lost[0] += random.random() / 20
        return clock() + lost[0]

    monkeypatch.setattr(time, "monotonic", stalling)
    assert answer() == quiet


@pytest.mark.parametrize(("threads", "decomposed"), [(8, True), (16, True), (8, False)])
def test_many_threads_end_at_the_optimum(threads, decomposed, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0 if decomposed else 10**6)
    instance = mixed_fleet(5, 8, threads)
    assert_optimum(instance, plain_optimum(instance), solver="highs", threads=threads)
