"""The state of a search, written as a Result."""

import math
import platform
from importlib import metadata
from typing import Any

import numpy as np

from uccuts import __version__
from uccuts.linear import Floats
from uccuts.options import Options, separator_name
from uccuts.problem import Instance, Result
from uccuts.problem.constraint import row_ends
from uccuts.problem.decisions import result_fields
from uccuts.problem.outcomes import outcome, two_stage_fields
from uccuts.problem.result import ByName, Status, relative_gap
from uccuts.problem.scenario import realised
from uccuts.problem.stages import Stages
from uccuts.search.control.state import Incumbent, Prices, SearchState
from uccuts.solvers.base import Solver

NOTICEABLE = 1e-6  # MW
_NO_SCHEDULE = {
    "time_limit": "the time limit came before any schedule was found; one may still exist",
    "interrupted": "the solve was interrupted before any schedule was found; one may still exist",
    "infeasible": "no schedule meets every rule",
}


def result_of(state: SearchState, options: Options, solver: Solver | None, unfinished: Status) -> Result:
    """`unfinished` is the status unless the gap is closed. Raises SolverError if its bound is false."""
    state = state.snapshot()
    state.check_consistency(options)
    best, closed, instance = state.best, state.closed, state.instance
    cost = best.verdict.cost if best else None
    bound = min(state.bound, math.inf if cost is None else cost)  # only the solver's tolerances lie between
    if closed and cost is not None:
        # Only rounding can leave a closed gap above the one asked for, so this adds next to nothing.
        bound = max(bound, min(cost, math.nextafter(cost - options.gap * max(1.0, abs(cost)), math.inf)))
    status: Status = ("optimal" if best else "infeasible") if closed else unfinished
    versions = {"uccuts": __version__, "python": platform.python_version(), "numpy": np.__version__}
    return Result(
        status=status,
        objective=cost,
        bound=bound if math.isfinite(bound) else None,
        gap=relative_gap(cost, bound if math.isfinite(bound) else None),
        seconds=state.seconds,
        nodes=state.nodes,
        user_cuts=state.cuts.total(),
        solver=solver.name if solver else "" if options.solver == "auto" else options.solver,
        formulation=options.formulation,
        method="; ".join(state.methods),
        reason=None if best else state.reason or _NO_SCHEDULE[status],
        notes=list(state.notes),
        cuts=dict(sorted(state.cuts.items())),
        timings=dict(state.timings),
        size=state.size,
        trace=list(state.trace),
        options=options.to_document(),
        versions=versions
        | {"numba": metadata.version("numba")}
        | ({solver.name: solver.version()} if solver else {}),
        instance=instance,
        **(_schedule_fields(state, best, options) if best else {}),
        **(_prices(instance, state.prices) if state.prices else {}),
        **(_market(state) if best else {}),
    )


def own_cuts_note(options: Options) -> list[str]:
    if not options.separators:
        return []
    names = ", ".join(map(separator_name, options.separators))
    return [f"the bound and the status hold only if the cuts of {names} are valid: see check_separator"]


def _decisions(instance: Instance, best: Incumbent) -> dict[str, Any]:
    schedule, verdict = best.schedule, best.verdict
    return result_fields(instance, schedule) | {
        "costs": verdict.costs,
        "constraint_excess": {
            name: row
            for name, row in _by_constraint(instance, verdict.excess).items()
            if np.max(row) > NOTICEABLE
        },
        "shed": _noticeable(_named(instance.buses or ["system"], schedule.shed), 0.0),
        "shortfall": _noticeable(_named(instance.reserves, verdict.shortfall), NOTICEABLE),
        "overflow": _noticeable(_named(instance.lines, verdict.overflow), NOTICEABLE),
        "flows": _named(instance.lines, verdict.flows),
    }


def _schedule_fields(state: SearchState, best: Incumbent, options: Options) -> dict[str, Any]:
    return _outcomes(state, best, options) if best.outcomes else _decisions(state.instance, best)


def _outcomes(state: SearchState, best: Incumbent, options: Options) -> dict[str, Any]:
    stages, outcomes = Stages(state.instance), []
    for scenario, probability, own in zip(
        state.instance.scenarios, stages.probabilities.tolist(), best.outcomes, strict=True
    ):
        instance = realised(state.instance, scenario)
        prices = _prices(instance, own.prices) if own.prices and options.prices else {}
        outcomes.append(outcome(probability, own.verdict.cost, _decisions(instance, own) | prices))
    return two_stage_fields(stages, best.schedule.on, outcomes) | {"mean_plan_cost": state.mean_plan_cost}


def _prices(instance: Instance, prices: Prices) -> dict[str, Any]:
    return {
        "prices": _named(instance.buses, prices.energy) if instance.buses else prices.energy[0].tolist(),
        "reserve_prices": _named(instance.reserves, prices.reserve)
        | ({"reserve_factor": prices.capacity.tolist()} if prices.capacity.any() else {}),
        "constraint_prices": _by_constraint(instance, prices.constraint),
    }


def _market(state: SearchState) -> dict[str, Any]:
    rows = state.settlement.items()
    market: dict[str, Any] = {
        "uplift": {name: row["uplift"] for name, row in rows},
        "settlement": {name: {key: row[key] for key in row if key != "uplift"} for name, row in rows},
    }
    if hull := state.hull:
        gap = relative_gap(max(hull.value, min(hull.ceiling, state.cost)), hull.value)
        market |= {"dual_value": hull.value, "dual_gap": gap}
    return market


def _by_constraint(instance: Instance, table: Floats) -> dict[str, Any]:
    """A figure for each of its rows, or just one for a sum over the horizon."""
    return {
        constraint.name: float(row[-1])
        if constraint.over == "horizon"
        else row[row_ends(constraint, instance.periods)].tolist()
        for constraint, row in zip(instance.constraints, table, strict=True)
    }


def _named(parts: Any, table: Floats) -> ByName:
    return {getattr(part, "name", part): row for part, row in zip(parts, table.tolist(), strict=True)}


def _noticeable(series: ByName, least: float) -> ByName:
    return {name: row for name, row in series.items() if max(row) > least}
