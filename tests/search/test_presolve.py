import pytest

from tests.support import random_instances
from tests.support.jobs import optimum_of
from uccuts import solvers
from uccuts.formulation import formulate
from uccuts.search.lp.presolve import Presolved
from uccuts.solvers.base import Settings


@pytest.mark.parametrize("seed", range(30))
def test_the_smaller_lp_has_the_same_optimum(seed):
    model = formulate(random_instances.general(seed, shape=(4, 6)), "auto").model.relaxed()
    presolved = Presolved(model)
    solved = solvers.load("highs").relax(presolved.model, Settings()).solve()
    if solved.verdict == "infeasible":
        assert optimum_of(model) == float("inf")
    else:
        point = presolved.expand(solved.point)
        assert model.rows.violation(point).max() < 1e-5
        assert [solved.objective, model.cost @ point] == pytest.approx([optimum_of(model)] * 2, abs=1e-4)
