"""What the user's own solve of a formulation found, as a verified result."""

import math
import time
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from uccuts import solvers
from uccuts.errors import InputError
from uccuts.formulation import Formulation
from uccuts.linear import Floats
from uccuts.options import Options
from uccuts.problem import Result, Schedule
from uccuts.problem.result import Status
from uccuts.search.control.job import settings_for
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.search.control.result import own_cuts_note, result_of
from uccuts.search.control.state import PRECISION
from uccuts.search.dispatch import price
from uccuts.search.settlement import settle
from uccuts.search.solving import side_step


@dataclass(frozen=True)
class Solved:
    point: Floats | None
    bound: float  # on the model as it was solved; infinite if that has no solution
    gap: float  # that was asked for
    seconds: float
    nodes: int
    cuts: dict[str, int]
    status: str  # in CPLEX's words
    changed: bool  # whether its feasible set is no longer the instance's
    notes: list[str]


def result_from(formulation: Formulation, options: Options, solved: Solved) -> Result:
    system, options = formulation.parts.system, replace(options, gap=solved.gap)
    state = ProvingState(system.instance, solved.gap, time.monotonic() - solved.seconds)
    job = ProvingJob(
        options,
        state,
        settings_for(options, state.began, Event()),
        solvers.load("cplex"),
        system,
        system.thermal.fleet.pooled(),
    )
    state.tell("the caller's own solve of the docplex model")
    state.size = formulation.model.size
    state.count(solved.nodes, solved.cuts)
    state.notes += own_cuts_note(options) + solved.notes
    if solved.changed or solved.bound < math.inf:
        state.reason = (
            f"the model{', as changed,' if solved.changed else ''} has no solution here: {solved.status}"
        )
    if solved.point is not None:
        schedule = _verified(job, formulation, solved.point)
        side_step(job, "prices", lambda own: _add_prices(own, schedule))
    state.prove(min(solved.bound, state.cost) if solved.changed else solved.bound)
    if state.best and state.bound >= state.target - 10 * PRECISION * state.scale:
        state.finish()
    unfinished: Status = (
        "time_limit" if "time limit" in solved.status else "feasible" if state.best else "interrupted"
    )
    return result_of(state, options, job.solver, unfinished)


def _verified(job: ProvingJob, formulation: Formulation, point: Floats) -> Schedule:
    whole = point[formulation.model.integer]
    if (np.abs(whole - whole.round()) > 1e-4).any():
        raise InputError("the solution is fractional, so it is no schedule")
    schedule = formulation.schedule(point)
    assert schedule  # each unit has columns of its own
    if not (verdict := job.state.offer(schedule)).ok:
        raise InputError(f"the solution breaks a rule of the instance: {verdict.violations[0]}")
    return schedule


def _add_prices(job: ProvingJob, schedule: Schedule) -> None:
    """The instance's dispatch LP has none of the user's rows. Its duals hold only if it costs the same."""
    state = job.state
    other = ProvingState(state.instance, 0.0, state.began)
    prices = price(replace(job, state=other), schedule)
    if prices is None or other.cost < state.cost - 10 * PRECISION * state.scale:
        state.notes.append("there are no prices: the schedule is not the cheapest dispatch of its commitment")
        return
    state.prices = prices
    settle(job)
