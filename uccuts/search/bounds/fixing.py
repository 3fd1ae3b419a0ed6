"""Leaving out the decisions that the prices show to cost too much."""

from dataclasses import replace

from uccuts.formulation import Fleet
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.bounds.prices.paths import IF_OFF, IF_ON, IF_START, IF_STOP
from uccuts.search.control.board import Board

RESTART = 0.25  # begin again, on a smaller core, once better schedules have cut the gap to this share


def within_regret(fleet: Fleet, guide: Guide, most: float) -> Fleet:
    """It keeps every schedule that costs at most guide.bound + most."""
    barred = guide.regrets > most + 1e-9 * abs(guide.bound)
    fleet = replace(
        fleet, must_off=fleet.must_off | barred[..., IF_ON], must_on=fleet.must_on | barred[..., IF_OFF]
    )
    return fleet.barring(barred[..., IF_START], barred[..., IF_STOP])


def outdated(board: Board, guide: Guide, cutoff: float) -> bool:
    """Whether a core that was made for this cutoff is now much larger than it need be."""
    return board.target - guide.bound < RESTART * (cutoff - guide.bound)
