"""Branch-and-bound of our own in a warm LP, first on how many units of each class run, then on which ones.

It uses reliability branching (Achterberg, Koch and Martin 2005) and best-first search with plunging. It has
no cuts and no heuristics, so a node is only a few warm LPs. Any number of threads may grow one tree.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Condition

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Ints, values
from uccuts.search.control.job import Job
from uccuts.search.dispatch import offer_point
from uccuts.search.lp.presolve import Presolved
from uccuts.search.lp.relaxation import WHOLE, Relaxation
from uccuts.search.parameters import TREE

Branch = tuple[int, int, bool]  # a place in `Tree.columns`, its new bound, and whether that is the lower one


@dataclass(frozen=True, order=True)
class _Node:
    cost: float
    branches: tuple[Branch, ...] = field(compare=False, default=())
    fractional: Ints | None = field(compare=False, default=None)  # None until its LP is solved
    levels: Floats = field(compare=False, default_factory=lambda: np.empty(0))


class _Stopped(Exception):
    """An LP did not end."""


class Tree:
    """What the threads share: the open nodes, and the pseudocosts."""

    def __init__(self, formulation: Formulation, cutoff: Callable[[], float]) -> None:
        """Nothing is wanted that costs the `cutoff`, which may only fall."""
        self.formulation, self.cutoff, self.reduction = formulation, cutoff, Presolved(formulation.model)
        self.stuck = math.inf  # the least cost of a whole commitment whose LP promised too much
        self._open, self._busy, self._changed = [_Node(-math.inf)], list[float](), Condition()
        self._pruned = math.inf
        kept, units = self.reduction.kept, formulation.units
        counts = np.broadcast_to(units.class_counts, (3, *units.on.shape))
        size = np.zeros(len(formulation.model.cost) + 1)  # the last place takes the writes to ABSENT
        size[units.on] = size[counts] = 1 + np.abs(formulation.fleet.high)
        self.columns = np.flatnonzero(self.reduction.model.integer & (size[kept] > 0))
        self.size = size[kept[self.columns]]
        self.leading = ~np.isin(kept[self.columns], units.on[counts[0] != ABSENT])
        self.gains, self.trials = np.zeros((2, len(self.columns))), np.zeros(len(self.columns))

    @property
    def bound(self) -> float:
        """On every solution of the formulation. A node counts until its children have taken its place."""
        with self._changed:
            return min(self._pruned, self.stuck, *self._busy, *(node.cost for node in self._open[:1]))

    @property
    def ended(self) -> bool:
        with self._changed:
            return not (self._open or self._busy)

    def take(self, over: Callable[[], bool]) -> _Node | None:
        """The cheapest open node. It waits while other threads hold them all."""
        with self._changed:
            while not (over() or self.ended):
                if not self._open:
                    self._changed.wait(0.05)
                elif (node := heapq.heappop(self._open)).cost < self.cutoff():
                    self._busy.append(node.cost)
                    return node
                else:
                    self._pruned, self._open = min(self._pruned, node.cost), []
        return None

    def swap(self, parent: _Node, children: list[_Node], plunging: bool) -> _Node | None:
        """Put the children in their parent's place. Returns one to go on with, as if it had been taken."""
        with self._changed:
            chosen, lowest, cutoff = None, self.bound, self.cutoff()
            self._busy.remove(parent.cost)
            for child in sorted(children):
                if child.cost >= cutoff:
                    self._pruned = min(self._pruned, child.cost)
                elif child.fractional is not None and not len(child.fractional):
                    self.stuck = min(self.stuck, child.cost)
                elif plunging and not chosen and child.cost <= lowest + TREE.plunge * (cutoff - lowest):
                    chosen = child
                    self._busy.append(child.cost)
                else:
                    heapq.heappush(self._open, child)
            self._changed.notify_all()
            return chosen


class Brancher:
    """One thread's LP in a tree."""

    def __init__(self, job: Job, tree: Tree) -> None:
        self._job, self._tree, model = job, tree, tree.reduction.model
        self._relaxation = Relaxation(
            job.solver, tree.formulation, job.settings, tree.reduction, row_generation=True
        )
        self._root = self._loaded = np.array([model.lower[tree.columns], model.upper[tree.columns]])
        self.fractional: Floats | None = None  # [group, period]: how many units the last LP had on

    def grow(self, work: float) -> None:
        """Branch for about so much work, unless the tree ends or the job is over."""
        job, tree, node, until = self._job, self._tree, None, self._job.work + work
        while node := node or tree.take(lambda: job.over or job.work >= until):
            children, plunging = [node], False
            try:
                children, plunging = self._children(node), job.work < until
                job.state.count(nodes=1)
            except _Stopped:
                return
            finally:
                node = tree.swap(node, children, plunging)

    def _children(self, node: _Node) -> list[_Node]:
        """The best of a few branches: those without pseudocosts, and then those that score most."""
        tree, state = self._tree, self._job.state
        if node.fractional is None:
            return [self._solve(node)]
        which, levels = node.fractional, node.levels
        if (leading := tree.leading[which]).any():
            which, levels = which[leading], levels[leading]
        moves = np.array([levels % 1, -levels % 1])
        gap = min(tree.cutoff() - node.cost, state.scale)
        least = TREE.least_gain * min(gap, max(state.gap, 1e-5) * state.scale)
        untried, distance = tree.trials[which] == 0, moves.min(axis=0)
        score = np.maximum(moves * tree.gains[:, which] / tree.trials[which].clip(1), least).prod(axis=0)
        order = np.lexsort([-tree.size[which] * distance, -np.where(untried, np.inf, score)])
        # Equal fractions mostly belong to one run, and so to one branch.
        order = order[np.sort(np.unique(distance[order].round(5), return_index=True)[1])]
        trials = (
            TREE.most_trials
            if len(node.branches) <= TREE.shallow
            else min(TREE.most_trials, untried[order].sum() + TREE.retrials)
        )
        scored = []
        for k in order[:trials]:
            place, below = int(which[k]), math.floor(levels[k])
            sides = ((*node.branches, (place, below + up, up)) for up in (False, True))
            pair = [self._solve(_Node(node.cost, branches)) for branches in sides]
            gains = np.minimum([child.cost - node.cost for child in pair], gap)
            tree.gains[:, place] += gains / moves[:, k]
            tree.trials[place] += 1
            if max(pair).cost >= tree.cutoff():
                return pair
            scored.append((np.maximum(gains, least).prod(), pair))
        return max(scored, key=lambda each: each[0])[1]

    def _solve(self, node: _Node) -> _Node:
        tree, bounds, cutoff = self._tree, self._root.copy(), self._tree.cutoff()
        for place, level, up in node.branches:
            bounds[0 if up else 1, place] = level
        if (bounds[0] > bounds[1]).any():
            return _Node(math.inf)
        changed = np.flatnonzero((bounds != self._loaded).any(axis=0))
        self._relaxation.lp.set_bounds(tree.columns[changed], *bounds[:, changed])
        self._loaded, solved = bounds, self._relaxation.solve(cutoff)
        if solved.verdict == "stopped":
            raise _Stopped
        if solved.verdict == "infeasible":
            return _Node(max(node.cost, cutoff))
        self.fractional = values(solved.point, tree.formulation.units.on)
        levels = solved.point[tree.reduction.kept[tree.columns]].clip(*bounds)
        fractional = np.flatnonzero(np.abs(levels - levels.round()) > WHOLE)
        if not len(fractional) and solved.objective < self._job.state.cost:
            offer_point(self._job, self._relaxation.formulation, solved.point)
        return _Node(max(node.cost, solved.objective), node.branches, fractional, levels[fractional])
