"""Branch-and-price against the model with every limit written out."""

import pytest

from tests.support import random_instances
from tests.support.jobs import job_for, plain_optimum
from uccuts.search.control.proving import ProvingState
from uccuts.search.heuristics.initial import dive_in_dual
from uccuts.search.parameters import BRANCH_AND_PRICE
from uccuts.search.provers.branch_and_price import BranchAndPrice
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.search.provers.progress import ProgressReview


def searched(seed):
    """Without cuts at the root, so that the tree has a gap to close."""
    job = job_for(random_instances.congested(seed), gap=0)
    solution = solve_dual(job, 1e-5, with_cuts=False)
    dive_in_dual(job, solution)
    BranchAndPrice(solution).run(job.limited(work=8), lambda fractional: None, 0)
    return job.state, solution.bound


def test_no_bound_exceeds_the_optimum_and_most_of_the_gap_is_closed(monkeypatch):
    claimed, prove, closed = [], ProvingState.prove, []
    monkeypatch.setattr(
        ProvingState, "prove", lambda state, bound: (claimed.append(bound), prove(state, bound))
    )
    for seed in range(1, 6):
        claimed.clear()
        state, root = searched(seed)
        optimum = plain_optimum(state.instance)
        assert max(claimed) <= optimum + 1e-7 * abs(optimum)
        closed.append((state.bound - root) / (optimum - root + 1e-6))
    assert sorted(closed)[2] > 0.7


def test_it_gives_up_before_its_nodes_outgrow_their_memory(monkeypatch):
    monkeypatch.setattr(BRANCH_AND_PRICE, "most_bytes", 1)
    state, root = searched(1)
    assert (state.nodes, state.bound) == (0, root)


@pytest.mark.parametrize(("last_gap", "stalled"), [(8.9, False), (9.1, True)])
def test_a_tree_stalls_if_doubling_its_work_leaves_most_of_the_gap(last_gap, stalled):
    review = ProgressReview(first_review=4, stalled=0.9)
    assert not any(review.has_stalled(1, gap) for gap in (20, 10, 10))
    assert review.has_stalled(1, last_gap) == stalled
