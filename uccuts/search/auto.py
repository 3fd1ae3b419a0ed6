"""Formulation `auto`: the method, on one screen. docs/methods.md explains each step."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from uccuts.formulation import Formulation, general
from uccuts.search.decomposition import cores
from uccuts.search.decomposition.ascent import Guide, ascend
from uccuts.search.decomposition.neighbourhoods import Neighbourhoods
from uccuts.search.diving import Diver
from uccuts.search.job import Job
from uccuts.search.proof import prove
from uccuts.search.workers import beside

DECOMPOSE_FROM = int(os.environ.get("DF", 1000))  # groups × periods
MOST_PERIODS = 1500  # the one-unit problem needs a table of periods²
SHARE_FOR_SCHEDULES = 0.3  # of a single core


def solve(job: Job, whole: Formulation) -> None:
    board, fleet = job.board, job.fleet
    if len(fleet) < fleet.count.sum():
        board.tell(f"{fleet.count.sum():,} units pooled into {len(fleet):,} groups of twins")
    if fleet.low.size < DECOMPOSE_FROM or fleet.periods > MOST_PERIODS:
        _solve_whole(job, whole)
        return
    with board.during("bounding"):
        board.tell("a bound from prices, unit by unit")
        guide = ascend(job.limited(job.settings.seconds_left() / 2), max(board.gap / 20, 2e-6))
    with board.during("diving"):
        _dive(job, guide)
    if not job.over:
        with board.during("searching"):
            board.tell("branch-and-cut on what the prices leave open, beside a neighbourhood search")
            _solve_core(job, guide)


def _solve_whole(job: Job, whole: Formulation) -> None:
    job.board.tell("a dive in the LP, then branch-and-cut")
    with job.board.during("diving"):
        diver = Diver(job, whole)
        diver.prove_root()
        diver.dive(job.board.gap)
    with job.board.during("searching"):
        prove(job, None, heuristics="H" in os.environ)


def _dive(job: Job, guide: Guide) -> None:
    """In ever wider cores, until one gives a schedule."""
    job.board.tell("a dive in the LP of a small core")
    cells = min(job.fleet.low.size // 3, 20 * job.fleet.periods)
    for fleet in (cores.banded(cores.around_mix(job.fleet, guide, cells), guide.prices), job.fleet):
        if not job.over and not (job.board.best and fleet is job.fleet):
            Diver(job, general(job.system, fleet)).dive(job.board.gap / 2)


def _solve_core(job: Job, guide: Guide) -> None:
    helpers = job.settings.threads // 2
    searches = [
        Neighbourhoods(job.limited(threads=1), guide, np.random.default_rng([job.options.seed, number]))
        for number in range(max(1, helpers))
    ]
    if not helpers:
        prove(job, guide, False, _now_and_then(searches[0].step))
        return
    with beside([search.run for search in searches]):
        prove(job.limited(threads=job.settings.threads - helpers), guide, False)


def _now_and_then(step: Callable[[], None]) -> Callable[[], None]:
    due = time.monotonic() + 3

    def pulse() -> None:
        nonlocal due
        if (began := time.monotonic()) >= due:
            step()
            due = began + (time.monotonic() - began) / SHARE_FOR_SCHEDULES

    return pulse
