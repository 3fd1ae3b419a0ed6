"""The loop over the windows."""

import time
from dataclasses import replace
from threading import Event

from uccuts.errors import SolverError
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Progress, Result
from uccuts.simulation.horizon import Horizon
from uccuts.simulation.joining import finished, unfinished
from uccuts.simulation.journal import Journal
from uccuts.simulation.pieces import Piece
from uccuts.simulation.recovery import Recovery
from uccuts.simulation.speculation import Speculation
from uccuts.simulation.stepping import Reporter, Stepper
from uccuts.simulation.windows import Windows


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
    stop = stop or Event()
    began = time.monotonic() if began is None else began
    windows, recovery = Windows(Horizon(instance, rolling, options, stop)), Recovery()

    def report(now: Progress) -> None:
        if progress:
            now = replace(now, periods_done=windows.done, periods_drafted=speculation.periods_drafted)
            progress(replace(now, seconds=time.monotonic() - began))

    for piece in journal.resume(instance, options, rolling):
        windows.advance(piece)
    earlier, outcome = sum(piece.effort.seconds for piece in windows.pieces), None
    with Speculation(
        options, journal.speculative_windows(windows.done), journal.add_speculative
    ) as speculation:
        while windows.done < instance.periods and not outcome:
            try:
                found = _next(windows, speculation, report, stop)
                windows, found = recovery.mended(windows, found, Stepper(options, stop, report))
            except KeyboardInterrupt:
                found = Result(status="interrupted")
            except SolverError as error:
                raise SolverError(f"{windows.name}: {error}") from error
            if isinstance(found, Piece):
                journal.keep(len(windows.pieces))
                journal.add(found, windows.done)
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


def _next(windows: Windows, speculation: Speculation, report: Reporter, stop: Event) -> Piece | Result:
    if stop.is_set():
        return Result(status="interrupted")
    speculative = speculation.take(windows.done)
    if speculative and speculative.origin == windows.fingerprint():
        report(Progress("taking a speculative window", 0, None, None, None))
        effort = speculative.piece.effort
        methods = [*effort.methods, "windows solved ahead by spare threads"]
        return replace(speculative.piece, effort=replace(effort, seconds=0.0, methods=methods))
    report(Progress("planning", 0, None, None, None))
    return Stepper(speculation.send(windows), stop, report).solve(
        windows, speculative.piece if speculative else None
    )
