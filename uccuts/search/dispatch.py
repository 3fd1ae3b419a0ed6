"""The cheapest outputs for a given commitment, and the prices that go with them."""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Formulation, general
from uccuts.linear import ABSENT, Bools, Floats, values
from uccuts.problem import Schedule
from uccuts.search import assignment
from uccuts.search.control.job import Job
from uccuts.search.control.result import Prices
from uccuts.search.lp.relaxation import Relaxation
from uccuts.solvers.base import Search


def dispatch(job: Job, on: Bools) -> bool:
    """Offer the board the best schedule with this commitment. Returns whether there is one."""
    formulation = general(job.system, job.fleet.committed(on))
    while formulation.model.integer.any():  # storage that is either on or off
        point = job.solver.search(Search(formulation.model, job.board.gap / 10), job.settings).point
        if point is None:
            return False
        held = len(formulation.limits)
        formulation = formulation.with_limits(formulation.parts.violated_limits(point))
        if len(formulation.limits) == held:
            formulation = _with_integers_at(formulation, point.round())
    return _solve(job, formulation) is not None


def price(job: Job, schedule: Schedule) -> Prices | None:
    """The duals of the dispatch with every binary fixed. Its schedule is kept unless it is dearer."""
    formulation = general(job.system, job.fleet.committed(schedule.on))
    storage, point = formulation.parts.storage, np.zeros(len(formulation.model.cost))
    for active, rate in ((storage.charging, schedule.charge), (storage.discharging, schedule.discharge)):
        point[active[active != ABSENT]] = rate[active != ABSENT] > 1e-6
    return _solve(job, _with_integers_at(formulation, point))


def _with_integers_at(formulation: Formulation, point: Floats) -> Formulation:
    model = formulation.model
    lower, upper = (np.where(model.integer, point, bound) for bound in (model.lower, model.upper))
    return replace(formulation, model=replace(model, lower=lower, upper=upper).relaxed())


def _solve(job: Job, formulation: Formulation) -> Prices | None:
    relaxation = Relaxation(job.solver, formulation, job.settings)
    solved = relaxation.solve()
    schedule = formulation.schedule(solved.point) if solved.verdict == "optimal" else None
    if schedule is None or not job.board.offer(schedule, ties=True):
        return None
    limits = relaxation.formulation.limits
    energy = formulation.parts.bus_prices(
        solved.duals, limits, solved.duals[len(solved.duals) - len(limits) :]
    )
    return Prices(energy + 0.0, values(solved.duals, formulation.parts.reserve) + 0.0)


def harvest(job: Job, formulation: Formulation, point: Floats) -> None:
    """Take the point as it is if that verifies. If not, keep only its commitment, and dispatch that."""
    schedule = formulation.schedule(point)
    if not (schedule and job.board.offer(schedule)):
        dispatch(job, assignment.assign(formulation, point))
