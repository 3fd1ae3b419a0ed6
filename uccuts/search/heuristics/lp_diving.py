"""LP diving: round fractional commitments in a warm LP and solve it again, large units first.

The small units then fill the gaps. On a large fleet this ends before a solver has finished its first cuts.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Ints
from uccuts.search.control.job import Job
from uccuts.search.dispatch import offer_point
from uccuts.search.lp.presolve import Presolved
from uccuts.search.lp.relaxation import WHOLE, Relaxation
from uccuts.search.parameters import LP_DIVE


@dataclass(frozen=True, order=True)
class _Node:
    cost: float
    lower: Floats = field(compare=False)  # of the integer columns
    upper: Floats = field(compare=False)
    point: Floats | None = field(compare=False, default=None)


class LpDive:
    def __init__(self, job: Job, start: Formulation | Relaxation) -> None:
        """A relaxation must be a presolved one."""
        if isinstance(start, Formulation):
            start = Relaxation.presolved(job.solver, start, job.settings)
        self._job, self._relaxation = job, start
        formulation, presolved = start.formulation, start.reduction
        assert isinstance(presolved, Presolved)
        self._places = np.flatnonzero(presolved.model.integer)
        self._columns = presolved.kept[self._places]
        weight, on = np.zeros(len(formulation.model.cost)), formulation.units.on
        weight[on[on != ABSENT]] += formulation.fleet.high[on != ABSENT]
        counts, high = np.broadcast_arrays(formulation.units.class_counts[0], formulation.fleet.high)
        weight[counts[counts != ABSENT]] = LP_DIVE.count_priority * high[counts != ABSENT]
        self._weight = weight[self._columns]
        lower, upper = presolved.model.lower[self._places], presolved.model.upper[self._places]
        self._loaded = lower, upper
        self._untried: list[_Node] = []
        self.root = self._solve(np.ceil(lower - WHOLE), np.floor(upper + WHOLE))

    def dive(self, tolerance: float, patience: float | None = None) -> Floats | None:
        """A whole point that beats the incumbent, if the way down from the root leads to one.

        Columns are rounded up many at once while that costs under the share `tolerance`. After the work
        `patience` the tolerance grows quickly, so that the dive ends.
        """
        patience = min(LP_DIVE.patience, self._job.work_left / 4) if patience is None else patience
        point = self._descend(self.root, tolerance, patience)
        for _ in range(0 if self._job.state.best else LP_DIVE.retries):
            if point is None:
                point = self._retry(tolerance, patience)
        return point

    def offer(self, point: Floats | None) -> None:
        if point is not None:
            offer_point(self._job, self._relaxation.formulation, point)

    def keep_trying(self, work: float) -> None:
        """Dive again from the best branches not yet taken."""
        until = self._job.work + work
        while self._untried and self._job.work < until and not self._job.over:
            self.offer(self._retry(0.0, LP_DIVE.patience))

    def _retry(self, tolerance: float, patience: float) -> Floats | None:
        if not self._untried or (node := heapq.heappop(self._untried)).cost >= self._job.state.to_beat:
            return None
        return self._descend(self._solve(node.lower, node.upper), tolerance, patience)

    def _descend(self, node: _Node, tolerance: float, patience: float) -> Floats | None:
        """Round up in batches, which double while they cost little and shrink when they do not."""
        greedy, began, spent = tolerance >= LP_DIVE.greedy_from, self._job.work, 0.0
        batch = 8 if greedy else len(self._columns)
        while node.point is not None and node.cost < self._job.state.to_beat:
            levels = node.point[self._columns]
            order = self._candidates(levels)
            if not len(order):
                return node.point
            overrun = max(0.0, (self._job.work - began) / (patience + 1e-3) - 1)
            impatience = 1e-4 * (2 ** min(20.0, 8 * overrun) - 1)
            allowance = (tolerance + impatience) * abs(node.cost) - spent
            batch = min(batch, len(order))
            if batch == 1 or allowance <= 0:
                little = max(1e-7 * abs(node.cost), 3 * allowance / len(order) if greedy else 0.0)
                node, batch = self._better_branch(node, order[:1], levels, little), 2
                continue
            child = self._branch(node, order[:batch], levels, up=True)
            if child.cost - node.cost <= allowance * batch / len(order):
                node, spent, batch = child, spent + child.cost - node.cost, 2 * batch
            else:
                batch = max(1, batch // 4)
        return None

    def _candidates(self, levels: Floats) -> Ints:
        """The fractional columns, largest unit first. Starts and stops wait: they mostly follow."""
        distance = np.abs(levels - levels.round())
        fractional = distance > WHOLE
        sized = np.flatnonzero(fractional & (self._weight > 0))
        return (
            sized[np.argsort(-(self._weight * (1 + distance))[sized])]
            if len(sized)
            else np.flatnonzero(fractional)
        )

    def _better_branch(self, node: _Node, which: Ints, levels: Floats, little: float) -> _Node:
        up = bool(levels[which[0]] % 1 > 0.5)
        nearer = self._branch(node, which, levels, up)
        if nearer.cost - node.cost < little:
            return nearer
        better, worse = sorted([nearer, self._branch(node, which, levels, not up)])
        heapq.heappush(self._untried, _Node(worse.cost, worse.lower, worse.upper))
        return better

    def _branch(self, node: _Node, which: Ints, levels: Floats, up: bool) -> _Node:
        lower, upper = node.lower.copy(), node.upper.copy()
        (lower if up else upper)[which] = np.floor(levels[which]) + up
        return self._solve(lower, upper)

    def _solve(self, lower: Floats, upper: Floats) -> _Node:
        if (lower > upper).any():
            return _Node(math.inf, lower, upper)
        if len(changed := np.flatnonzero((lower != self._loaded[0]) | (upper != self._loaded[1]))):
            self._relaxation.lp.set_bounds(self._places[changed], lower[changed], upper[changed])
        self._loaded, solved = (lower, upper), self._relaxation.solve()
        if solved.verdict != "optimal":
            return _Node(math.inf, lower, upper)
        return _Node(solved.objective, lower, upper, solved.point)
