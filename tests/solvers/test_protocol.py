"""Every solver keeps the promises of solvers/base.py."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from tests.support import milps
from uccuts import solvers
from uccuts.errors import SolverError
from uccuts.linear import Rows
from uccuts.solvers.base import Search, Settings

PLAIN, BARE = Settings(), Settings(bare=True)
KNAPSACK = milps.knapsack()
BEST, BEST_POINT = milps.optimum(KNAPSACK)


@pytest.fixture(params=["cplex", "scip", "highs"])
def solver(request):
    pytest.importorskip({"cplex": "cplex", "scip": "pyscipopt", "highs": "highspy"}[request.param])
    return solvers.load(request.param)


@pytest.fixture(params=["cplex", "scip"])
def hooked(request):
    pytest.importorskip({"cplex": "cplex", "scip": "pyscipopt"}[request.param])
    return solvers.load(request.param)


def fail(*_):
    raise ZeroDivisionError("from a callback")


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "uccuts.solvers.scip", None)
    with pytest.raises(SolverError, match="pip install pyscipopt"):
        solvers.load("scip")


def test_a_solver_has_a_version(solver):
    assert solver.version().split(".")[0].isdigit()


@pytest.mark.parametrize("settings", [PLAIN, BARE, Settings(threads=2, seed=7, traditional=True)])
def test_search_finds_the_optimum_of_enumeration(solver, settings):
    outcome = solver.search(Search(KNAPSACK), settings)
    assert outcome.verdict == "optimal"
    assert (outcome.objective, outcome.bound) == pytest.approx((BEST, BEST))
    assert outcome.point == pytest.approx(BEST_POINT, abs=1e-6)


def test_search_takes_every_kind_of_row_and_column(solver):
    outcome = solver.search(Search(milps.mixed()), PLAIN)
    assert (outcome.objective, outcome.bound) == pytest.approx((93.5, 93.5))
    assert outcome.point == pytest.approx([4, -2, 0.5, 1, 7])


def test_search_takes_a_model_without_integers_or_without_rows(solver):
    relaxed = solver.search(Search(milps.mixed().relaxed()), PLAIN)
    assert (relaxed.verdict, relaxed.objective, relaxed.bound) == (
        "optimal",
        pytest.approx(93),
        pytest.approx(93),
    )
    assert solver.search(Search(milps.model([-1, 1], Rows.stack())), PLAIN).objective == pytest.approx(-1)


def test_search_takes_a_model_without_columns(solver):
    outcome = solver.search(Search(milps.model([], Rows.stack(), offset=5.0)), PLAIN)
    assert (outcome.verdict, outcome.objective, outcome.bound) == ("optimal", 5, 5)


IMPOSSIBLE = {
    "rows": milps.model([1, 1], milps.rows([1, 1], lower=3)),
    "empty row": milps.model([1, 1], milps.rows([0, 0], lower=1)),
    "crossed row": milps.model([1, 1], milps.rows([1, 1], lower=2, upper=1)),
    "crossed bounds": milps.model([1, 1], milps.rows([1, 1], upper=5), lower=[2, 0]),
}


@pytest.mark.parametrize("cause", IMPOSSIBLE)
def test_infeasibility_is_a_verdict(solver, cause):
    outcome = solver.search(Search(IMPOSSIBLE[cause]), PLAIN)
    assert (outcome.verdict, outcome.point) == ("infeasible", None)
    assert solver.relax(IMPOSSIBLE[cause], PLAIN).solve().verdict == "infeasible"


@pytest.mark.parametrize("offset", [0.0, -BEST, 1e6])
def test_the_gap_is_ours_and_includes_the_offset(solver, offset):
    outcome = solver.search(Search(replace(KNAPSACK, offset=offset), gap=0.05), BARE)
    assert outcome.verdict == "optimal"
    assert outcome.bound - 1e-6 <= BEST + offset <= outcome.objective + 1e-6
    assert outcome.objective - outcome.bound <= 0.05 * max(1, abs(outcome.objective)) + 1e-9


def test_a_loose_gap_ends_an_endless_search(solver):
    assert solver.search(Search(milps.endless(), gap=0.1), PLAIN).verdict == "optimal"


@pytest.mark.parametrize("gap", [0.0, 0.1])
def test_a_cutoff_below_the_optimum_leaves_no_solution(solver, gap):
    model, cutoff = replace(KNAPSACK, offset=1000.0), BEST + 999.5
    outcome = solver.search(Search(model, cutoff=cutoff, gap=gap, start=BEST_POINT), PLAIN)
    assert outcome.point is None
    assert outcome.verdict == ("infeasible" if outcome.bound == pytest.approx(cutoff) else "stopped")
    assert cutoff * (1 - gap) - 1e-6 <= outcome.bound <= cutoff


def test_a_cutoff_above_the_optimum_keeps_it(solver):
    outcome = solver.search(Search(replace(KNAPSACK, offset=-1000.0), cutoff=BEST - 999.5), PLAIN)
    assert (outcome.verdict, outcome.objective) == ("optimal", pytest.approx(BEST - 1000))


def test_the_node_limit_stops_with_a_bound(solver):
    outcome = solver.search(Search(milps.endless(), node_limit=5), BARE)
    assert outcome.verdict == "stopped"
    assert 1 <= outcome.nodes <= 10
    assert -np.inf < outcome.bound < outcome.objective


@pytest.mark.parametrize("unknown", [0, 3])
def test_a_start_is_taken_and_filled_in(solver, unknown):
    start = BEST_POINT.copy()
    start[np.flatnonzero(start)[:unknown]] = np.nan
    outcome = solver.search(Search(KNAPSACK, start=start, node_limit=1), BARE)
    assert outcome.objective == pytest.approx(BEST)


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_a_useless_start_does_no_harm(solver, value):
    outcome = solver.search(Search(KNAPSACK, start=np.full(14, value)), PLAIN)
    assert outcome.objective == pytest.approx(BEST)


def test_listeners_hear_of_better_solutions_and_valid_bounds(solver):
    points, bounds = [], []
    model = milps.knapsack(items=25, offset=50.0)
    outcome = solver.search(Search(model, found=points.append, proved=bounds.append), BARE)
    costs = [point @ model.cost + 50 for point in points]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(outcome.objective)
    assert bounds[0] < outcome.objective - 1
    assert max(bounds) <= outcome.objective + 1e-6


@pytest.mark.parametrize("nodes", [1, 30])
def test_a_stopped_search_proves_no_more_than_its_outcome(solver, nodes):
    bounds, model = [], milps.knapsack(items=60, sacks=8)
    outcome = solver.search(Search(model, node_limit=nodes, start=np.zeros(60), proved=bounds.append), BARE)
    assert outcome.verdict == "stopped"
    assert max(bounds) <= outcome.bound + 1e-6 < outcome.objective


@pytest.mark.parametrize("hook", ["found", "proved"])
def test_an_exception_in_a_listener_is_raised(solver, hook):
    with pytest.raises(ZeroDivisionError, match="from a callback"):
        solver.search(Search(milps.endless(), **{hook: fail}), PLAIN)


def test_cancelling_keeps_the_best_solution(solver):
    stop = threading.Event()
    outcome = solver.search(
        Search(milps.endless(), found=lambda _: stop.set()), Settings(cancelled=stop.is_set)
    )
    assert outcome.verdict == "stopped"
    assert milps.endless().rows.violation(outcome.point).max() <= 1e-6


@pytest.mark.parametrize("seconds", [-1, 0.2])
def test_the_deadline_stops_a_search(solver, seconds):
    outcome = solver.search(Search(milps.endless()), Settings(deadline=time.monotonic() + seconds))
    assert outcome.verdict == "stopped"


def test_a_search_leaves_sigint_to_the_program(solver):
    heard = threading.Event()
    before = signal.signal(signal.SIGINT, lambda *_: heard.set())
    search = Search(milps.endless(), found=lambda _: os.kill(os.getpid(), signal.SIGINT))
    try:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.search, search, Settings(time.monotonic() + 20, heard.is_set))
            while not running.done():
                time.sleep(0.01)
    finally:
        signal.signal(signal.SIGINT, before)
    assert heard.is_set()


def test_searches_run_side_by_side(solver):
    models = [milps.knapsack(seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda model: solver.search(Search(model), PLAIN).objective, models))
    assert found == pytest.approx([milps.optimum(model)[0] for model in models])


@pytest.mark.parametrize("verbose", [False, True])
def test_the_log_goes_to_standard_error_only_when_asked(solver, verbose, capfd):
    solver.search(Search(KNAPSACK), Settings(verbose=verbose))
    solver.relax(KNAPSACK, Settings(verbose=verbose)).solve()
    out, err = capfd.readouterr()
    assert (out, bool(err)) == ("", verbose)


@pytest.mark.parametrize("source", ["separator", "pool"])
def test_cuts_close_the_gap_at_the_root(hooked, source):
    model, cuts = milps.triangles()
    plain = hooked.search(Search(model), BARE)
    cut = hooked.search(Search(model, **{source: cuts if source == "pool" else milps.finder(cuts)}), BARE)
    assert cut.objective == pytest.approx(plain.objective)
    assert cut.nodes <= 1 < plain.nodes
    assert cut.pool_cuts == 6 if source == "pool" else cut.cut_seconds > 0


@pytest.mark.parametrize("settings", [PLAIN, BARE, Settings(threads=2)])
@pytest.mark.parametrize("seed", range(3))
def test_lazy_rows_bind_as_if_they_were_in_the_model(hooked, settings, seed):
    whole, points = milps.knapsack(seed=seed), []
    search = Search(
        replace(whole, rows=Rows.stack()),
        start=np.ones(14),
        lazy=milps.finder(whole.rows),
        found=points.append,
    )
    assert hooked.search(search, settings).objective == pytest.approx(milps.optimum(whole)[0])
    assert max(whole.rows.violation(point).max() for point in points) <= 1e-6


@pytest.mark.parametrize("allowed", range(4))
@pytest.mark.parametrize("integer", [True, False])
def test_lazy_rows_may_break_the_models_symmetry(hooked, allowed, integer):
    model = milps.model([1] * 4, milps.rows([1] * 4, 1, 1), integer=integer)
    lazy = milps.finder(milps.rows(np.eye(4)[allowed], 1, 2))
    assert hooked.search(Search(model, lazy=lazy), PLAIN).point == pytest.approx(np.eye(4)[allowed])


def test_lazy_rows_may_make_the_model_infeasible(hooked):
    lazy = milps.finder(milps.rows([1] * 14, lower=13))
    assert hooked.search(Search(KNAPSACK, lazy=lazy), PLAIN).verdict == "infeasible"


@pytest.mark.parametrize("hook", ["separator", "lazy"])
def test_an_exception_in_a_row_finder_is_raised(hooked, hook, capfd):
    with pytest.raises(ZeroDivisionError, match="from a callback"):
        hooked.search(Search(milps.endless(), **{hook: fail}), Settings(threads=2))
    assert capfd.readouterr() == ("", "")


def test_the_relaxation_drops_integrality(solver):
    outcome = solver.relax(milps.mixed(), PLAIN).solve()
    assert (outcome.verdict, outcome.objective) == ("optimal", pytest.approx(93))
    assert outcome.duals[[0, 3]] == pytest.approx([-0.5, 0.5])


def test_a_linear_program_follows_each_change(solver):
    lp = solver.relax(milps.model([20, 70], milps.rows([1, 1], 150, 150), upper=100), PLAIN)
    first = lp.solve()
    assert (first.objective, *first.point, *first.duals) == pytest.approx((5500, 100, 50, 70))
    lp.add_rows(milps.rows([1, 0], 10, 80))
    assert lp.solve().duals == pytest.approx([70, -50])
    lp.add_columns(np.array([30.0]), np.zeros(1), np.full(1, np.inf), sparse.csc_array([[1.0], [0.0]]))
    assert lp.solve().point == pytest.approx([80, 0, 70])
    lp.set_costs(np.array([1]), np.array([25.0]))
    assert lp.solve().point == pytest.approx([80, 70, 0])
    lp.set_bounds(np.array([1, 2]), np.zeros(2), np.array([10.0, 10.0]))
    assert lp.solve().verdict == "infeasible"
    lp.set_bounds(np.array([2]), np.zeros(1), np.full(1, np.inf))
    lp.add_rows(Rows.stack())
    assert lp.solve().point == pytest.approx([80, 10, 60])


def test_a_cancelled_linear_program_has_no_point(solver):
    outcome = solver.relax(milps.endless(), Settings(cancelled=lambda: True)).solve()
    assert (outcome.verdict, len(outcome.point)) == ("stopped", 0)
