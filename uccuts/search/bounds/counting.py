"""The first try at a proof: our own tree on what the prices leave open, while it makes headway."""

import math
from collections.abc import Callable
from threading import Event, Lock

from uccuts.linear import Floats
from uccuts.search.bounds.fixing import outdated, within_regret
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.bounds.tree import Brancher, Tree
from uccuts.search.control.job import Job

TURN = 0.2  # of work, between looks at the board
FIRST_VERDICT = 12.0  # the work that a tree may do before its progress is judged
STALLED = 0.88  # the share of what it lacks that twice the work must get below


class Counting:
    """Every thread that calls `work` grows the same tree."""

    def __init__(self, guide: Guide) -> None:
        self._guide, self._lock, self._given_up = guide, Lock(), Event()
        self._tree: Tree | None = None
        self._outside = math.inf  # no schedule that the tree's core leaves out costs less

    def work(self, job: Job, pulse: Callable[[Floats | None], None]) -> None:
        """`pulse` is called between turns, with what a node had on."""
        try:
            while job.board.best and not (job.over or job.board.closed or self._given_up.is_set()):
                self._grow(job, *self._current(job), pulse)
        finally:
            self._given_up.set()

    def _current(self, job: Job) -> tuple[Tree, float]:
        guide, board = self._guide, job.board
        with self._lock:
            if not self._tree or outdated(board, guide, self._outside):
                self._outside = board.cutoff
                core = within_regret(job.fleet, guide, self._outside - guide.bound)
                self._tree = Tree(guide.tightened(job.counted(core)), lambda: board.cutoff)
            return self._tree, self._outside

    def _grow(self, job: Job, tree: Tree, outside: float, pulse: Callable[[Floats | None], None]) -> None:
        """Until another tree is due, or none."""
        board = job.board
        job = job.limited(until=lambda: self._given_up.is_set() or outdated(board, self._guide, outside))
        brancher, spent, look, lacked = Brancher(job, tree), 0.0, FIRST_VERDICT / 2, math.inf
        while not (job.over or board.closed):
            began = job.work
            brancher.grow(TURN)
            board.prove(min(tree.bound, outside))
            spent += job.work - began
            lacking, judged = board.cutoff - board.bound, spent >= look
            if tree.ended or tree.stuck < board.cutoff or (judged and lacking > STALLED * lacked):
                self._given_up.set()
            if judged:
                look, lacked = 2 * spent, lacking
            if not (job.over or board.closed):
                pulse(brancher.mix)
