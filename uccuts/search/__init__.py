"""From an instance to a result."""

from collections.abc import Callable, Sequence
from typing import Any

from uccuts.cut_families import Families
from uccuts.errors import InputError
from uccuts.formats.output import AnyPath
from uccuts.formulation import formulate
from uccuts.formulation.extensive import whole_model
from uccuts.options import Options, cut_choices
from uccuts.problem import Instance, Progress, Result, history
from uccuts.problem.oddities import warn_of_oddities
from uccuts.problem.stages import Stages
from uccuts.search.commitment import run_committed
from uccuts.search.control.workers import abandoned
from uccuts.search.provers.lp_bound import LpBound, lp_bound
from uccuts.search.solving import run

__all__ = ["LpBound", "abandoned", "export", "lp_bound", "prepared", "run", "run_committed", "solve"]


def solve(
    instance: Instance,
    *,
    formulation: str = "auto",
    solver: str = "auto",
    cuts: str | None = None,
    time_limit: float | None = None,
    gap: float = 1e-4,
    threads: int | None = None,
    seed: int = 0,
    traditional: bool = False,
    bare: bool = False,
    prices: bool | str = True,
    verbose: bool = False,
    after: Result | None = None,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    families: Families | None = None,
    separators: Sequence[str | Callable[..., Any]] = (),
    commitment: Result | None = None,
) -> Result:
    """Find a verified schedule and a proven bound. The arguments are the flags of `ucsolve solve`.

    `after` gives the units their history from an earlier result, and `start` gives the search its first
    schedule. `progress` is called several times a second. Ctrl-C returns the best so far, as "interrupted".
    `families` chooses among our cuts, as in "13-16,19,hull", and `separators` adds functions of your own.
    `commitment` keeps that result's commitment, but for fast starters, and so prices it on this instance.
    Raises InputError for invalid data or options, and SolverError if the solver cannot be used.
    """
    _check_result("start", start)
    _check_result("commitment", commitment)
    options = Options(
        formulation,
        solver,
        cuts,
        time_limit,
        gap,
        threads,
        seed,
        traditional,
        bare,
        prices,
        verbose,
        *cut_choices(families, separators),
    )
    instance = prepared(instance, after)
    if commitment is not None:
        return run_committed(instance, options, commitment, start=start, progress=progress)
    return run(instance, options, start=start, progress=progress)


def prepared(instance: Instance, after: Result | None) -> Instance:
    """A caller's arguments, checked and put together."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, such as uccuts.read gives, found {type(instance).__name__}")
    _check_result("after", after)
    instance = instance if after is None else history.after(instance, after)
    warn_of_oddities(instance)
    return instance


def _check_result(name: str, earlier: object) -> None:
    if not isinstance(earlier, Result | None):
        raise InputError(f"{name}: expected a Result, such as uccuts.read_result gives")


def export(instance: Instance, options: Options, path: AnyPath) -> dict[str, int]:
    """Write the whole model, without its cuts, and return its size."""
    from uccuts.solvers.export import write_model

    if instance.scenarios:
        model = whole_model(Stages(instance), options.formulation)[0].model()
    else:
        model = formulate(instance, options.formulation).model
    write_model(model, path)
    return model.size
