"""Schedules from a warm LP, by fixing what is fractional, large units first.

The small units then fill the gaps. On a large fleet this ends before a solver has finished its first cuts.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Ints
from uccuts.search.control.job import Job
from uccuts.search.dispatch import harvest
from uccuts.search.lp.presolve import Presolved
from uccuts.search.lp.relaxation import WHOLE, Relaxation

COUNTS_FIRST = 3  # the count of a class ranks as a unit so many times the size of its own
PATIENCE = 6.0  # on the meter
RASH = 1.5e-3  # the haste from which a rounding that costs little is taken without a look at the other way
RETRIES = 3  # of a dive that fails while there is no schedule yet


@dataclass(frozen=True, order=True)
class _Node:
    cost: float
    lower: Floats = field(compare=False)  # of the integer columns
    upper: Floats = field(compare=False)
    point: Floats | None = field(compare=False, default=None)


class Diver:
    def __init__(self, job: Job, start: Formulation | Relaxation) -> None:
        """A relaxation must be a presolved one."""
        if isinstance(start, Formulation):
            start = Relaxation.presolved(job.solver, start, job.settings)
        self._job, self._relaxation, formulation, presolved = job, start, start.formulation, start.reduction
        assert isinstance(presolved, Presolved)
        self._places = np.flatnonzero(presolved.model.integer)
        self._columns = presolved.kept[self._places]
        weight, on = np.zeros(len(formulation.model.cost)), formulation.units.on
        weight[on[on != ABSENT]] += formulation.fleet.high[on != ABSENT]
        counts, high = np.broadcast_arrays(formulation.units.class_counts[0], formulation.fleet.high)
        weight[counts[counts != ABSENT]] = COUNTS_FIRST * high[counts != ABSENT]
        self._weight = weight[self._columns]
        lower, upper = presolved.model.lower[self._places], presolved.model.upper[self._places]
        self._loaded = lower, upper
        self._untried: list[_Node] = []
        self.root = self._solve(np.ceil(lower - WHOLE), np.floor(upper + WHOLE))

    def dive(self, haste: float, patience: float | None = None) -> Floats | None:
        """A whole point that beats the board, if the way down from the root leads to one.

        Columns are rounded up many at once while that costs under the share `haste`. After the work
        `patience` the haste grows quickly, so that the dive ends.
        """
        patience = min(PATIENCE, self._job.work_left / 4) if patience is None else patience
        point = self._descend(self.root, haste, patience)
        for _ in range(RETRIES * (self._job.board.best is None)):
            point = self._retry(haste, patience) if point is None else point
        return point

    def offer(self, point: Floats | None) -> None:
        if point is not None:
            harvest(self._job, self._relaxation.formulation, point)

    def keep_trying(self, work: float) -> None:
        """Dive again from the best branches not yet taken."""
        until = self._job.work + work
        while self._untried and self._job.work < until and not self._job.over:
            self.offer(self._retry(0.0, PATIENCE))

    def _retry(self, haste: float, patience: float) -> Floats | None:
        if not self._untried or (node := heapq.heappop(self._untried)).cost >= self._job.board.to_beat:
            return None
        return self._descend(self._solve(node.lower, node.upper), haste, patience)

    def _descend(self, node: _Node, haste: float, patience: float) -> Floats | None:
        batch, began, spent = 8 if haste >= RASH else len(self._columns), self._job.work, 0.0
        while node.point is not None and node.cost < self._job.board.to_beat:
            levels = node.point[self._columns]
            if not len(order := self._candidates(levels)):
                return node.point
            late = min(20.0, 8 * max(0.0, (self._job.work - began) / (patience + 1e-3) - 1))
            allowance = (haste + 1e-4 * (2**late - 1)) * abs(node.cost) - spent
            if (batch := min(batch, len(order))) == 1 or allowance <= 0:
                little = max(1e-7 * abs(node.cost), (haste >= RASH) * 3 * allowance / len(order))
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
