"""The loop over the windows."""

import time
from dataclasses import replace
from threading import Event

from uccuts.errors import SolverError
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Progress, Result
from uccuts.problem.actual import what_happens
from uccuts.simulation.horizon import Horizon
from uccuts.simulation.joining import finished, unfinished
from uccuts.simulation.journal import Journal
from uccuts.simulation.living import LivedWindows, LivingStepper, UncertainHorizon, lived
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
    actual: Instance | None = None,
    outages: bool = False,
    progress: Reporter | None = None,
    stop: Event | None = None,
    began: float | None = None,
) -> Result:
    """`actual` has been `matched` to the instance. Setting `stop` interrupts."""
    stop = stop or Event()
    began = time.monotonic() if began is None else began
    happening, recovery = None, Recovery()
    if actual or outages or instance.scenarios:
        happening = what_happens(instance, actual, options.seed if outages else None)
        windows: Windows = LivedWindows(UncertainHorizon(instance, happening, rolling, options, stop))
    else:
        windows = Windows(Horizon(instance, rolling, options, stop))
    stepper = LivingStepper if happening else Stepper

    def report(now: Progress) -> None:
        if progress:
            now = replace(now, periods_done=windows.done, periods_drafted=speculation.periods_drafted)
            progress(replace(now, seconds=time.monotonic() - began))

    for piece in journal.resume(instance, options, rolling, happening):
        windows.advance(piece)
    earlier, outcome = sum(piece.effort.seconds for piece in windows.pieces), None
    with Speculation(
        options, journal.speculative_windows(windows.done), journal.add_speculative, stepper
    ) as speculation:
        while windows.done < instance.periods and not outcome:
            try:
                found = _next(windows, speculation, stepper(options, stop, report))
                if not happening:  # what has happened cannot be taken back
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
    if isinstance(windows, LivedWindows):
        return lived(windows, options, rolling, since, outcome, actual is not None, outages)
    if outcome:
        return unfinished(windows, options, rolling, since, outcome)
    return finished(windows, options, rolling, since)


def _next(windows: Windows, speculation: Speculation, stepper: Stepper) -> Piece | Result:
    assert stepper.report
    if stepper.stop.is_set():
        return Result(status="interrupted")
    speculative = speculation.take(windows.done)
    if speculative and speculative.origin == windows.fingerprint():
        stepper.report(Progress("taking a speculative window", 0, None, None, None))
        effort = speculative.piece.effort
        methods = [*effort.methods, "windows solved ahead by spare threads"]
        return replace(speculative.piece, effort=replace(effort, seconds=0.0, methods=methods))
    stepper.report(Progress("planning", 0, None, None, None))
    return replace(stepper, options=speculation.send(windows)).solve(
        windows, speculative.piece if speculative else None
    )
