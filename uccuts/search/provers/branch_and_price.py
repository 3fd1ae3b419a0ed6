"""Branch-and-price (Barnhart, Johnson, Nemhauser, Savelsbergh and Vance 1998), for where LPs are slow.

A node holds some single units on or off in some periods. Its bound is the Lagrangian bound of that fleet,
after a few steps of column generation and a round of MIR cuts from where its parent ended. That bound holds
at any multipliers, so no node has to converge. The lowest bound of all leaves bounds the whole problem.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from uccuts.decomposition.generation import ColumnGeneration
from uccuts.decomposition.solution import LagrangianSolution
from uccuts.linear import Floats
from uccuts.search.control.proving import ProvingJob
from uccuts.search.parameters import BRANCH_AND_PRICE as TUNING
from uccuts.search.provers import Callback
from uccuts.search.provers.progress import ProgressReview
from uccuts.search.rounding import round_up

Cell = tuple[int, int]  # a group and a period


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    generation: ColumnGeneration = field(compare=False)


class BranchAndPrice:
    """It gives up when it stalls, or when its lowest node has no single unit left to branch on."""

    def __init__(self, solution: LagrangianSolution | None) -> None:
        assert solution
        self._root = _Node(solution.bound, solution.generation)
        # Pseudocosts by group: the sums of the scores of its trial branches, and of their fractions.
        self._scores, self._fractions = np.zeros((2, len(solution.fractional)))

    def helpers(self, threads: int) -> int:
        return 0

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        job.state.tell("branch-and-price")
        with job.state.tolerating("branch-and-price"):
            self._search(job, callback)

    def _search(self, job: ProvingJob, callback: Callback) -> None:
        state, review = job.state, ProgressReview(TUNING.first_review, TUNING.stalled)
        open_nodes, pruned = [self._root], math.inf
        while state.best and open_nodes and not (job.over or state.closed):
            if sum(node.generation.master.bytes for node in open_nodes) > TUNING.most_bytes:
                return
            began, node = job.work, heapq.heappop(open_nodes)
            children = self._children(job, node)
            if not children:
                node.generation.update(job.system.monitor)
                round_up(job, node.generation.fractional)
                return
            state.count(nodes=1)
            for child in children:
                if child.bound < state.cutoff:
                    heapq.heappush(open_nodes, child)
                else:
                    pruned = min(pruned, child.bound)
            state.prove(min(pruned, open_nodes[0].bound) if open_nodes else pruned)
            if review.has_stalled(job.work - began, state.cutoff - state.bound):
                return
            callback(node.generation.fractional)

    def _children(self, job: ProvingJob, node: _Node) -> list[_Node]:
        """The best of a few trial branches, by the product of the two sides' gains."""
        fractional = node.generation.fractional
        fraction = np.minimum(fractional, 1 - fractional)
        gap = job.state.cutoff - node.bound
        best_score, best_pair = -math.inf, []
        for cell in self._candidates(node, fraction):
            pair = [
                self._solved(job, self._fixed(job, node, cell, on), TUNING.trial_steps)
                for on in (False, True)
            ]
            gains = np.clip([child.bound - node.bound for child in pair], TUNING.least_gain * gap, gap)
            score = math.sqrt(gains.prod())
            self._scores[cell[0]] += score
            self._fractions[cell[0]] += fraction[cell]
            if score > best_score:
                best_score, best_pair = score, pair
            if max(pair).bound >= job.state.cutoff:
                best_pair = pair
                break
        return [self._with_cuts(job, child) for child in best_pair]

    def _candidates(self, node: _Node, fraction: Floats) -> list[Cell]:
        """Each unit's most fractional period. A unit that has had no trial is judged by its size."""
        fleet = node.generation.dual.fleet
        is_open = (fleet.count == 1)[:, None] & ~fleet.must_on & ~fleet.must_off
        fraction = np.where(is_open & (fraction > TUNING.least_fraction), fraction, 0.0)
        size, tried = 1 + np.abs(fleet.high).max(axis=1), self._fractions > 0
        per_mw = self._scores.sum() / (self._fractions @ size) if tried.any() else 1.0
        rate = np.divide(self._scores, self._fractions, out=TUNING.optimism * per_mw * size, where=tried)
        expected = rate * fraction.max(axis=1)
        groups = np.argsort(-expected, kind="stable")[: min(TUNING.trials, np.count_nonzero(expected))]
        return [(group, int(fraction[group].argmax())) for group in groups.tolist()]

    def _fixed(self, job: ProvingJob, node: _Node, cell: Cell, on: bool) -> _Node:
        generation = node.generation.fork()
        fleet = generation.dual.fleet
        held = (fleet.must_on if on else fleet.must_off).copy()
        held[cell] = True
        fleet = replace(fleet, must_on=held) if on else replace(fleet, must_off=held)
        generation.restrict(fleet, self._tolerance(job))
        return _Node(max(node.bound, generation.best.bound), generation)

    def _with_cuts(self, job: ProvingJob, node: _Node) -> _Node:
        node = self._solved(job, node, TUNING.steps)
        if self._is_open(job, node) and node.generation.add_cuts():
            job.spend(4 * node.generation.work_per_step)
            node.generation.step(self._tolerance(job))
            node = self._solved(job, node, TUNING.steps)
        return node

    def _solved(self, job: ProvingJob, node: _Node, steps: int) -> _Node:
        generation, tolerance = node.generation, self._tolerance(job)
        for _ in range(steps):
            if generation.has_reached(tolerance) or not self._is_open(job, node):
                break
            generation.step(tolerance)
            job.spend(generation.work_per_step)
        return _Node(max(node.bound, generation.best.bound), generation)

    @staticmethod
    def _is_open(job: ProvingJob, node: _Node) -> bool:
        return not (job.over or node.generation.diverged) and node.generation.best.bound < job.state.cutoff

    @staticmethod
    def _tolerance(job: ProvingJob) -> float:
        """The barrier gap for a node: a share of what the bound still lacks."""
        state = job.state
        return max(TUNING.barrier_share * (state.cost - state.bound) / state.scale, 2e-6)
