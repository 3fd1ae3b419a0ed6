"""Which solver takes a model."""

from contextlib import suppress

from uccuts import solvers
from uccuts.errors import LicenceError, SolverError
from uccuts.linear import Model
from uccuts.options import Options
from uccuts.solvers.base import Solver


def choose(options: Options, model: Model, notes: list[str], whole: bool = True) -> Solver:
    """A named solver is never swapped. `auto` takes CPLEX where its licence allows, and says so if not.

    Unless it is `whole`, the model is a part of the real one.
    """
    if options.solver != "auto":
        solver = solvers.load(options.solver)
        solver.check_size(model)
        return solver
    try:
        solver = solvers.load("cplex")
        solver.check_size(model)
    except LicenceError:
        size = "more than " * (not whole) + f"{len(model.rows):,} rows and {len(model.cost):,} columns"
        return free_solver(options, f"CPLEX's licence does not take this model of {size}", notes)
    except SolverError:
        return free_solver(options, "CPLEX is not installed", notes)
    return solver


def free_solver(options: Options, why: str, notes: list[str]) -> Solver:
    """HiGHS is the faster on these models, but only SCIP has a callback for cuts."""
    solver = None
    if options.cuts != "callback" and not (options.cuts is None and options.separators):
        with suppress(SolverError):
            solver = solvers.load("highs")
    solver = solver or solvers.load("scip")
    notes.append(f"{why}, so {'HiGHS' if solver.name == 'highs' else 'SCIP'} solves it")
    return solver
