"""Solve an instance and hold the result against a known optimum."""

import pytest

import uccuts
from uccuts.verify import check


def installed(solver):
    """The solver's name. CPLEX has no wheel for some platforms, where its tests are skipped."""
    if solver == "cplex":
        pytest.importorskip("cplex")
    return solver


def assert_optimum(instance, cost, **options):
    """`cost` is None if the instance is infeasible. Returns the result."""
    result = uccuts.solve(instance, **{"gap": 0, "threads": 1} | options)
    found = f"{instance.name}: expected {cost}, found {result.status} {result.objective} {result.bound}"
    if cost is None:
        assert (result.status, result.objective, result.units) == ("infeasible", None, {}), found
        assert result.reason, found
    else:
        assert result.status == "optimal", found
        assert [result.objective, result.bound] == pytest.approx([cost, cost], rel=1e-6, abs=1e-4), found
        assert check(instance, result).violations == [], found
    return result
