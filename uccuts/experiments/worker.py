"""The process of one run. Its task is the first line of standard input, and it dies when that pipe closes."""

import dataclasses
import json
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from uccuts import __version__, machine
from uccuts.cut_families import HULL
from uccuts.errors import InputError, InputWarning, SolverError
from uccuts.experiments import lp_bounds
from uccuts.experiments.records import BOUND_FORMAT, WARNING, RunFiles
from uccuts.experiments.runs import Run
from uccuts.formats.output import write_text
from uccuts.options import Rolling

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result

INTERRUPTED = 130  # the exit status of a worker that was asked to stop


def stop_on_signals() -> threading.Event:
    """An event that Ctrl-C, a cancellation or Slurm's warning of the time limit sets."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    return stop


class Worker:
    def __init__(self, run: Run, files: RunFiles, threads: int, stop: threading.Event) -> None:
        self.run, self.files, self.stop = run, files, stop
        self.options = dataclasses.replace(run.options, threads=threads)
        self.notes: list[str] = []
        self.saved_cost: float | None = None

    def work(self) -> None:
        from uccuts.formats import read

        import_module("uccuts.search")  # loading the libraries is no part of the run's time
        self._compile_separators()

        began = time.monotonic()
        with self._noting_warnings():
            instance = read(self.run.source.place, periods=self.run.periods)
        self.run.check_unchanged()
        if self.run.kind == "bound":
            self._bound(instance)
        elif self.run.rolling:
            self._simulate(instance, self.run.rolling, began)
        else:
            self._solve(instance, began)

    @contextmanager
    def _noting_warnings(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield
        self.notes += [f"{WARNING}{each.message}" for each in caught if each.category is InputWarning]

    def _compile_separators(self) -> None:
        """Nor is compiling `hull` or the user's functions, which a table would charge to their method."""
        from uccuts import search
        from uccuts.formats import read

        if self.options.separators or HULL in self.options.chosen_families:
            with suppress(InputError):  # a function may know only the real units
                options = dataclasses.replace(self.options, solver="highs", cuts=None, time_limit=60)
                search.lp_bound(read("example"), options, stop=self.stop)

    def _simulate(self, instance: "Instance", rolling: Rolling, began: float) -> None:
        from uccuts.simulation import Journal, roll

        with Journal(self.files.windows) as journal:
            with self._noting_warnings():
                result = roll(
                    instance,
                    self.options,
                    rolling,
                    journal,
                    outages=self.run.outages,
                    stop=self.stop,
                    began=began,
                )
            if result.status != "interrupted":
                self._write(result, self.files.result)
                journal.discard()

    def _solve(self, instance: "Instance", began: float) -> None:
        from uccuts import search

        start = self._resume()
        result = search.run(
            instance, self.options, start=start, stop=self.stop, began=began, improved=self._checkpoint
        )
        if result.status == "interrupted":
            self._checkpoint(result)
            return
        self._write(result, self.files.result)
        if self.options.separators:  # a report never runs the user's code, so it needs this bound from here
            seconds = min(self.options.time_limit or lp_bounds.LONGEST, lp_bounds.LONGEST)
            lp_bounds.compute(self.files.root, self.run, instance, seconds, self.stop)
        if self._is_best(result):
            self.files.checkpoint.unlink(missing_ok=True)

    def _resume(self) -> "Result | None":
        from uccuts.formats import read_result

        if not self.files.checkpoint.exists():
            return None
        try:
            saved = read_result(self.files.checkpoint)
        except InputError as error:
            self.notes.append(f"{WARNING}the run began afresh, as its checkpoint is damaged: {error}")
            return None
        self.saved_cost = saved.objective
        if self.run.kind == "timing":
            return None
        self.notes.append(f"began from the best schedule of an attempt that ran {saved.seconds:.0f} s")
        return saved

    def _checkpoint(self, result: "Result") -> None:
        if self._is_best(result):
            self._write(result, self.files.checkpoint)
            self.saved_cost = result.objective

    def _is_best(self, result: "Result") -> bool:
        """Whether it has a schedule that is, but for rounding, as good as the checkpoint's."""
        cost = result.objective
        return cost is not None and (self.saved_cost is None or cost - self.saved_cost <= 1e-9 * abs(cost))

    def _write(self, result: "Result", path: Path) -> None:
        from uccuts.formats import jsontext, results

        result = dataclasses.replace(
            result,
            notes=[*result.notes, *self.notes],
            options=result.options | {"threads": self.options.threads},
            versions=result.versions | {"machine": machine.describe()},
        )
        write_text(path, jsontext.dumps(results.result_to_document(result)))

    def _bound(self, instance: "Instance") -> None:
        from uccuts import search, solvers

        found = search.lp_bound(instance, self.options, stop=self.stop)
        if found.status == "interrupted":
            return
        versions = {"uccuts": __version__, found.solver: solvers.load(found.solver).version()}
        document = {
            "format": BOUND_FORMAT,
            **dataclasses.asdict(found),
            "notes": [*found.notes, *self.notes],
            "options": self.options.to_document(),
            "versions": versions | {"machine": machine.describe()},
        }
        write_text(self.files.result, json.dumps(document, indent=1) + "\n")


def _die_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(INTERRUPTED)


def _cause(error: Exception) -> str:
    if isinstance(error, InputError | SolverError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    traceback.print_exception(error)
    return f"crashed: {type(error).__name__}: {error}"


def main() -> int:
    stop = stop_on_signals()
    line = sys.stdin.buffer.readline()
    if not line.endswith(b"\n"):  # the parent died first
        return INTERRUPTED
    threading.Thread(target=_die_with_parent, daemon=True).start()
    task = json.loads(line)
    run = Run.from_document(task["run"])
    files = RunFiles(Path(task["folder"]), run.name)
    try:
        Worker(run, files, task["threads"], stop).work()
    except Exception as error:
        files.fail(run.source.place, _cause(error))
        return 1
    return INTERRUPTED if stop.is_set() else 0


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # a solver that overran its time may still be running in a thread
