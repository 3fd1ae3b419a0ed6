"""A long horizon, solved one window after another."""

from collections.abc import Callable

from uccuts.formats.output import AnyPath
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Progress, Result
from uccuts.search import prepared
from uccuts.simulation.journal import Journal
from uccuts.simulation.rolling import roll

__all__ = ["Journal", "roll", "simulate"]


def simulate(
    instance: Instance,
    *,
    step: int = 24,
    lookahead: int = 24,
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = 1e-4,
    threads: int | None = None,
    seed: int = 0,
    prices: bool | str = True,
    verbose: bool = False,
    after: Result | None = None,
    checkpoint: AnyPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve `step` periods with `lookahead` more in view, keep the step, and move on.

    `gap` and `time_limit` are for each window; the result's bound and gap are those of the whole horizon.
    Finished windows are kept in the folder `checkpoint`, from which the same call goes on. If a window has no
    schedule, the result has the periods before it, a `reason` and no objective.
    """
    rolling = Rolling(step, lookahead)
    options = Options(
        solver=solver,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        prices=prices,
        verbose=verbose,
    )
    instance = prepared(instance, after)
    with Journal(checkpoint) as journal:
        return roll(instance, options, rolling, journal, progress=progress)
