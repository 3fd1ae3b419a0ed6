"""Counts of like units, and our own tree on them, against the plain model."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from benchmarks.fleets import similar_units
from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of, plain_optimum
from tests.support.solving import assert_optimum, installed
from uccuts.components.thermal.classes import classes
from uccuts.formulation import Fleet
from uccuts.search import auto
from uccuts.search.branch_and_cut import Task, branch_and_cut
from uccuts.search.control.result import result_of
from uccuts.search.dispatch import dispatch
from uccuts.search.heuristics import neighbourhoods
from uccuts.search.lp import row_generation
from uccuts.search.parameters import TREE
from uccuts.search.provers.tree import Brancher, Tree

SOLVERS = ["highs", "cplex", "scip"]


def planted(instance, solver="highs"):
    job = job_for(instance, installed(solver), gap=0)
    return job, Tree(job.counted_model(job.fleet), lambda: job.state.cutoff)


def test_classes_follow_size_and_minimum_times_but_not_cost():
    instance = similar_units(5)
    labels = classes(Fleet.of(instance))
    kinds = [
        {unit.name[4] for unit, own in zip(instance.units, labels, strict=True) if own == label}
        for label in set(labels)
    ]
    assert sorted(map(sorted, kinds)) == [["1", "2"], ["3", "4"], ["5"], ["6", "7"], ["8"]]


@pytest.mark.parametrize("seed", range(6))
def test_counts_cut_off_nothing(seed):
    instance = random_instances.alike(seed)
    job = job_for(instance)
    counted = job.counted_model(job.fleet)
    assert (counted.units.class_counts >= 0).any(axis=(1, 2)).all()
    assert optimum_of(counted.model) == pytest.approx(plain_optimum(instance), rel=1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_must_keep_the_counts_finds_the_optimum(solver):
    job, tree = planted(random_instances.alike(1), solver)
    branch_and_cut(job, tree.formulation, Task())
    assert job.state.cost == pytest.approx(plain_optimum(job.state.instance), rel=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(6))
def test_the_tree_alone_ends_at_the_optimum_and_is_never_above_it(seed, solver, monkeypatch):
    monkeypatch.setattr(row_generation, "IDLE", 3)
    job, tree = planted(random_instances.alike(seed), solver)
    optimum, brancher = plain_optimum(job.state.instance), Brancher(job, tree)
    while not tree.ended:
        brancher.grow(1e-3)
        assert tree.bound <= optimum * (1 + 1e-8)
    assert [tree.bound, job.state.cost] == pytest.approx([optimum] * 2, rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_its_bound_holds_with_identical_units_stores_and_lines(seed):
    job, tree = planted(random_instances.general(seed, shape=(5, 6)))
    Brancher(job, tree).grow(math.inf)
    optimum = plain_optimum(job.state.instance)
    assert tree.ended
    if optimum is None:
        assert job.state.best is None
    else:
        assert tree.bound <= optimum + 1e-4
        assert tree.stuck < job.state.cutoff or tree.bound == pytest.approx(optimum, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_many_threads_grow_one_tree(seed):
    job, tree = planted(random_instances.alike(seed, (8, 8)))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda own: Brancher(own, tree).grow(math.inf), [job.for_thread() for _ in range(4)]))
    assert [tree.bound, job.state.cost] == pytest.approx([plain_optimum(job.state.instance)] * 2, rel=1e-6)


def test_a_node_whose_lp_was_stopped_stays_open():
    job, tree = planted(random_instances.alike(2, (8, 8)))
    for work in (0.001, 0.01, 0.02, 0.03):
        Brancher(job.limited(work), tree).grow(math.inf)
    assert not tree.ended
    Brancher(job, tree).grow(math.inf)
    assert [tree.bound, job.state.cost] == pytest.approx([plain_optimum(job.state.instance)] * 2, rel=1e-6)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("stalls", [False, True])
def test_the_solver_takes_over_only_from_a_tree_that_stalls(stalls, threads, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    monkeypatch.setattr(auto, "SMALL_LP", replace(auto.SMALL_LP, heuristics=[lambda *_: None]))
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "step", lambda self: self._job.spend(1))
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "take_turn", lambda *_: None)
    if stalls:
        for name, value in (("turn", 1e-4), ("first_review", 1e-4), ("stalled", 1e-9)):
            monkeypatch.setattr(TREE, name, value)
    instance = random_instances.alike(2, (8, 8))
    method = assert_optimum(instance, plain_optimum(instance), solver="highs", threads=threads).method
    assert "branch-and-bound on the counts" in method
    assert ("fixing and branch-and-cut" in method) == stalls


def test_a_proof_that_ends_exactly_at_the_target_survives_a_tie():
    job = job_for(random_instances.alike(0), gap=1e-4)
    state = job.state
    assert dispatch(job, ~job.fleet.must_off)
    state.cost *= 1 - 1e-13  # as if this were the same schedule before its pricing
    state.prove(state.target)
    before = state.cost
    state.offer(state.best.schedule, state.best.prices)
    result = result_of(state, job.options, job.solver, "time_limit")
    assert state.cost > before
    assert result.status == "optimal"
    assert result.gap <= 1e-4
