"""Following a running search: telling its listeners, and stopping it from outside."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from uccuts.callbacks.hook import Ledger
from uccuts.linear import Floats, Model
from uccuts.solvers.base import Search, Settings

POLL_SECONDS = 0.05


class Listener:
    """Passes on only better solutions and higher bounds, one at a time."""

    def __init__(self, search: Search, settings: Settings) -> None:
        self.settings, self._iterations = settings, 0
        settings.meter.for_model(len(search.model.rows.value), integer=True)
        self.point: Floats | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self._search = search
        self._lock = threading.Lock()

    def solution(self, objective: float, fetch: Callable[[], Floats]) -> None:
        with self._lock:
            if objective < min(self.objective, self._search.cutoff):
                self.point, self.objective = fetch(), objective
                self._search.found(self.point)

    def proof(self, bound: float) -> None:
        """`bound` holds for all solutions that are cheaper than the cutoff and than the best so far."""
        with self._lock:
            bound = min(bound, self.objective, self._search.cutoff)
            if self.bound < bound < math.inf:
                self.bound = bound
                self._search.proved(bound)

    def worked(self, iterations: int) -> None:
        """So many of the simplex method, in the whole search so far."""
        with self._lock:
            more, self._iterations = max(0, iterations - self._iterations), max(iterations, self._iterations)
            self.settings.meter.for_iterations(more, len(self._search.model.rows.value), integer=True)

    def within_gap(self) -> bool:
        allowed = self._search.gap * max(1.0, abs(self.objective))
        return self.point is not None and self.objective - self.bound <= allowed


@contextmanager
def polling(poll: Callable[[], None], stop: Callable[[], object], ledger: Ledger) -> Iterator[None]:
    """Call `poll` from another thread until the block ends: no callback runs during a long LP solve."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(POLL_SECONDS):
            with ledger.guarding(stop):
                poll()

    thread = threading.Thread(target=watch, name="uccuts-watch", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def has_crossed_limits(model: Model) -> bool:
    """Whether a lower limit is above its upper one, which a solver would take for an error."""
    return bool((model.lower > model.upper).any() or (model.rows.lower > model.rows.upper).any())
