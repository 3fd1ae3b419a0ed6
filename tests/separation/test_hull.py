"""The family `hull`, against enumeration of one unit's commitments and against the other bounds."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import uccuts
from tests.formulation.test_named import convex
from tests.support import random_instances
from tests.support.jobs import job_for, plain_optimum
from tests.support.mixed_instances import mixed
from tests.support.solving import assert_optimum, installed
from uccuts import Instance, cuts, solvers
from uccuts.formulation import formulate
from uccuts.options import Options
from uccuts.search import lp_bound
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.separation.hull import HullSeparator
from uccuts.separation.nearest_point import Simplices, add_vertices
from uccuts.solvers.base import Settings

RULES = ["uccuts", "pglib-uc", "unitcommitment.jl", "pypsa"]


def one_unit(seed, rules, name="F1"):
    """A unit beside a market that takes any amount, so that each of its schedules is feasible."""
    drawn = random_instances.general(seed, rules, (1, 5))
    market = {"name": "market", "min_output": -500, "max_output": 500}
    reserves = [product.replace(shortfall_penalty=0) for product in drawn.reserves]
    units = [drawn.units[0].replace(bus=None)]
    return formulate(
        Instance(rules=rules, demand=[0] * 5, units=units, renewables=[market], reserves=reserves), name
    )


def at_random_prices(formulation, random):
    model, units = formulation.model, formulation.units
    cost = model.cost.copy()
    cost[units.above] -= random.uniform(0, 70, units.on.shape)
    cost[units.on] -= random.uniform(-400, 100, units.on.shape)
    held = units.reserve[units.reserve >= 0]
    cost[held] -= random.uniform(0, 15, len(held))
    return replace(model, cost=cost)


def least_over_every_commitment(formulation, cost):
    """An LP for each pattern of on and off."""
    model, on = formulation.model, formulation.units.on[0]
    lp, least = solvers.load("highs").relax(replace(model, cost=cost), Settings()), np.inf
    for pattern in map(np.array, product((0.0, 1.0), repeat=len(on))):
        if (model.lower[on] <= pattern).all() and (pattern <= model.upper[on]).all():
            lp.set_bounds(on, pattern, pattern)
            if (solved := lp.solve()).verdict == "optimal":
                least = min(least, solved.objective)
    return least


@pytest.mark.parametrize("rules", RULES)
def test_no_cut_removes_a_schedule_and_each_removes_its_point(rules):
    checked = 0
    for seed in range(30):
        formulation, random = one_unit(seed, rules, ("F1", "F2")[seed % 2]), np.random.default_rng(seed)
        separator, on = HullSeparator.of(formulation, cuts.EXHAUSTIVE), formulation.units.on[0]
        for _ in range(4):
            model = at_random_prices(formulation, random)
            upper = model.upper.copy()
            upper[on] = np.maximum(model.lower[on], upper[on] * random.choice([0.4, 0.7, 1], len(on)))
            solved = solvers.load("highs").relax(replace(model, upper=upper), Settings()).solve()
            if solved.verdict == "optimal" and len(rows := separator(solved.point)):
                checked += 1
                assert rows.violation(solved.point)[0] > 0
                least = least_over_every_commitment(formulation, rows.matrix(len(upper)).toarray()[0])
                assert least >= rows.lower[0] - 1e-6, seed
    assert checked > 25


@pytest.mark.parametrize("seed", range(20))
def test_separation_alone_takes_one_units_lp_to_its_integer_optimum(seed):
    instance = random_instances.papers(seed, history=seed % 2, shape=(1, 6))
    market = {"name": "market", "min_output": -500, "max_output": 500}
    formulation = formulate(instance.replace(reserve_factor=None, renewables=[market]), "F1")
    model = at_random_prices(formulation, np.random.default_rng(seed))
    separator, lp = (
        HullSeparator.of(formulation, cuts.EXHAUSTIVE),
        solvers.load("highs").relax(model, Settings()),
    )
    for _ in range(300):
        if not len(rows := separator((solved := lp.solve()).point)):
            break
        lp.add_rows(rows)
    assert solved.objective == pytest.approx(least_over_every_commitment(formulation, model.cost), abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_the_nearest_point_meets_the_conditions_of_optimality(seed):
    points = np.random.default_rng(seed).normal(0.3 * seed, 1, (40, 8))
    simplices, nearest = Simplices.empty(1, 10, 8), np.ones((1, 8))
    for _ in range(100):
        add_vertices(simplices, np.array([0]), points[[(points @ nearest[0]).argmin()]], nearest)
        if (lacking := nearest[0] @ nearest[0] - (points @ nearest[0]).min()) < 1e-9 and simplices.sizes > 1:
            break
    assert lacking < 1e-9
    inside = linprog(np.zeros(40), A_eq=np.vstack([points.T, np.ones(40)]), b_eq=[*nearest[0], 1])
    assert inside.status == 0


@pytest.mark.parametrize("seed", range(24))
def test_one_binary_with_it_has_the_lagrangian_bound_and_never_passes_the_optimum(seed):
    instance = convex(mixed(seed, features=()))
    optimum, found = plain_optimum(instance), lp_bound(instance, Options("F1", "highs", families="hull"))
    if optimum is not None:
        margin = 1e-6 * max(100, abs(optimum))
        assert (
            solve_dual(job_for(instance), 1e-6, with_cuts=False).bound - margin
            <= found.bound
            <= optimum + margin
        )


def test_on_the_papers_first_instance_it_is_as_tight_as_three_binaries():
    instance = uccuts.read("ostrowski-01")
    options = (
        Options("F1-X", "highs"),
        Options("auto", "highs", "none"),
        Options("F1", "highs", families="hull"),
    )
    papers, three, hull = (lp_bound(instance, each) for each in options)
    assert papers.bound + 1000 < three.bound <= hull.bound * (1 + 1e-9)
    assert hull.cuts["hull"] >= 28


@pytest.mark.parametrize("solver", ["cplex", "scip", "highs"])
@pytest.mark.parametrize("seed", range(8))
def test_a_search_with_it_ends_at_the_optimum(seed, solver):
    instance = random_instances.general(seed, RULES[seed % 4], (3, 6))
    optimum = plain_optimum(instance)
    result = assert_optimum(instance, optimum, formulation="F1", families="hull", solver=installed(solver))
    assert optimum is None or result.cuts["hull"] >= 3
