"""The loop over the windows."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from uccuts.errors import InputError, SolverError
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Progress, Result
from uccuts.search.control.board import Board
from uccuts.search.solving import Run
from uccuts.simulation.joining import finished, unfinished
from uccuts.simulation.journal import Journal
from uccuts.simulation.pieces import Effort, Piece
from uccuts.simulation.windows import Windows

Reporter = Callable[[Progress], None]


def roll(
    instance: Instance,
    options: Options,
    rolling: Rolling,
    journal: Journal,
    *,
    progress: Reporter | None = None,
    stop: Event | None = None,
    began: float | None = None,
) -> Result:
    """Setting `stop` interrupts."""
    windows, stop = Windows(instance, rolling), stop or Event()
    began = time.monotonic() if began is None else began

    def report(now: Progress) -> None:
        if progress:
            progress(replace(now, seconds=time.monotonic() - began, periods_done=windows.done))

    for piece in journal.resume(instance, options, rolling):
        windows.advance(piece)
    earlier, outcome = sum(piece.effort.seconds for piece in windows.pieces), None
    while windows.done < instance.periods and not outcome:
        try:
            found = Result(status="interrupted") if stop.is_set() else _next(windows, options, report, stop)
        except KeyboardInterrupt:
            found = Result(status="interrupted")
        except SolverError as error:
            raise SolverError(f"{windows.name}: {error}") from error
        if isinstance(found, Piece):
            journal.add(found)
            windows.advance(found)
        else:
            outcome = found
    report(Progress("joining the windows", 0, None, None, None))
    since = began - earlier
    return (
        unfinished(windows, options, rolling, since, outcome)
        if outcome
        else finished(windows, options, rolling, since)
    )


def _next(windows: Windows, options: Options, report: Reporter, stop: Event) -> Piece | Result:
    """The kept part of the next window, or the result that says why there is none."""
    began, tried = time.monotonic(), None
    for leniently in (False, True):
        try:
            window = windows.instance(leniently)
        except InputError as error:
            return Result(status="infeasible", reason=str(error))
        if window == tried:
            break
        board, tried = Board(window, options.gap, time.monotonic(), windows.lead()), window
        result = Run(board, options, stop, report).result()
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
