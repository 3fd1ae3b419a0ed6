import numpy as np
import pytest

from tests.support import milps
from uccuts import solvers
from uccuts.errors import SolverError
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.solvers import scip, scip_engine, scip_lp
from uccuts.solvers.base import Search, Settings

SCIP = solvers.load("scip")


def test_rows_load_without_the_c_interface(monkeypatch):
    monkeypatch.setattr(scip_engine, "library", lambda: None)
    assert SCIP.search(Search(milps.mixed()), Settings()).objective == pytest.approx(93.5)


@pytest.mark.parametrize("looks", [0, 2, 6])
def test_loading_can_be_cancelled(looks):
    answers = iter([False] * looks)
    settings = Settings(cancelled=lambda: next(answers, True))
    outcome = SCIP.search(Search(formulate(ostrowski.build(1), "F1").model), settings)
    assert (outcome.verdict, outcome.bound, outcome.nodes) == ("stopped", -np.inf, 0)


def test_a_linear_program_solved_in_slices_has_the_same_value(monkeypatch):
    model = formulate(ostrowski.fleet((1, 1, 1, 1)), "F1-X").model
    monkeypatch.setattr(scip_lp, "_SLICE_WORK", 0)
    ours, theirs = (solver.relax(model, Settings()).solve() for solver in (SCIP, solvers.load("highs")))
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_bounds_stay_valid_through_restarts(monkeypatch, seed):
    def restart_often(model, *others):
        model.setParams({"limits/autorestartnodes": 5, "presolving/maxrestarts": 3})
        scip_engine.optimise(model, *others)
        restarted.append(model.getNTotalNodes() > model.getNNodes())

    model, bounds, restarted = milps.knapsack(items=16, seed=seed), [], []
    monkeypatch.setattr(scip, "optimise", restart_often)
    outcome = SCIP.search(Search(model, start=np.zeros(16), proved=bounds.append), Settings(bare=True))
    assert restarted == [True]
    assert (outcome.objective, max(bounds)) == pytest.approx((milps.optimum(model)[0],) * 2)


@pytest.mark.parametrize(("cost", "coefficient"), [(1e30, 1), (1, 1e30)])
def test_numbers_that_scip_refuses_are_a_solver_error(cost, coefficient):
    with pytest.raises(SolverError, match="SCIP"):
        SCIP.search(Search(milps.model([cost], milps.rows([coefficient], upper=1))), Settings())
