"""An LP whose rows wait answers as the whole one does."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.fleets import mixed_fleet
from tests.support.jobs import job_for
from tests.support.solving import installed
from uccuts import solvers
from uccuts.errors import LicenceError
from uccuts.formulation import general
from uccuts.linear import Builder
from uccuts.search.lp.row_generation import RowGeneration
from uccuts.solvers.base import Settings


@pytest.fixture(params=["highs", "cplex", "scip"])
def solver(request):
    return solvers.load(installed(request.param))


@pytest.fixture
def model():
    job = job_for(mixed_fleet(5, 6, 1).replace(tangents=3))
    return general(job.system, job.fleet).model


def test_it_follows_the_whole_lp_as_bounds_change(solver, model, monkeypatch):
    monkeypatch.setattr("uccuts.search.lp.row_generation.IDLE", 2)
    lazy, whole = (
        RowGeneration(solver, model, Settings()),
        solvers.load("highs").relax(model, Settings()),
    )
    random, columns, verdicts = np.random.default_rng(0), np.flatnonzero(model.integer), set()
    for _ in range(40):
        lower, upper, which = np.zeros(len(columns)), np.ones(len(columns)), random.choice(len(columns), 2)
        lower[which] = upper[which] = random.integers(2, size=2)
        for lp in (lazy, whole):
            lp.set_bounds(columns, lower, upper)
        found, expected = lazy.solve(), whole.solve()
        verdicts.add(found.verdict)
        assert found.verdict == expected.verdict
        if found.verdict == "optimal":
            assert found.objective == pytest.approx(expected.objective, rel=1e-8)
            violation = model.rows.violation(found.point)
            assert violation.max() < 1e-6
            assert np.abs(found.duals[violation < -1e-4]).max() < 1e-9
    assert verdicts == {"optimal", "infeasible"}


def test_a_cutoff_hides_no_cheaper_optimum_and_is_forgotten(solver, model):
    model = replace(model, offset=1e5)
    optimum, lp = solver.relax(model, Settings()).solve().objective, RowGeneration(solver, model, Settings())
    early = lp.solve(optimum - 100)
    assert early.verdict == "infeasible" or early.objective == pytest.approx(optimum)
    assert lp.solve().objective == pytest.approx(optimum)
    assert RowGeneration(solver, model, Settings()).solve(optimum + 0.01).objective == pytest.approx(optimum)


def test_rows_that_alone_bound_the_lp_do_not_wait(solver):
    builder = Builder()
    builder.rows([True], [(1, builder.columns("x", [True], 0, math.inf, -1))], upper=3)
    assert RowGeneration(solver, builder.model(), Settings()).solve().objective == pytest.approx(-3)


def test_the_licence_is_asked_about_the_whole_model(model, monkeypatch):
    def refuse(asked):
        if len(asked.rows) > len(model.rows):
            raise LicenceError("too large")

    solver = solvers.load("highs")
    monkeypatch.setattr(solver, "check_size", refuse)
    with pytest.raises(LicenceError):
        RowGeneration(solver, model.with_rows(model.rows), Settings())
    with pytest.raises(LicenceError):
        RowGeneration(solver, model, Settings()).add_rows(model.rows)
