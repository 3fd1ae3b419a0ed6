"""What the hooks of all solvers share: when to separate, the clock, and the way out for exceptions."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from uccuts.linear import Floats, Rows

RowFinder = Callable[[Floats], Rows]

# A round costs an LP solve, which outweighs the separation. The root's cuts serve the whole tree.
ROOT_ROUNDS = 50
NODE_ROUNDS = 1


def wants_round(depth: int, rounds_done: int) -> bool:
    return rounds_done < (NODE_ROUNDS if depth else ROOT_ROUNDS)


class Ledger:
    """What happened inside the callbacks of one solve. Threads may share it."""

    def __init__(self) -> None:
        self.error: BaseException | None = None
        self.cut_seconds = 0.0
        self._lock = threading.Lock()

    @contextmanager
    def guarding(self, stop: Callable[[], object]) -> Iterator[None]:
        """Keep the first exception, which could not cross the solver's C code, and stop the solver."""
        try:
            yield
        except BaseException as error:
            with self._lock:
                self.error = self.error or error
            stop()

    @contextmanager
    def timing(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        with self._lock:
            self.cut_seconds += time.perf_counter() - began

    def raise_error(self) -> None:
        if self.error is not None:
            raise self.error
