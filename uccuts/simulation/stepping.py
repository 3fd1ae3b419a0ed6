"""Solving one window."""

import time
from collections.abc import Callable
from threading import Event

from uccuts.errors import InputError
from uccuts.options import Options
from uccuts.problem import Progress, Result
from uccuts.search.control.board import Board
from uccuts.search.control.tariff import Lead
from uccuts.search.solving import Run
from uccuts.simulation.pieces import Effort, Piece
from uccuts.simulation.windows import Windows

Reporter = Callable[[Progress], None]


def solve_next(
    windows: Windows, options: Options, stop: Event, draft: Piece | None, report: Reporter | None = None
) -> Piece | Result:
    """The kept part of the next window, or the result that says why there is none.

    `draft` is that of the same periods after another history.
    """
    began, tried = time.monotonic(), None
    lead = Lead(draft.tariff, draft.on) if draft else windows.lead()
    for leniently in (False, True):
        try:
            window = windows.instance(leniently)
        except InputError as error:
            return Result(status="infeasible", reason=str(error))
        if window == tried:
            break
        run, tried = Run(Board(window, options.gap, time.monotonic(), lead), options, stop, report), window
        result = run.result()
        board = run.board
        if result.status != "infeasible":
            break
    if result.objective is None or stop.is_set():
        return Result(status="interrupted") if stop.is_set() else result
    if leniently:
        board.notes.append("a window could not meet its share of a final level or of a sum over the horizon")
    effort = Effort(
        result.status,
        result.bound,
        result.dual_gap,
        result.solver,
        time.monotonic() - began,
        result.nodes,
        result.timings,
        board.methods,
        board.notes,
    )
    return Piece.of(board, windows.whole, windows.kept, effort)
