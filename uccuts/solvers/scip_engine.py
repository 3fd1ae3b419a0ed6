"""Loading a PySCIPOpt model, and running it so that it can be stopped and heard."""

import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyscipopt
from pyscipopt import Variable
from pyscipopt.scip import Term

from uccuts.callbacks.hook import Ledger
from uccuts.callbacks.scip import INFINITY, constraints, stop
from uccuts.errors import SolverError
from uccuts.linear import Bools, Model
from uccuts.solvers.base import Settings
from uccuts.solvers.scip_native import adding_rows, interrupt_lp, library
from uccuts.solvers.watch import polling

Step = TypeVar("Step")
_BATCH = 4096  # columns or rows between looks at the clock


def load(
    scip: pyscipopt.Model, model: Model, settings: Settings, waiting: Bools | None = None
) -> list[Variable] | None:
    """Put the model into `scip` and return its variables, or None if stopped on the way.

    The `waiting` rows enter its LP only while they are needed.
    """
    scip.setParam("misc/useconstable", False)  # nothing is looked up by name
    scip.addObjoffset(model.offset)
    lower, upper = (bounds.clip(-INFINITY, INFINITY).tolist() for bounds in (model.lower, model.upper))
    kinds = np.where(model.integer, np.where((model.lower >= 0) & (model.upper <= 1), "B", "I"), "C").tolist()
    columns = zip(kinds, lower, upper, model.cost.tolist(), strict=True)
    variables = list(_until_stopped((scip.addVar("", *column) for column in columns), settings))
    if settings.must_stop():
        return None
    parts = (
        {False: model.rows} if waiting is None else {w: model.rows.take(waiting == w) for w in (False, True)}
    )
    for waits, rows in parts.items():
        if native := library():
            steps = adding_rows(native, scip, variables, rows, waits)
        else:
            listed = constraints(rows, list(map(Term, variables)))
            steps = (scip.addCons(row, "row", initial=not waits, removable=waits) for row in listed)
        deque(_until_stopped(steps, settings), maxlen=0)
    return None if settings.must_stop() else variables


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
            with reporting(), polling(poll, lambda: stop(scip), ledger):
                scip.optimizeNogil()
        finally:
            ledger.raise_error()


@contextmanager
def reporting() -> Iterator[None]:
    """Turn SCIP's errors into ours. PySCIPOpt has no class for them, but begins their messages alike."""
    try:
        yield
    except Exception as error:
        if not str(error).startswith("SCIP: "):
            raise
        raise SolverError(f"SCIP failed: {str(error).removeprefix('SCIP: ')}") from error


def _until_stopped(steps: Iterator[Step], settings: Settings) -> Iterator[Step]:
    while not settings.must_stop() and (batch := list(islice(steps, _BATCH))):
        yield from batch


def _interrupt(scip: pyscipopt.Model) -> None:
    stop(scip)  # this waits for the current LP, which may take minutes
    if native := library():
        interrupt_lp(native, scip)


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
