"""What to do where the earlier windows have left one no schedule, or no way to serve its load.

The plan is a relaxation, so it can promise too much. Then the last 1, 2, 4... windows are taken back, and
solved as one with the window that failed. At worst that is the whole horizon, so a simulation of an instance
that has a schedule ends with one.
"""

from collections.abc import Iterator
from dataclasses import replace

from uccuts.components.link.record import is_delayed
from uccuts.problem import Instance, Result
from uccuts.search.control.warm_start import WarmStart
from uccuts.simulation.pieces import Piece
from uccuts.simulation.stepping import NOTICEABLE, Stepper
from uccuts.simulation.windows import Foresight, Windows

MOST_FOR_SHEDDING = 16  # windows that are taken back to serve load


class Recovery:
    def __init__(self) -> None:
        self._hopeless = False  # whether the instance is known to have no schedule

    def mended(
        self, windows: Windows, found: Piece | Result, stepper: Stepper
    ) -> tuple[Windows, Piece | Result]:
        """`found` is what the next window gave. Returns a piece, with the windows that it follows."""
        if isinstance(found, Piece):
            return _serving_load(windows, found, stepper)
        if found.status != "infeasible":
            return windows, found
        self._hopeless = self._hopeless or windows.is_whole or windows.horizon.has_no_schedule
        # A window at its best lacks what earlier ones could have sent along a link.
        can_tell = not any(map(is_delayed, windows.whole.links))
        failed = windows
        for longer in () if self._hopeless else _ever_longer(windows):
            if can_tell and _search(failed.at_best(unit_history=False), stepper).status == "infeasible":
                break
            found, failed = stepper.solve(longer), longer
            if isinstance(found, Piece):
                return longer, _noted(found, "had no schedule")
            if found.status != "infeasible":
                return windows, found
        # Going on without foresight keeps the most periods, and ends at the limit that cannot be met.
        self._hopeless = True
        return windows, stepper.attempt(windows, Foresight.NONE)


def _ever_longer(windows: Windows) -> Iterator[Windows]:
    pieces = 1
    while pieces < 2 * len(windows.pieces):
        yield windows.merged(min(pieces, len(windows.pieces)))
        pieces *= 2
    # Only then are the first levels, and the last flows, free again.
    if any(store.cyclic for store in windows.whole.storage) or any(
        link.cyclic for link in windows.whole.links
    ):
        yield windows.merged(len(windows.pieces), to_the_end=True)


def _serving_load(windows: Windows, found: Piece, stepper: Stepper) -> tuple[Windows, Piece | Result]:
    """Take windows back if load is shed for want of what they used, and the plan did without that."""
    if found.shed <= NOTICEABLE or not windows.horizon.long_term or not (plan := windows.horizon.first_plan):
        return windows, found
    before = sum(piece.shed for piece in windows.pieces)
    if before + found.shed <= plan.shed + NOTICEABLE:
        return windows, found
    at_best = _search(windows.at_best(unit_history=True), stepper)
    unavoidable = sum(sum(series[: found.periods]) for series in at_best.shed.values())
    best, least = (windows, found), before + found.shed
    for longer in _ever_longer(windows):
        if (
            least <= before + unavoidable + NOTICEABLE
            or longer.kept > found.periods + MOST_FOR_SHEDDING * windows.step
        ):
            break
        if isinstance(piece := stepper.solve(longer), Piece):
            shed = piece.shed + sum(each.shed for each in longer.pieces)
            if shed < least - NOTICEABLE:
                best, least = (longer, _noted(piece, "shed load")), shed
    return best


def _search(instance: Instance, stepper: Stepper) -> Result:
    return stepper.run(instance, WarmStart(), replace(stepper.options, prices=False)).result(explained=False)


def _noted(piece: Piece, cause: str) -> Piece:
    note = f"a window {cause}, so it was solved again with those before it, as {piece.periods:,} periods"
    return replace(piece, effort=replace(piece.effort, notes=[*piece.effort.notes, note]))
