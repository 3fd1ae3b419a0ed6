"""Every solver, formulation and cut mode reaches the optimum that enumeration finds."""

import itertools
from functools import cache

import pytest

from tests.support import oracle, random_instances
from tests.support.solving import assert_optimum, installed
from uccuts import solvers
from uccuts.formulation import formulate
from uccuts.options import CUT_MODES, Options
from uccuts.search import lp_bound
from uccuts.solvers.base import Search, Settings

pytestmark = pytest.mark.filterwarnings("ignore::uccuts.errors.InputWarning")

SOLVERS = ("highs", "scip", "cplex")
MODES = [pair for pair in itertools.product(SOLVERS, CUT_MODES) if pair != ("highs", "callback")]


@cache
def case(kind, seed, **features):
    instance = kind(seed, **features)
    best = oracle.optimum(instance)
    return instance, best and best.cost


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(24))
def test_general_instances(seed, solver):
    assert_optimum(*case(random_instances.general, seed), solver=installed(solver))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", [33, 49, 88])
def test_one_unknown_initial_output_serves_both_ramps(seed, solver):
    assert_optimum(*case(random_instances.general, seed), solver=installed(solver))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("seed", "rules", "shape"), [(31, "uccuts", (4, 8)), (97, "pglib-uc", (5, 8))])
def test_a_search_that_restarts_for_line_limits_reaches_the_whole_models_optimum(seed, rules, shape, solver):
    """Their stores have binaries that a start leaves open; a bound on its completion is not a global one."""
    instance = random_instances.general(seed, rules, shape)
    whole = solvers.load("highs").search(Search(formulate(instance, "auto").model), Settings())
    assert_optimum(instance, whole.objective, solver=installed(solver))


@pytest.mark.parametrize(("solver", "cuts"), MODES)
def test_general_instances_in_every_cut_mode(solver, cuts):
    for seed in range(6):
        assert_optimum(*case(random_instances.general, seed), solver=installed(solver), cuts=cuts, bare=True)


@pytest.mark.parametrize(("solver", "cuts"), MODES)
@pytest.mark.parametrize("lines", [False, True])
@pytest.mark.parametrize("history", [False, True])
def test_the_papers_problem_in_every_cut_mode(history, lines, solver, cuts):
    for seed in range(2):
        instance, cost = case(random_instances.papers, seed, history=history, lines=lines)
        formulation = "F1+-X" if lines else "F1-X"
        assert_optimum(
            instance, cost, solver=installed(solver), formulation=formulation, cuts=cuts, bare=True
        )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", ["auto", "F1", "F1+", "F2", "F2-X", "F2-Y", "F2-Z"])
def test_the_papers_problem_in_every_formulation(formulation, solver):
    for seed in range(2):
        instance, cost = case(random_instances.papers, seed, history=False, lines=False)
        assert_optimum(instance, cost, solver=installed(solver), formulation=formulation)


@pytest.mark.parametrize("seed", range(24))
def test_the_lp_bound_with_all_cuts_is_not_above_the_optimum(seed):
    instance, cost = case(random_instances.general, seed)
    relaxed = lp_bound(instance, Options(solver="highs", threads=1))
    if cost is None:
        assert relaxed.status in ("optimal", "infeasible")
    else:
        assert relaxed.bound <= cost + 1e-6 * max(1, abs(cost))


def test_the_cases_cover_feasible_and_infeasible_instances_and_every_part():
    cases = [case(random_instances.general, seed) for seed in range(24)]
    solved = [instance for instance, cost in cases if cost is not None]
    assert 15 <= len(solved) < len(cases)
    for part in ("reserves", "renewables", "storage", "price_sensitive_loads", "lines"):
        assert any(getattr(instance, part) for instance in solved), part
