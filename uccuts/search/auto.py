"""Formulation `auto`: the method, on one screen. docs/methods.md explains each step."""

from collections.abc import Callable
from functools import partial

from uccuts.formulation import Formulation, general
from uccuts.search.decomposition import cores
from uccuts.search.decomposition.ascent import ascend
from uccuts.search.decomposition.neighbourhoods import Neighbourhoods
from uccuts.search.diving import Diver
from uccuts.search.job import Job
from uccuts.search.proof import prove
from uccuts.search.workers import beside

DECOMPOSE_FROM = 800  # groups × periods
MOST_PERIODS = 1500  # the one-unit problem needs a table of periods²


def solve(job: Job, whole: Formulation) -> None:
    fleet = job.fleet
    if len(fleet) < fleet.count.sum():
        job.board.tell(f"{fleet.count.sum():,} units pooled into {len(fleet):,} groups of twins")
    if fleet.low.size >= DECOMPOSE_FROM and fleet.periods <= MOST_PERIODS:
        _decompose(job)
    else:
        _solve_whole(job, whole)


def _solve_whole(job: Job, whole: Formulation) -> None:
    board, rivals = job.board, min(1, job.settings.threads - 1)
    with board.during("diving", "a dive in the LP"):
        diver = Diver(job, whole)
        diver.prove_root()
        diver.dive(board.gap)
    if job.over:
        return

    def rival(ended: Callable[[], bool]) -> None:
        """Searches differ so much in their luck that a second one beats sharing the first."""
        prove(job.limited(until=ended, threads=1).styled("default", reseed=1))

    with board.during("searching", "branch-and-cut"), beside([rival] * rivals):
        prove(job.limited(threads=job.settings.threads - rivals).styled("brisk"))


def _decompose(job: Job) -> None:
    board, fleet, threads = job.board, job.fleet, job.settings.threads
    with board.during("bounding", "a bound from prices, unit by unit"):
        guide = ascend(job.limited(job.settings.seconds_left() / 2), max(board.gap / 20, 2e-6))
    if job.over:
        return
    with board.during("diving", "a dive in the LP of a small core"):
        Diver(job, general(job.system, cores.for_diving(fleet, guide))).dive(board.gap / 2)
        if not board.best and not job.over:
            Diver(job, general(job.system, fleet)).dive(board.gap / 2)
    if job.over:
        return
    with board.during(
        "searching", "branch-and-cut on what the prices leave open, beside a neighbourhood search"
    ):
        searches = partial(Neighbourhoods, job.limited(threads=1), guide)
        with beside([searches(number).run for number in range(threads // 2)]):
            pulse = searches(0).now_and_then if threads == 1 else lambda: None
            prove(job.limited(threads=threads - threads // 2).styled("proof"), guide, pulse)
