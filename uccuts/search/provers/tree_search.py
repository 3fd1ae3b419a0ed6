"""The prover for small LPs: our own `tree` after reduced-cost fixing, for as long as it makes headway."""

import math
from threading import Event, Lock

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.search.control.proving import ProvingJob
from uccuts.search.parameters import TREE
from uccuts.search.provers import Callback
from uccuts.search.provers.fixing import outdated, reduced_cost_fixing
from uccuts.search.provers.progress import ProgressReview
from uccuts.search.provers.tree import Brancher, Tree


class TreeSearch:
    """Every thread that calls `run` grows the same tree."""

    def __init__(self, solution: LagrangianSolution | None) -> None:
        assert solution
        self._solution, self._lock, self._given_up = solution, Lock(), Event()
        self._tree: Tree | None = None
        self._bound_valid_up_to = math.inf  # the cutoff that the tree's decisions were fixed for

    def helpers(self, threads: int) -> int:
        return threads - 1

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        state = job.state
        state.tell("branch-and-bound on the counts of similar units")
        with state.tolerating("branch-and-bound on unit counts"):
            try:
                while state.best and not (job.over or state.closed or self._given_up.is_set()):
                    self._grow(job, *self._current_tree(job), callback)
            finally:
                self._given_up.set()

    def _current_tree(self, job: ProvingJob) -> tuple[Tree, float]:
        solution, state = self._solution, job.state
        with self._lock:
            if not self._tree or outdated(state, solution, self._bound_valid_up_to):
                self._bound_valid_up_to = state.cutoff
                fleet = reduced_cost_fixing(job.fleet, solution, self._bound_valid_up_to)
                self._tree = Tree(solution.tightened(job.counted_model(fleet)), lambda: state.cutoff)
            return self._tree, self._bound_valid_up_to

    def _grow(self, job: ProvingJob, tree: Tree, valid_up_to: float, callback: Callback) -> None:
        """Branch until the tree is outdated, has ended or stalls."""
        state = job.state
        job = job.limited(
            until=lambda: self._given_up.is_set() or outdated(state, self._solution, valid_up_to)
        )
        brancher, review = Brancher(job, tree), ProgressReview(TREE.first_review, TREE.stalled)
        while not (job.over or state.closed):
            began = job.work
            brancher.grow(TREE.turn)
            state.prove(min(tree.bound, valid_up_to))
            stalled = review.has_stalled(job.work - began, state.cutoff - state.bound)
            if stalled or tree.ended or tree.stuck < state.cutoff:
                self._given_up.set()
            if not (job.over or state.closed):
                callback(brancher.fractional)
