"""Threads that can be left behind: a solver does not always notice that it should stop."""

import atexit
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Self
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


class WorkerPool:
    """Spare threads, which take tasks in turn while the block runs. A task can ask whether that has ended."""

    def __init__(self, size: int) -> None:
        self.size, self._ended = size, threading.Event()
        self._tasks: SimpleQueue[Callable[[], object] | None] = SimpleQueue()

    def __enter__(self) -> Self:
        self._workers = [Worker(self._serve) for _ in range(self.size)]
        return self

    def __exit__(self, kind: type | None, *rest: object) -> None:
        self._ended.set()
        for _ in self._workers:
            self._tasks.put(None)
        if kind is None:
            for worker in self._workers:
                worker.wait(0.1)

    def ended(self) -> bool:
        return self._ended.is_set()

    def offer(self, task: Callable[[], object]) -> None:
        """Without a spare thread, the task is not done."""
        self._tasks.put(task)

    def do(self, task: Callable[[], object]) -> None:
        """Without a spare thread, the task is done here and now."""
        if self.size:
            self.offer(task)
        else:
            task()

    def _serve(self) -> None:
        while (task := self._tasks.get()) and not self.ended():
            task()


def abandoned() -> bool:
    """Whether a solver is still winding down from a solve that has returned."""
    return any(worker.is_alive() for worker in list(_started))


@atexit.register
def _wind_down() -> None:
    """Python must not unload a solver that is running."""
    for worker in list(_started):
        worker.join(60)
