"""Spare threads that begin further on, without history, and leave drafts of the windows there.

A fleet soon forgets how it began. Once the true history has met a draft's, that draft and those after it
are answers to the true windows.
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
from uccuts.simulation.pieces import Draft, Piece
from uccuts.simulation.stepping import Stepper
from uccuts.simulation.windows import Windows

SHORTEST = 6  # windows that a scout must have before it, as the first few are solved again
SLOW = 0.3  # seconds: a quicker window is mostly Python, which one thread runs at a time
MOST = 7  # scouts, for the same reasons


@dataclass
class _Scout:
    windows: Windows
    stop: Event


class Scouts:
    def __init__(
        self, options: Options, drafts: dict[int, Draft], keep: Callable[[int, Draft], None]
    ) -> None:
        """Drafts are filed under the number of periods before them. `keep` is told of each new one."""
        self._options, self._threads = options, options.threads or machine.cores()
        self._drafts, self._keep, self._lock = drafts, keep, Lock()
        self._out: dict[Worker, _Scout] = {}
        self._failed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            for scout in self._out.values():
                scout.stop.set()

    @property
    def periods_drafted(self) -> int:
        with self._lock:
            return sum(draft.piece.periods for draft in self._drafts.values())

    def take(self, done: int) -> Draft | None:
        """The simulation has come to this window, so a scout that is still there gives way."""
        with self._lock:
            for scout in self._out.values():
                if scout.windows.done <= done and done not in self._drafts:
                    scout.stop.set()
            return self._drafts.pop(done, None)

    def send(self, windows: Windows) -> Options:
        """Each spare thread goes to the middle of the longest stretch that is left.

        Returns the options for the next window, with the threads that remain.
        """
        self._out = {worker: scout for worker, scout in self._out.items() if not worker.wait(0)}
        recent = list(islice(filter(None, (piece.effort.seconds for piece in reversed(windows.pieces))), 5))
        useful = recent and median(recent) >= SLOW and not (windows.horizon.budgets or self._failed)
        while useful and len(self._busy) < min(self._threads - 1, MOST) and (start := self._middle(windows)):
            try:
                scout = _Scout(windows.ahead(start), Event())
            except InputError:
                self._failed = True
                break
            with self._lock:
                self._out[Worker(partial(self._roam, scout))] = scout
        return replace(self._options, threads=self._threads - len(self._busy))

    @property
    def _busy(self) -> list[_Scout]:
        return [scout for scout in self._out.values() if not scout.stop.is_set()]

    def _middle(self, windows: Windows) -> int | None:
        with self._lock:
            taken = {windows.done, *self._drafts, *(scout.windows.done for scout in self._busy)}
        marks = sorted({*taken, max(windows.done, windows.last_start)})
        first, last = max(pairwise(marks), key=lambda pair: pair[1] - pair[0], default=(0, 0))
        half = (last - first) // windows.step // 2
        return first + half * windows.step if half >= SHORTEST else None

    def _roam(self, scout: _Scout) -> None:
        """Up to the next draft, or scout. What fails here may not fail after the true history."""
        windows, options = scout.windows, replace(self._options, threads=1, verbose=False)
        while windows.done < windows.whole.periods and windows.done not in self._drafts:
            found = None
            with suppress(InputError, SolverError):
                origin, found = windows.fingerprint(), Stepper(options, scout.stop).solve(windows)
            with self._lock:
                if scout.stop.is_set():
                    return
                if not (isinstance(found, Piece) and origin):
                    self._failed = True
                    return
                self._drafts[windows.done] = draft = Draft(origin, found)
                self._keep(windows.done, draft)
                windows.advance(found)
                if any(other is not scout and other.windows.done == windows.done for other in self._busy):
                    return
