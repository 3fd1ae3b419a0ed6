"""The hooks on real solvers and real fleets."""

import threading
from collections import defaultdict

import pytest

from tests.support import milps
from uccuts import solvers
from uccuts.callbacks import hook
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.linear import Rows
from uccuts.solvers.base import Search, Settings


@pytest.fixture(params=["cplex", "scip"])
def solver(request):
    pytest.importorskip({"cplex": "cplex", "scip": "pyscipopt"}[request.param])
    return solvers.load(request.param)


@pytest.fixture
def place(solver, monkeypatch):
    """`place.depth` is that of the node at which this thread separates."""
    seen = threading.local()

    def wants_round(depth, rounds_done):
        seen.depth = depth
        return hook.wants_round(depth, rounds_done)

    monkeypatch.setattr(f"uccuts.callbacks.{solver.name}.wants_round", wants_round)
    return seen


def test_two_threads_add_cuts_at_the_root_and_below_it(solver, place):
    load = (47, 58, 56, 49, 59, 52, 49)
    formulation = formulate(ostrowski.fleet((0, 1, 1, 1, 1, 1, 1, 1), load, tangents=2), "F1-X")
    separator, found = formulation.separator(), defaultdict(list)

    def separate(point):
        cuts = separator(point)
        found[place.depth > 0].append(len(cuts))
        return cuts

    settings = Settings(threads=2, bare=True, traditional=True)
    plain = solver.search(Search(formulation.model), settings)
    cut = solver.search(Search(formulation.model, separator=separate), settings)
    assert cut.objective == pytest.approx(plain.objective, rel=1e-7)
    assert min(sum(found[False]), sum(found[True])) > 0
    assert sum(separator.counts.values()) == sum(found[False]) + sum(found[True])


def test_no_depth_is_skipped(solver, place):
    depths = set()

    def separate(point):
        depths.add(place.depth)
        return Rows.stack()

    solver.search(Search(milps.knapsack(items=25), separator=separate), Settings(bare=True))
    assert depths >= set(range(8))


def test_cplex_separates_from_several_threads():
    pytest.importorskip("cplex")
    threads = set()

    def separate(point):
        threads.add(threading.get_ident())
        return Rows.stack()

    search = Search(milps.endless(), separator=separate, node_limit=1000)
    solvers.load("cplex").search(search, Settings(threads=2, bare=True, traditional=True))
    assert len(threads) > 1


def test_the_ledger_keeps_the_first_exception_and_stops_the_solver():
    ledger, stops = hook.Ledger(), []
    for error in (KeyboardInterrupt(), ValueError()):
        with ledger.guarding(lambda: stops.append(True)):
            raise error
    assert len(stops) == 2
    with pytest.raises(KeyboardInterrupt):
        ledger.raise_error()
