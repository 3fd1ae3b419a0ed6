"""`uccuts.formulate`: one of our formulations as a docplex model, for the user to change and solve."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from uccuts import solvers
from uccuts.cut_families import Families
from uccuts.errors import InputError
from uccuts.options import Options, cut_choices
from uccuts.problem import Instance, Result
from uccuts.search import prepared

if TYPE_CHECKING:
    from uccuts.modelling.docplex_model import CommitmentModel


def formulate(
    instance: Instance,
    formulation: str = "F1-X",
    *,
    families: Families | None = None,
    separators: Sequence[str | Callable[..., Any]] = (),
    after: Result | None = None,
) -> "CommitmentModel":
    """A docplex model with named rows, whose `solve` separates our cuts and your `separators` at each node.

    `on[name][t]` and `output[name][t]` are a unit's variables, and `result()` verifies the last solution.
    Raises InputError for invalid data or options, and SolverError if CPLEX is not installed.
    """
    chosen, functions = cut_choices(families, separators)
    options = Options(formulation, "cplex", families=chosen, separators=functions)
    if isinstance(instance, Instance) and instance.scenarios:
        raise InputError(
            "formulate gives each unit one output, so it takes no scenarios: use uccuts.solve, which takes "
            "the same formulations and separators, or leave them out with instance.replace(scenarios=())"
        )
    solvers.load("cplex")
    from uccuts.modelling.docplex_model import CommitmentModel

    return CommitmentModel.of(prepared(instance, after), options)
