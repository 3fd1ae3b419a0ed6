"""A model that is loaded into HiGHS, and the running of it."""

import sys
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import Any

import highspy
import numpy as np

from uccuts.errors import SolverError
from uccuts.linear import Floats, Ints, Model
from uccuts.machine import fulfil
from uccuts.solvers.base import Settings, Verdict

_Status = highspy.HighsModelStatus
_VERDICTS: dict[Any, Verdict] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",  # our models are bounded
    _Status.kObjectiveBound: "infeasible",
    _Status.kTimeLimit: "stopped",
    _Status.kIterationLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kSolutionLimit: "stopped",
}


class Session:
    """A loaded model, with callbacks whose exceptions do not have to cross HiGHS's own code."""

    def __init__(self, model: Model, settings: Settings, threads: int) -> None:
        self.highs, self._settings = highspy.Highs(), settings
        self._errors: list[BaseException] = []
        self.set(
            output_flag=settings.verbose, log_to_console=False, threads=threads, random_seed=settings.seed
        )
        if settings.verbose:
            self.listen(self.highs.cbLogging, lambda event: print(event.message, end="", file=sys.stderr))
        rows = model.rows
        entries, *matrix = packed(rows.start, rows.index, rows.value)
        shape = (
            len(model.cost),
            len(rows),
            entries,
            highspy.MatrixFormat.kRowwise,
            highspy.ObjSense.kMinimize,
        )
        sides = (model.cost, model.lower, model.upper, rows.lower, rows.upper)
        check(
            self.highs.passModel(
                *map(int, shape), model.offset, *sides, *matrix, model.integer.astype(np.int32)
            )
        )

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            check(self.highs.setOptionValue(name, value))

    def listen(self, hook: Any, function: Callable[[Any], None]) -> None:
        errors = self._errors  # not self: a cycle would keep the model in memory

        def guarded(event: Any) -> None:
            try:
                function(event)
            except BaseException as error:
                errors.append(error)

        hook.subscribe(guarded)

    def watch(self, hook: Any, function: Callable[[Any], None] = lambda event: None) -> None:
        """Listen to a hook that may also end the run."""
        errors, settings = self._errors, self._settings
        self.listen(hook, function)
        self.listen(hook, lambda event: event.interrupt(bool(errors) or settings.must_stop()))

    def run(self) -> Verdict:
        if self._settings.must_stop():
            return "stopped"
        status = self._run_in_new_thread()
        if status not in _VERDICTS:  # numerical trouble, which a cold start usually cures
            self.highs.clearSolver()
            self.set(presolve="off")
            status = self._run_in_new_thread()
        if status not in _VERDICTS:  # or else loading the model anew, which also drops its scaling
            self.highs.passModel(self.highs.getLp())
            status = self._run_in_new_thread()
        if status not in _VERDICTS:
            raise SolverError(f"HiGHS failed: {self.highs.modelStatusToString(status)}")
        return _VERDICTS[status]

    def _run_in_new_thread(self) -> Any:
        """HiGHS ties its pool of workers to the calling thread, and refuses to resize one that exists."""
        self.set(time_limit=self.highs.getRunTime() + self._settings.seconds_left())
        ended: Future[Any] = Future()
        thread = Thread(target=fulfil, args=(ended, self.highs.run), daemon=True)
        thread.start()
        thread.join()
        ended.result()
        if self._errors:
            raise self._errors[0]
        return self.highs.getModelStatus()


def packed(start: Ints, index: Ints, value: Floats) -> tuple[Any, ...]:
    return len(value), start[:-1].astype(np.int32), index.astype(np.int32), value


def check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: its numbers may be too large")
