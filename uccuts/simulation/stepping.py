"""Solving one window."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event

from uccuts.errors import InputError
from uccuts.options import Options
from uccuts.problem import Instance, Progress, Result
from uccuts.search.control.proving import ProvingState
from uccuts.search.control.warm_start import WarmStart
from uccuts.search.solving import Run
from uccuts.simulation.pieces import Effort, Piece
from uccuts.simulation.windows import Foresight, Windows

Reporter = Callable[[Progress], None]
NOTICEABLE = 1e-3  # MW of shed load


@dataclass(frozen=True)
class Stepper:
    options: Options
    stop: Event
    report: Reporter | None = None

    def solve(self, windows: Windows, speculative: Piece | None = None) -> Piece | Result:
        """The kept part of the next window, or the result that has none. No target is worth shedding load."""
        found = self.attempt(windows, Foresight.TARGETS, speculative)
        if isinstance(found, Piece) and found.shed > NOTICEABLE and windows.has_targets:
            other = self.attempt(windows, Foresight.VALUES, found)
            if isinstance(other, Piece) and other.shed < found.shed - NOTICEABLE:
                return other
        return found

    def attempt(
        self, windows: Windows, foresight: Foresight, speculative: Piece | None = None
    ) -> Piece | Result:
        """A window without foresight is the user's own, so only its failure is explained."""
        began, warm_start = time.monotonic(), windows.warm_start(foresight, speculative)
        try:
            window = windows.instance(foresight)
        except InputError as error:
            return Result(status="infeasible", reason=str(error))
        steered = foresight == Foresight.TARGETS and windows.has_targets and bool(self.options.prices)
        run = pricing = self.run(
            window, warm_start, replace(self.options, prices=True) if steered else self.options
        )
        result = priced = run.result(explained=foresight == Foresight.NONE)
        if run.state.best and steered:
            pricing = self.run(windows.instance(Foresight.VALUES), warm_start, self.options)
            priced = pricing.priced(run.state.best.schedule)
        if result.objective is None or self.stop.is_set():
            return Result(status="interrupted") if self.stop.is_set() else result
        effort = Effort(
            result.status,
            result.bound,
            priced.dual_gap,
            result.solver,
            time.monotonic() - began,
            result.nodes,
            result.timings,
            run.state.methods,
            result.notes + [note for note in priced.notes if "prices" in note and note not in result.notes],
        )
        return Piece.of(run.state, pricing.state, windows.whole, windows.done, windows.kept, effort)

    def run(self, window: Instance, warm_start: WarmStart, options: Options) -> Run:
        return Run(
            ProvingState(window, options.gap, time.monotonic(), warm_start), options, self.stop, self.report
        )
