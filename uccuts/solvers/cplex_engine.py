"""A docplex model that is loaded in bulk, and the running of its CPLEX engine."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice, pairwise
from typing import Any

import cplex
import numpy as np
from cplex.exceptions import CplexError, CplexSolverError, error_codes

from uccuts.callbacks.cplex import pairs
from uccuts.callbacks.hook import Ledger
from uccuts.errors import LicenceError, SolverError
from uccuts.linear import Floats, Model, Rows
from uccuts.solvers.base import Settings
from uccuts.solvers.watch import polling

FREE_LIMIT = 1_000  # on the columns, and on the rows and pooled cuts together
_BATCH = 2_000  # rows in one call; holding the lists of all at once keeps the garbage collector busy


def load(model: Model, settings: Settings) -> Any:
    """docplex makes the variables. The rows go straight to its engine, as an object for each is slow."""
    from docplex.mp.model import Model as DocplexModel  # slow to import, and `check_size` can do without

    loaded = DocplexModel("uccuts", ignore_names=True, checker="off")
    changes = np.flatnonzero(np.diff(model.integer)) + 1
    for first, end in pairwise([0, *changes.tolist(), len(model.cost)]):
        make = loaded.integer_var_list if model.integer[first:end].any() else loaded.continuous_var_list
        make(end - first, lb=finite(model.lower[first:end]), ub=finite(model.upper[first:end]))
    loaded.minimize(
        loaded.scal_prod(list(loaded.iter_variables()), model.cost.tolist()) + float(model.offset)
    )
    engine = loaded.get_cplex()
    _configure(engine, settings)
    add_rows(engine, model.rows)
    return loaded


def add_rows(engine: cplex.Cplex, rows: Rows) -> None:
    below, above = np.isfinite(rows.lower), np.isfinite(rows.upper)
    senses = np.select([rows.lower == rows.upper, below & above, below], ["E", "R", "G"], "L")
    first = engine.linear_constraints.get_num()
    sides = finite(np.where(below, rows.lower, rows.upper))
    terms, letters = pairs(rows), "".join(senses.tolist())
    for done in range(0, len(rows), _BATCH):
        batch = slice(done, done + _BATCH)
        engine.linear_constraints.add(list(islice(terms, _BATCH)), letters[batch], sides[batch])
    if len(ranged := np.flatnonzero(senses == "R")):
        widths = rows.upper[ranged] - rows.lower[ranged]
        engine.linear_constraints.set_range_values(
            zip((first + ranged).tolist(), widths.tolist(), strict=True)
        )


def finite(values: Floats) -> list[float]:
    return list(np.clip(values, -cplex.infinity, cplex.infinity).astype(float).tolist())


def optimise(engine: cplex.Cplex, settings: Settings, ledger: Ledger) -> None:
    """Solve until done, cancelled or out of time."""
    engine.parameters.timelimit.set(min(settings.seconds_left(), engine.parameters.timelimit.max()))
    with engine.use_aborter(cplex.Aborter()) as aborter:

        def poll() -> None:
            if settings.must_stop():
                aborter.abort()

        with polling(poll, aborter.abort, ledger):
            check = _solve(engine)
    ledger.raise_error()
    check()


def _solve(engine: cplex.Cplex) -> Callable[[], object]:
    """Returns what raises CPLEX's error. `engine.solve` takes over SIGINT, so it is the second choice."""
    try:
        from cplex._internal import _procedural, _pycplex

        is_lp = engine.get_problem_type() == engine.problem_type.LP
        run, check = _pycplex.CPXXlpopt if is_lp else _pycplex.CPXXmipopt, _procedural.check_status
        environment, problem = engine._env._e, engine._lp
    except (ImportError, AttributeError):
        engine.solve()
        return lambda: None
    return partial(check, environment, run(environment, problem))


@contextmanager
def reporting() -> Iterator[None]:
    """Turn CPLEX's errors into ours."""
    try:
        yield
    except CplexError as error:
        raise SolverError(f"CPLEX failed: {str(error).strip()}") from error


def check_size(columns: int, rows: int, pooled: int = 0) -> None:
    if max(columns, rows + pooled) > FREE_LIMIT and is_limited():
        pool = f" (and {pooled:,} pooled cuts, which count as rows)" if pooled else ""
        raise LicenceError(
            f"the model has {columns:,} variables and {rows:,} rows{pool}, but this CPLEX is the free "
            f"Community Edition, whose licence stops at {FREE_LIMIT:,} of each. Use --solver highs, "
            "scip or auto, or install a licensed CPLEX (see docs/cplex.md)"
        )


@cache
def is_limited() -> bool:
    """Ask CPLEX itself, with a trivial model that is one column too large for the free edition."""
    with reporting(), cplex.Cplex() as engine:
        _configure(engine, Settings())
        engine.variables.add(obj=[1.0] * (FREE_LIMIT + 1))
        try:
            optimise(engine, Settings(), Ledger())
        except CplexSolverError as error:
            if error.args[2] != error_codes.CPXERR_RESTRICTED_VERSION:
                raise
            return True
    return False


def _configure(engine: cplex.Cplex, settings: Settings) -> None:
    stream = sys.stderr if settings.verbose else None
    for direct in (
        engine.set_log_stream,
        engine.set_results_stream,
        engine.set_warning_stream,
        engine.set_error_stream,
    ):
        direct(stream)
    parameters = engine.parameters
    parameters.threads.set(settings.threads)
    parameters.randomseed.set(settings.seed)
    parameters.read.datacheck.set(parameters.read.datacheck.values.off)
    if settings.bare:
        parameters.preprocessing.presolve.set(parameters.preprocessing.presolve.values.off)
