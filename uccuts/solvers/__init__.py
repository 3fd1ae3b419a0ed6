"""CPLEX, SCIP and HiGHS behind one protocol. Each is imported only when it is asked for."""

from importlib import import_module

from uccuts.errors import SolverError
from uccuts.solvers.base import Solver

_PACKAGES = {"cplex": "cplex docplex", "scip": "pyscipopt", "highs": "highspy"}


def load(name: str) -> Solver:
    """The solver of that name, or SolverError if it is not installed."""
    try:
        module = import_module(f"uccuts.solvers.{name}")
    except (ImportError, OSError) as error:
        raise SolverError(
            f"solver {name!r} cannot be loaded ({error}): run `pip install {_PACKAGES[name]}`, "
            "or choose another solver"
        ) from error
    solver: Solver = getattr(module, name.capitalize())()
    return solver
