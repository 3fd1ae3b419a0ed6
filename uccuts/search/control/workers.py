"""Threads that can be left behind: a solver does not always notice that it should stop."""

import atexit
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from weakref import WeakSet

_started: WeakSet["Worker"] = WeakSet()


class Worker(threading.Thread):
    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__(daemon=True)
        self._work = work
        self.error: BaseException | None = None
        _started.add(self)
        self.start()

    def run(self) -> None:
        try:
            self._work()
        except BaseException as error:
            self.error = error
        finally:
            del self._work

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the work has ended. Its exception, if any, is raised here."""
        self.join(seconds)
        if self.error:
            raise self.error
        return not self.is_alive()


@contextmanager
def beside(tasks: Iterable[Callable[[Callable[[], bool]], None]]) -> Iterator[None]:
    """Run each task in a thread while the block runs. A task is told how to ask if the block has ended."""
    ended = threading.Event()
    workers = [Worker(partial(task, ended.is_set)) for task in tasks]
    try:
        yield
    finally:
        ended.set()
    for worker in workers:
        worker.wait(0.1)


def abandoned() -> bool:
    """Whether a solver is still winding down from a solve that has returned."""
    return any(worker.is_alive() for worker in list(_started))


@atexit.register
def _wind_down() -> None:
    """Python must not unload a solver that is running."""
    for worker in list(_started):
        worker.join(60)
