"""The method for congested networks, against the model with every limit written out."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support import random_instances
from tests.support.jobs import job_for, optimum_of, plain_optimum
from tests.support.solving import assert_optimum, installed
from uccuts.decomposition.coupling import Coupling, Layout
from uccuts.decomposition.covariance import Spreads
from uccuts.decomposition.generation import ColumnGeneration
from uccuts.decomposition.transfer import with_cuts_from
from uccuts.formulation import general
from uccuts.search import auto
from uccuts.search.dispatch import dispatch
from uccuts.search.heuristics.lagrangian_diving import LagrangianDive
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.search.rounding import round_up


@cache
def case(seed):
    instance = random_instances.congested(seed)
    return instance, plain_optimum(instance)


def converged(job, tolerance=1e-5):
    generation = ColumnGeneration(job.system, job.fleet, 1)
    while not (generation.converged or generation.diverged or generation.steps > 300):
        generation.step(tolerance)
    return generation


@pytest.mark.parametrize("seed", range(12))
def test_cuts_and_zones_keep_the_optimum(seed):
    instance, optimum = case(seed)
    job = job_for(instance)
    solution = solve_dual(job, 1e-6)
    assert job.state.bound <= (optimum or math.inf) + 1e-4
    if optimum:
        relaxed = solution.tightened(general(job.system, job.fleet.separated())).model
        assert optimum_of(relaxed) <= optimum + 1e-4


def test_no_schedule_violates_a_cut_and_the_cuts_raise_the_bound():
    closed = []
    for seed in range(1, 8):
        (instance, optimum), random = case(seed), np.random.default_rng(seed)
        job = job_for(instance)
        generation = converged(job)
        before = generation.best.bound
        for _ in range(3):
            generation.add_cuts()
            for _ in range(15):
                generation.step(1e-5)
        whole = general(job.system, job.fleet.separated()).with_limits(job.system.grid.every_limit())
        rows = with_cuts_from(generation.dual.formulation, generation.dual.cuts, whole).model.rows
        for cut in random.permutation(np.arange(len(whole.model.rows), len(rows)))[:4]:
            left = rows.matrix(len(whole.model.cost))[[cut]].toarray()[0]
            assert -optimum_of(replace(whole.model, cost=-left, offset=0)) <= rows.upper[cut] + 1e-4
        closed.append((generation.best.bound - before) / (optimum - before + 1e-6))
    assert np.median(closed) > 0.25


@pytest.mark.parametrize("seed", [0, 1, 7])
def test_the_newton_matrix_is_the_plain_product(seed):
    job, random = job_for(case(seed)[0]), np.random.default_rng(seed)
    generation = converged(job, 1e-3)
    generation.add_cuts()
    dual, layout = generation.dual, Layout(generation.dual)
    columns = np.argsort(layout.period, kind="stable")
    matrix = np.vstack(
        [dual.matrix.toarray(), dual.lines.rows(dual.limits).matrix(dual.matrix.shape[1]).toarray()]
    )
    groups = np.sort(random.integers(len(job.fleet), size=20))
    spreads = (
        random.normal(size=(20, layout.slots))
        * (dual.slots[groups] >= 0)
        * (random.random((20, layout.slots)) < 0.4)
    )
    weights, diagonal, right = random.random(len(columns)), *random.random((2, len(matrix)))
    entries = np.array([matrix[:, dual.slots[g]] @ v for g, v in zip(groups, spreads, strict=True)])
    column = np.append(np.arange(14), [14, 15, 14, 15, 14, 16])  # the last three have several groups
    entries = np.array([entries[column == k].sum(axis=0) for k in range(17)])
    alone, joint = (Spreads(groups[part], column[part], spreads[part]) for part in (slice(14), slice(14, 20)))
    others = matrix[:, dual.direct[columns]]
    plain = entries.T @ entries + others * weights @ others.T + np.diag(diagonal)
    solve = Coupling(dual, layout, columns).factorised(alone, joint, weights, diagonal)
    assert plain @ solve(right) == pytest.approx(right, abs=1e-5)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
def test_a_dispatch_in_zones_costs_what_one_bus_by_bus_does(seed):
    instance = case(seed)[0]
    exact, zoned = job_for(instance), job_for(instance)
    on = (np.arange(len(instance.unit_names)) % 3 == 0)[:, None].repeat(instance.periods, axis=1)
    zoned.system.monitor.learn(zoned.system.monitor.limits, np.empty(0), np.zeros(zoned.system.loads.shape))
    assert zoned.system.monitor.zones.max() == 0
    assert dispatch(exact, on) == dispatch(zoned, on)
    assert zoned.state.cost == pytest.approx(exact.state.cost)
    assert exact.state.best.schedule.shed.any()
    assert zoned.state.best.prices is not None


def test_rounding_gives_a_schedule_and_the_dive_a_good_one():
    excess = []
    for seed in range(1, 8):
        instance, optimum = case(seed)
        job = job_for(instance)
        solution = solve_dual(job, 1e-5)
        assert round_up(job, solution.fractional) or not instance.shed_penalty
        LagrangianDive(job, solution.generation, 1e-3).run()
        excess.append(job.state.cost / optimum - 1)
    assert -1e-8 < min(excess) <= np.median(excess) < 0.01


@pytest.mark.parametrize(("solver", "threads"), [("highs", 1), ("highs", 3), ("scip", 1), ("cplex", 2)])
@pytest.mark.parametrize("seed", [0, 6, 8])
def test_it_ends_at_the_optimum(seed, solver, threads, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    instance, optimum = case(seed)
    result = assert_optimum(instance, optimum, solver=installed(solver), threads=threads)
    assert optimum is None or result.prices
