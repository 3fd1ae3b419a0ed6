"""The ways to a first good schedule, and which of them an instance takes."""

from collections.abc import Callable
from functools import partial
from threading import Event

import numpy as np

from uccuts.formulation import general
from uccuts.linear import Bools
from uccuts.search.bounds.branching import improve
from uccuts.search.bounds.lp_bound import whole_lp
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.bounds.prices.climb import Climb
from uccuts.search.control.job import Job
from uccuts.search.control.workers import Crew
from uccuts.search.dispatch import dispatch, redispatch
from uccuts.search.schedules import cores
from uccuts.search.schedules.diving import Diver
from uccuts.search.schedules.price_dive import (
    MOST_HASTE,
    PriceDive,
    congested,
    few_twins,
    lps_are_quick,
    suits,
)
from uccuts.search.schedules.rolling import ROLL_FROM, roll
from uccuts.search.schedules.rounding import nearest, round_up

HASTY, CAREFUL = 1e-3, 2e-4  # the haste of a dive
NARROW, WIDE = 6, 30  # cells of each period that a dive's core frees for being in doubt
COMPLETING = 1.0  # the work for completing the mix
FAR = 4  # times the gap: where LPs are quick, neighbourhoods mend a schedule that is no further off
POOR = 0.02  # the gap from which a schedule of the window before is not worth keeping


class Early:
    """Schedules while the bound rises: its first mix is rounded, and a spare thread dives in the next."""

    def __init__(self, job: Job, crew: Crew) -> None:
        self._job, self._crew, self._rounded = job, crew, False
        crew.offer(lambda: job.board.verifier)  # on a network, it takes a while to make
        if (lead := job.board.lead) and lead.on is not None:
            job.board.tell("the schedule of the window before")
            crew.do(partial(self._carry_on, lead.on))

    def _carry_on(self, on: Bools) -> None:
        job = self._job.apart() if self._crew.size else self._job
        with job.board.tolerating("the schedule of the window before"):
            dispatch(job, nearest(job.fleet.separated(), np.where(on, 0.5, -0.5)))

    def take(self, climb: Climb) -> None:
        if not self._rounded:
            self._rounded = True
            climb.teach(self._job.system.watch)
            self._job.board.tell("the prices' choice rounded up")
            self._crew.do(lambda: self._round(climb))
        elif congested(self._job, len(climb.dual.limits)):
            self._crew.do(lambda: self._round(climb))
            self._crew.offer(
                lambda: _dive(self._job.apart(), climb, HASTY if self._job.board.best else MOST_HASTE)
            )

    def _round(self, climb: Climb) -> None:
        board = self._job.board
        if board.best and not (board.lead and board.cost > climb.best.bound + POOR * climb.scale):
            return
        job = self._job.apart() if self._crew.size else self._job
        with job.board.tolerating("rounding"):
            round_up(job, climb.mix, climb.needed if len(climb.dual.limits) else None)


def from_prices(job: Job, guide: Guide, aside: Job, crew: Crew, busy: int = 0) -> None:
    """Search near the convex hull's optimum. If that fails, round it, and then dive without a core.

    So many of the crew are `busy` with something else.
    """
    board = job.board
    if job.over:
        return
    ways, ended, spare = _ways(job, guide), Event(), crew.size - busy
    for way in ways[1 : 1 + spare]:
        crew.offer(partial(way, aside.apart(), guide))
    rival = aside if suits(job, guide) else aside.limited(until=ended.is_set)
    for number in range((1 + spare - len(ways)) * few_twins(job, guide)):  # dives differ in their luck
        random = np.random.default_rng([job.options.seed, number])
        crew.offer(partial(_dive, rival.apart(), guide.climb, 2 * CAREFUL, random))
    near = guide.bound + FAR * lps_are_quick(job, guide) * board.gap * board.scale
    for way in (ways[0], *ways[1 + spare :]):
        way(job, guide)
        if job.over or board.closed or board.cost <= near:
            break
    ended.set()
    if not board.best or board.cost > guide.bound + 0.01 * board.scale:
        round_up(job, guide.mix)
    if not board.best and not job.over:
        _dive(job, guide.climb, HASTY, np.random.default_rng(job.options.seed))


def _ways(job: Job, guide: Guide) -> list[Callable[[Job, Guide], None]]:
    """The quickest first. Spare threads take the next ones."""
    narrow, wide = (partial(_dive_in_core, doubtful=cells) for cells in (NARROW, WIDE))
    if suits(job, guide):
        return [_dive_in_prices]
    if job.board.gap >= cores.WIDE_GAP:
        return [narrow]
    if job.fleet.periods >= ROLL_FROM or not guide.converged:
        return [wide]
    return [_complete_mix if lps_are_quick(job, guide) else narrow, wide]


def _dive_in_prices(job: Job, guide: Guide) -> None:
    job.board.tell("a dive in the prices")
    _dive(job, guide.climb, CAREFUL)


def _complete_mix(job: Job, guide: Guide) -> None:
    job.board.tell("branch-and-cut on what the prices' mix leaves fractional")
    core = cores.banded(cores.around(job.fleet, guide.mix), guide.prices)
    core = core.coarse(cores.outputs(core, guide.prices))
    with job.board.tolerating("completing the mix"):
        improve(job.limited(COMPLETING), guide.tightened(job.counted(core)))
        redispatch(job)


def _dive_in_core(job: Job, guide: Guide, doubtful: int) -> None:
    gap, core = job.board.gap, cores.for_diving(job.fleet, guide, doubtful)
    job.board.tell("a dive in the LP of a small core")
    rough = gap >= cores.ROUGH_GAP or not guide.converged
    core = core.coarse(None if rough else cores.outputs(core, guide.prices))
    counts = not rough and lps_are_quick(job, guide)
    haste = min(gap / 4, HASTY) if gap < cores.WIDE_GAP else min(0.3 * gap, 3 * HASTY)
    with job.board.tolerating("a dive"):
        roll(job, guide.tightened(job.counted(core) if counts else general(job.system, core)), haste)
        redispatch(job)


def from_lp(job: Job) -> None:
    if job.over:
        return
    job.board.tell("a dive in the LP")
    if job.fleet.periods >= ROLL_FROM:
        roll(job, general(job.system, job.fleet.coarse()), job.board.gap / 2)
        return
    diver = Diver(job, whole_lp(job))
    diver.offer(diver.dive(job.board.gap))


def _dive(job: Job, climb: Climb, haste: float, random: np.random.Generator | None = None) -> None:
    with job.board.tolerating("a dive"):
        PriceDive(job, climb, haste, random).run()
