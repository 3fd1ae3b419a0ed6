"""Speculative windows: spare threads begin further on in the horizon, without history, and solve from there.

A fleet soon forgets how it began. Once the true history has met that of a speculative window, this window
and those after it are answers to the true ones.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise
from statistics import median
from threading import Event, Lock
from typing import Self

from uccuts import machine
from uccuts.errors import InputError, SolverError
from uccuts.options import Options
from uccuts.search.control.workers import Worker
from uccuts.simulation.pieces import Piece, SpeculativeWindow
from uccuts.simulation.stepping import Stepper
from uccuts.simulation.windows import Windows

SHORTEST = 6  # windows that a thread must have before it, as the first few are solved again
SLOW = 0.3  # seconds: a quicker window is mostly Python, which one thread runs at a time
MOST = 7  # threads, for the same reasons


@dataclass
class _Speculator:
    windows: Windows
    stop: Event


class Speculation:
    def __init__(
        self,
        options: Options,
        speculative_windows: dict[int, SpeculativeWindow],
        keep: Callable[[int, SpeculativeWindow], None],
        stepper: type[Stepper] = Stepper,
    ) -> None:
        """Windows are filed under the number of periods before them. `keep` is told of each new one."""
        self._options, self._threads = options, options.threads or machine.cores()
        self._solved, self._keep, self._lock = speculative_windows, keep, Lock()
        self._running: dict[Worker, _Speculator] = {}
        self._failed, self._stepper = False, stepper

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            for speculator in self._running.values():
                speculator.stop.set()

    @property
    def periods_drafted(self) -> int:
        with self._lock:
            return sum(speculative.piece.periods for speculative in self._solved.values())

    def take(self, done: int) -> SpeculativeWindow | None:
        """The simulation has come to this window, so a thread that is still there gives way."""
        with self._lock:
            for speculator in self._running.values():
                if speculator.windows.done <= done and done not in self._solved:
                    speculator.stop.set()
            return self._solved.pop(done, None)

    def send(self, windows: Windows) -> Options:
        """Each spare thread goes to the middle of the longest stretch that is left.

        Returns the options for the next window, with the threads that remain.
        """
        self._running = {
            worker: speculator for worker, speculator in self._running.items() if not worker.wait(0)
        }
        recent = list(islice(filter(None, (piece.effort.seconds for piece in reversed(windows.pieces))), 5))
        useful = recent and median(recent) >= SLOW and not (windows.horizon.sums_cross_seams or self._failed)
        while useful and len(self._busy) < min(self._threads - 1, MOST) and (start := self._middle(windows)):
            try:
                speculator = _Speculator(windows.ahead(start), Event())
            except InputError:
                self._failed = True
                break
            with self._lock:
                self._running[Worker(partial(self._solve_ahead, speculator))] = speculator
        return replace(self._options, threads=self._threads - len(self._busy))

    @property
    def _busy(self) -> list[_Speculator]:
        return [speculator for speculator in self._running.values() if not speculator.stop.is_set()]

    def _middle(self, windows: Windows) -> int | None:
        with self._lock:
            taken = {windows.done, *self._solved, *(speculator.windows.done for speculator in self._busy)}
        marks = sorted({*taken, max(windows.done, windows.last_start)})
        first, last = max(pairwise(marks), key=lambda pair: pair[1] - pair[0], default=(0, 0))
        half = (last - first) // windows.step // 2
        return first + half * windows.step if half >= SHORTEST else None

    def _solve_ahead(self, speculator: _Speculator) -> None:
        """Up to where another has been. What fails here may not fail after the true history."""
        windows, options = speculator.windows, replace(self._options, threads=1, verbose=False)
        while windows.done < windows.whole.periods and windows.done not in self._solved:
            found = None
            with suppress(InputError, SolverError):
                origin, found = windows.fingerprint(), self._stepper(options, speculator.stop).solve(windows)
            with self._lock:
                if speculator.stop.is_set():
                    return
                if not (isinstance(found, Piece) and origin):
                    self._failed = True
                    return
                self._solved[windows.done] = speculative = SpeculativeWindow(origin, found)
                self._keep(windows.done, speculative)
                windows.advance(found)
                if any(
                    other is not speculator and other.windows.done == windows.done for other in self._busy
                ):
                    return
