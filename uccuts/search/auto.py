"""Formulation `auto`: the method, on one screen. docs/methods.md explains each step."""

from concurrent.futures import Future
from functools import partial

from uccuts.machine import serial_blas
from uccuts.search.bounds.counting import Counting
from uccuts.search.bounds.prices.ascent import Guide, ascend, price_roughly, with_cuts
from uccuts.search.bounds.proof import prove, race
from uccuts.search.control.job import Job
from uccuts.search.control.workers import Crew
from uccuts.search.schedules import cores, first, price_dive
from uccuts.search.schedules.neighbourhoods import Neighbourhoods

DECOMPOSE_FROM = 400  # groups × periods
MOST_PERIODS = 1500  # to decompose: the one-unit problem needs a table of periods²


def solve(job: Job) -> None:
    board, fleet, guide, cutting = job.board, job.fleet, None, None
    if len(fleet) < fleet.count.sum():
        board.tell(f"{fleet.count.sum():,} units pooled into {len(fleet):,} groups of twins")
    with serial_blas(), Crew(job.settings.threads - 1) as crew:
        aside = job.limited(until=crew.ended, threads=1)
        if board.lead and len(fleet) and fleet.low.size < DECOMPOSE_FROM:
            with board.during("bounding"), board.tolerating("pricing"):
                price_roughly(job.limited(job.work_left / 4))
        elif fleet.low.size >= DECOMPOSE_FROM and fleet.periods <= MOST_PERIODS:
            with board.during("bounding"), board.tolerating("pricing"):
                early = first.Early(aside, crew)
                tolerance = _tolerance(job) * (1 if board.gap < cores.WIDE_GAP else 3)
                guide = ascend(job.limited(job.work_left / 2), tolerance, early.take, _cuts_first(job))
            board.tell("a bound from prices, unit by unit" if guide else "")
        with board.during("diving"), board.tolerating("a dive"):
            if guide:
                cutting = _cut_aside(job, guide, aside, crew)
                first.from_prices(job, guide, aside, crew, busy=cutting is not None)
            if not board.best:
                first.from_lp(job)
        if not job.over:
            with board.during("searching"):
                _search_core(job, guide, cutting, aside, crew) if guide else race(job, aside, crew)


def _cuts_first(job: Job) -> bool:
    """A wide gap, or a large fleet without lines, seldom needs them."""
    return job.board.gap < cores.WIDE_GAP and (
        job.system.grid.has_limits or job.fleet.low.size <= cores.LARGE
    )


def _tolerance(job: Job) -> float:
    return max(job.board.gap / 20, 2e-6)


def _with_cuts(job: Job, guide: Guide) -> Guide:
    with job.board.tolerating("pricing"):
        return with_cuts(job.limited(job.work_left / 4), guide, _tolerance(job))
    return guide


def _cut_aside(job: Job, guide: Guide, aside: Job, crew: Crew) -> Future[Guide] | None:
    """At a wide gap, a higher bound is worth more to a spare thread than a rival dive."""
    if not crew.size or job.board.gap < cores.WIDE_GAP or price_dive.suits(job, guide):
        return None
    return crew.submit(partial(_with_cuts, aside.apart(), guide))


def _search_core(job: Job, guide: Guide, cutting: Future[Guide] | None, aside: Job, crew: Crew) -> None:
    """Half of the threads search neighbourhoods, and the others prove. A single one takes turns."""
    spare, quick = job.settings.threads // 2, price_dive.lps_are_quick(job, guide)
    for number in range(0 if quick else spare):
        crew.offer(Neighbourhoods(aside.apart(), guide, 1 + number).run)
    if cutting:
        Neighbourhoods(job.limited(until=cutting.done, threads=1), guide, 0).run()
    guide = cutting.result() if cutting and cutting.done() else _with_cuts(job, guide)
    own = Neighbourhoods(job.limited(threads=1), guide, 0)
    if price_dive.suits(job, guide):  # branch-and-cut is slow there, so let it begin from the least gap
        own.while_fruitful()
    pulse = (lambda mix=None: None) if spare else own.now_and_then
    pulse()
    if quick:
        job.board.tell("a tree on the counts of like units, beside a neighbourhood search")
        counting = Counting(guide)
        for number in range(crew.size):
            crew.offer(partial(_help, aside.apart(), guide, counting, number < spare, 1 + number))
        with job.board.tolerating("the tree on counts"):
            counting.work(job.limited(threads=1), pulse)
    if not (job.over or job.board.closed):
        job.board.tell("branch-and-cut on what the prices leave open, beside a neighbourhood search")
        prover = job.limited(threads=job.settings.threads - spare)
        prove(prover.styled("proof" if job.fleet.low.size > cores.LARGE else "lean"), guide, pulse, quick)


def _help(job: Job, guide: Guide, counting: Counting, searching: bool, number: int) -> None:
    """A thread that is `searching` neighbourhoods gives the tree more of its time the less they gain."""
    near = Neighbourhoods(job, guide, number)
    pulse = near.now_and_then if searching else lambda mix=None: None
    pulse()
    with job.board.tolerating("the tree on counts"):
        counting.work(job, pulse)
    if searching:
        near.run()
