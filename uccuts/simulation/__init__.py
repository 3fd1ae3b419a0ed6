"""A long horizon, solved one window after another."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from uccuts.errors import InputError, located
from uccuts.formats import pypsa, read
from uccuts.formats.output import AnyPath
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Progress, Result
from uccuts.problem.actual import matched
from uccuts.search import prepared
from uccuts.simulation.journal import Journal
from uccuts.simulation.rolling import roll

if TYPE_CHECKING:
    from pypsa import Network

__all__ = ["Journal", "roll", "simulate"]


def simulate(
    instance: "Instance | Network",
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
    actual: Instance | None = None,
    outages: bool = False,
    checkpoint: AnyPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve `step` periods with `lookahead` more in view, keep the step, and move on.

    `gap` and `time_limit` are for each window; the result's bound and gap are those of the whole horizon.
    Finished windows are kept in the folder `checkpoint`, from which the same call goes on. If a window has no
    schedule, the result has the periods before it, a `reason` and no objective.
    With `actual`, each step is committed on the instance, and then dispatched on that data. `outages` adds
    breakdowns that no plan foresees, drawn from `seed`. The result's instance is then what happened.
    A PyPSA network gets the schedule written into it, as with `optimize`.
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
    network = instance if pypsa.is_network(instance) else None
    if network is not None:
        from uccuts.formats.pypsa.calling import refuse_added_rows

        refuse_added_rows(network)
        instance = read(network)
    if not isinstance(outages, bool):
        raise InputError(f"outages must be True or False, not {outages!r}")
    if actual is not None:
        instance, actual = _with_actual(instance, actual)
        actual = actual if after is None else prepared(actual, after)
    instance = prepared(instance, after)
    with Journal(checkpoint) as journal:
        result = roll(instance, options, rolling, journal, actual=actual, outages=outages, progress=progress)
    return result if network is None else pypsa.with_results(network, result)


def _with_actual(instance: Instance, actual: object) -> tuple[Instance, Instance]:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, such as uccuts.read gives, found {type(instance).__name__}")
    if not isinstance(actual, Instance):
        raise InputError(
            "actual: expected an Instance, such as uccuts.read gives; "
            "for RTS-GMLC's own series, that is uccuts.read(folder, real_time=True)"
        )
    with located("actual"):
        return matched(instance, actual)
