"""Loading a PySCIPOpt model, and running it so that it can be stopped and heard."""

import ctypes
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pyscipopt
from pyscipopt import SCIP_STAGE, Variable
from pyscipopt.scip import Term

from uccuts.callbacks.hook import Ledger
from uccuts.callbacks.scip import INFINITY, constraints
from uccuts.errors import SolverError
from uccuts.linear import Model
from uccuts.solvers.base import Settings
from uccuts.solvers.watch import polling

_BATCH = 4096  # columns or rows between looks at the clock


def load(scip: pyscipopt.Model, model: Model, settings: Settings) -> list[Variable] | None:
    """Put the model into `scip` and return its variables, or None if stopped on the way."""
    scip.setParam("misc/useconstable", False)  # nothing is looked up by name
    scip.addObjoffset(model.offset)
    lower, upper = (bounds.clip(-INFINITY, INFINITY).tolist() for bounds in (model.lower, model.upper))
    kinds = np.where(model.integer, np.where((model.lower >= 0) & (model.upper <= 1), "B", "I"), "C").tolist()
    variables = []
    for number, column in enumerate(zip(kinds, lower, upper, model.cost.tolist(), strict=True)):
        if number % _BATCH == 0 and settings.must_stop():
            return None
        variables.append(scip.addVar("", *column))
    for number, constraint in enumerate(constraints(model.rows, list(map(Term, variables)))):
        if number % _BATCH == 0 and settings.must_stop():
            return None
        scip.addCons(constraint, "row")
    return variables


def optimise(scip: pyscipopt.Model, settings: Settings, ledger: Ledger) -> None:
    """Solve until done, cancelled or out of time."""
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("limits/time", min(settings.seconds_left(), INFINITY))
    with _logging(scip, settings.verbose) as relay:

        def poll() -> None:
            relay()
            if ledger.error or settings.must_stop():
                _interrupt(scip)

        try:
            with polling(poll, scip.interruptSolve, ledger):
                scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt has no class of its own
            ledger.raise_error()
            raise SolverError(f"SCIP failed: {error}") from error
    ledger.raise_error()


def _interrupt(scip: pyscipopt.Model) -> None:
    """`interruptSolve` waits minutes for a large LP, and PySCIPOpt does not wrap the call that stops one."""
    scip.interruptSolve()
    if scip.getStage() == SCIP_STAGE.SOLVING:
        with suppress(AttributeError, OSError):  # Windows does not find SCIP's functions through the wrapper
            unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
            address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(scip.to_ptr(False), b"scip")
            ctypes.PyDLL(pyscipopt.scip.__file__).SCIPinterruptLP(ctypes.c_void_p(address), True)


@contextmanager
def _logging(scip: pyscipopt.Model, verbose: bool) -> Iterator[Callable[[], object]]:
    """Yield a function that copies new lines of the log to standard error, where SCIP cannot write it."""
    if not verbose:
        yield lambda: None
        return
    with tempfile.TemporaryDirectory() as folder, Path(folder, "scip.log").open("w+") as log:
        scip.setLogfile(log.name)
        try:
            yield lambda: sys.stderr.write(log.read())
        finally:
            scip.setLogfile(None)
            sys.stderr.write(log.read())
