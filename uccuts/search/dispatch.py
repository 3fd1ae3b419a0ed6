"""The cheapest outputs for a given commitment, and the prices that go with them."""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Formulation, general
from uccuts.linear import ABSENT, Bools, Floats, Ints, values
from uccuts.problem import Schedule
from uccuts.search import assignment
from uccuts.search.control.job import Job
from uccuts.search.control.state import PRECISION, Prices
from uccuts.search.lp.relaxation import Relaxation
from uccuts.solvers.base import Search


def dispatch(job: Job, on: Bools) -> bool:
    """Offer the best schedule with this commitment. Returns whether there is one."""
    return dispatch_in(job, general(job.system, job.fleet.committed(on)))


def dispatch_in(job: Job, formulation: Formulation) -> bool:
    """The same, for the model of a fleet whose commitment is fixed."""
    modes = np.empty(0)
    while len(formulation.modes):
        point = job.solver.search(Search(formulation.model, job.state.gap / 10), job.settings).point
        if point is None:
            return False
        held, modes = len(formulation.limits), point[formulation.modes].round()
        formulation = formulation.with_limits(formulation.parts.lines.violated(point))
        if len(formulation.limits) == held:
            break
    return _solve(job, formulation, modes) is not None


def redispatch(job: Job) -> None:
    """The best schedule may come from a model with narrow bands or coarse costs."""
    if (best := job.state.best) and not best.prices and not job.over:
        dispatch(job, best.schedule.on)


def price(job: Job, schedule: Schedule) -> Prices | None:
    """The duals of the dispatch with every binary fixed. Its schedule is kept unless it is dearer."""
    formulation = general(job.system, job.fleet.committed(schedule.on))
    return _solve(job, formulation, formulation.modes_of(schedule))


def prices_of(formulation: Formulation, duals: Floats, limits: Ints) -> Prices:
    parts = formulation.parts
    return Prices(
        parts.bus_prices(duals, limits) + 0.0,
        parts.system.requirements.prices(values(duals, parts.reserves.rows)) + 0.0,
        parts.system.constraints.prices(parts.constraints, duals) + 0.0,
        values(duals, parts.capacity) * ~formulation.fleet.fixed.all() + 0.0,
    )


def _with_modes(formulation: Formulation, modes: Floats) -> Formulation:
    """The other integers follow from the commitment."""
    model = formulation.model.relaxed()
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[formulation.modes] = upper[formulation.modes] = modes
    return replace(formulation, model=replace(model, lower=lower, upper=upper))


def _start_near(job: Job, relaxation: Relaxation, earlier: Floats) -> None:
    """Solve with the units' columns held where they were at a bound. That is quick, and leaves a good basis.

    `earlier` is the optimum of the same commitment with other columns of shed load. The units' come first.
    """
    formulation, model = relaxation.formulation, relaxation.formulation.model
    blocks = model.blocks[: formulation.parts.unit_blocks]
    columns = np.concatenate([block[block != ABSENT] for _, block in blocks])
    levels, lower, upper = earlier[columns], model.lower[columns], model.upper[columns]
    held = (levels <= lower) | (levels >= upper)
    levels = levels.clip(lower, upper)
    relaxation.lp.set_bounds(columns[held], levels[held], levels[held])
    solved = relaxation.solve()
    if solved.verdict == "optimal" and (schedule := formulation.schedule(solved.point)):
        job.state.offer(schedule)
    relaxation.lp.set_bounds(columns[held], lower[held], upper[held])


def _solve(job: Job, formulation: Formulation, modes: Floats, earlier: Floats | None = None) -> Prices | None:
    """Where a shared column of shed load or overflow promised too much, solve again without it."""
    began = job.state.seconds
    relaxation = Relaxation(job.solver, _with_modes(formulation, modes), job.settings)
    if earlier is not None:
        _start_near(job, relaxation, earlier)
    solved, lines = relaxation.solve(), formulation.parts.lines
    if solved.verdict != "optimal" or (schedule := formulation.schedule(solved.point)) is None:
        return None
    job.state.dispatch_seconds = job.state.seconds - began
    job.state.size = job.state.size or formulation.model.size
    limits, duals = relaxation.formulation.limits, solved.duals
    prices = prices_of(formulation, duals, limits)
    if lines.shares_relief(solved.point) and len(lines.violated(solved.point)):
        job.system.monitor.split(
            limits, duals[len(duals) - len(limits) :], prices.energy, lines.shed_in_zones(solved.point)
        )
        if lines.outdated:
            job.state.offer(schedule)
            if solved.objective > job.state.cost + PRECISION * job.state.scale:
                return None
            return _solve(job, general(job.system, formulation.fleet), modes, solved.point)
    prices = _below_the_penalty(job, relaxation, solved.point, prices)
    return prices if job.state.offer(schedule, prices).ok else None


def _below_the_penalty(job: Job, relaxation: Relaxation, point: Floats, prices: Prices) -> Prices:
    """Where supply is just enough, the penalty is one dual of many. If nothing is shed, take a lower."""
    parts = relaxation.formulation.parts
    shed, penalty = parts.lines.shedding.columns, parts.system.shed_penalty
    served = values(point, shed).sum(axis=0) < 1e-9
    at_penalty = np.isclose(prices.energy, penalty, rtol=1e-9) & (penalty > 0)
    if not (at_penalty & served).any():
        return prices
    model = relaxation.formulation.model
    upper = model.upper.copy()
    upper[shed[(shed != ABSENT) & served]] = 0
    # Afresh, as a warm LP would keep those columns in its basis.
    without = replace(relaxation.formulation, model=replace(model, upper=upper))
    relaxation = Relaxation(job.solver, without, job.settings)
    if (solved := relaxation.solve()).verdict != "optimal":
        return prices
    lower = prices_of(relaxation.formulation, solved.duals, relaxation.formulation.limits)
    return lower if (lower.energy <= np.maximum(penalty, prices.energy) + 1e-9).all() else prices


def offer_point(job: Job, formulation: Formulation, point: Floats) -> None:
    """Take the point as it is if that verifies. If not, keep only its commitment, and dispatch that."""
    schedule = formulation.schedule(point)
    if not (schedule and job.state.offer(schedule).ok) or formulation.parts.lines.shares_relief(point):
        dispatch(job, assignment.assign(formulation, point))
