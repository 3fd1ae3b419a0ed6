"""Formulation `auto`: the method, on one screen. docs/methods.md explains each step."""

from collections.abc import Callable

from uccuts.formulation import Formulation, general
from uccuts.search.bounds.prices.ascent import Guide, ascend
from uccuts.search.bounds.proof import prove
from uccuts.search.control.job import Job
from uccuts.search.control.workers import beside
from uccuts.search.dispatch import dispatch
from uccuts.search.schedules import cores
from uccuts.search.schedules.diving import Diver
from uccuts.search.schedules.neighbourhoods import Neighbourhoods
from uccuts.search.schedules.rolling import ROLL_FROM, roll

DECOMPOSE_FROM = 800  # groups × periods
ROUGH_GAP = 2e-3  # from here on, a dive may use coarse costs
MOST_PERIODS = 1500  # to decompose: the one-unit problem needs a table of periods²


def solve(job: Job, whole: Formulation) -> None:
    board, fleet, guide = job.board, job.fleet, None
    if len(fleet) < fleet.count.sum():
        board.tell(f"{fleet.count.sum():,} units pooled into {len(fleet):,} groups of twins")
    if fleet.low.size >= DECOMPOSE_FROM and fleet.periods <= MOST_PERIODS:
        with board.during("bounding", "a bound from prices, unit by unit"), board.tolerating("pricing"):
            hurried = job.limited(job.settings.seconds_left() / 3)
            guide = ascend(hurried, max(board.gap / 20, 2e-6), crawl=board.gap / 10)
    if guide and not job.over:
        with board.during("diving", "a dive in the LP of a small core"), board.tolerating("a dive"):
            _dive_in_core(job, guide)
    if not board.best and not job.over:
        with board.during("diving", "a dive in the LP"), board.tolerating("a dive"):
            _dive_in_whole(job, whole)
    if not job.over:
        with board.during("searching"):
            _search_core(job, guide) if guide else _race(job)


def _dive_in_core(job: Job, guide: Guide) -> None:
    board, core = job.board, cores.for_diving(job.fleet, guide)
    congested = job.system.grid.has_limits  # its dive may not end, so leave time for a simpler schedule
    rough = board.gap >= ROUGH_GAP or not guide.converged or congested
    share = job.limited(job.settings.seconds_left() / 2) if congested else job
    roll(share, general(job.system, core.coarse() if rough else core), board.gap / 4)
    if board.best and not job.over:
        dispatch(job, board.best.schedule.on)  # without the core's narrow bands


def _dive_in_whole(job: Job, whole: Formulation) -> None:
    if job.system.grid.has_limits and job.fleet.low.size >= DECOMPOSE_FROM:
        dispatch(
            job, ~job.fleet.must_off[job.fleet.group_of]
        )  # a congested LP is slow, so have something to show
    if job.fleet.periods >= ROLL_FROM:
        roll(job, general(job.system, job.fleet.coarse()), job.board.gap / 2)
        return
    diver = Diver(job, whole.with_limits(job.system.grid.watched))
    if diver.root.point is not None:
        job.board.prove(diver.root.cost)
        diver.offer(diver.dive(job.board.gap))


def _search_core(job: Job, guide: Guide) -> None:
    job.board.tell("branch-and-cut on what the prices leave open, beside a neighbourhood search")
    spare = job.settings.threads // 2
    searches = [Neighbourhoods(job.limited(threads=1), guide, number) for number in range(max(1, spare))]
    with beside([search.run for search in searches[:spare]]):
        pulse = (lambda: None) if spare else searches[0].now_and_then
        pulse()
        prover = job.limited(threads=job.settings.threads - spare)
        prove(prover.styled("proof" if job.fleet.low.size > cores.LARGE else "lean"), guide, pulse)


def _race(job: Job) -> None:
    """Searches differ so much in their luck that a second one is the best use of a second core."""
    job.board.tell("branch-and-cut")
    rivals = min(1, job.settings.threads - 1)

    def rival(ended: Callable[[], bool]) -> None:
        prove(job.limited(until=ended, threads=1).styled("default", reseed=1))

    with beside([rival] * rivals):
        prove(job.limited(threads=job.settings.threads - rivals).styled("brisk"))
