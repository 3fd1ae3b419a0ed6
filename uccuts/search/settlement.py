"""What each generator earns at the result's prices, and what it would have to be paid on top."""

from dataclasses import replace

import numpy as np

from uccuts.components.renewable import Renewables
from uccuts.components.thermal.program import VARIABLES, UnitProgram, inexact
from uccuts.components.thermal.program.run_costs import DOWN_RESERVE, ON, OUTPUT, STARTS, UP_RESERVE
from uccuts.linear import Floats
from uccuts.search.control.job import Job
from uccuts.search.control.state import Incumbent, Prices


def settle(job: Job, step: int | None = None, constraint_prices: Floats | None = None) -> None:
    """Store it in the job's state. Losses are made whole for each `step` periods, or all at once.

    In a simulation, each window has its own price for a sum over the horizon, which its prices of energy
    contain. `constraint_prices` [constraint, period] then has those.
    """
    state, instance = job.state, job.state.instance
    assert state.best and state.prices
    if constraint_prices is None:
        constraint_prices = job.system.constraints.by_period(state.prices.constraint)
    prices = replace(state.prices, constraint=constraint_prices)
    taken = set(instance.unit_names)
    names = [
        *instance.unit_names,
        *(part.name + " (renewable)" * (part.name in taken) for part in instance.renewables),
    ]
    revenue, cost, most = map(
        np.concatenate,
        zip(*(side(job, state.best, prices) for side in (_units, _renewables)), strict=True),
    )
    losses = np.add.reduceat(cost - revenue, np.arange(0, instance.periods, step or instance.periods), axis=1)
    figures = {
        "revenue": revenue.sum(axis=1),
        "cost": cost.sum(axis=1),
        "make_whole": losses.clip(0).sum(axis=1),
        "uplift": (most + losses.sum(axis=1)).clip(0),  # only rounding could make it negative
    }
    hull = ", and the prices are those of a larger hull" * (job.options.prices == "convex-hull")
    for cause, groups in inexact(job.fleet, job.system.products).items():
        if groups.any():
            first = instance.unit_names[job.fleet.firsts[groups][0]]
            others = job.fleet.count[groups].sum() - 1
            state.notes.append(
                f"the best profit of {first!r}{f' and {others:,} more' * bool(others)} is not exact, "
                f"because of {cause}: the uplift may be overstated{hull}"
            )
    state.settlement = {
        name: {figure: float(column[g]) + 0.0 for figure, column in figures.items()}
        for g, name in enumerate(names)
    }


def _units(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    """Revenue and cost by [unit, period], and the best profit."""
    fleet, system, schedule = job.fleet, job.system, best.schedule
    offers, entries = np.zeros((*fleet.low.shape, VARIABLES)), len(system.instance.units)
    for kind, variable in ((ON, "on"), (OUTPUT, "output"), (STARTS, "starts")):
        offers[..., kind] = system.constraints.rates(prices.constraint, "unit", variable, entries)[
            fleet.entry
        ]
    offers[..., ON] += prices.capacity * fleet.capacity
    offers[..., OUTPUT] += prices.energy[fleet.bus]
    for rate, downward, eligible in zip(
        prices.reserve, system.products.downward, fleet.eligible.T, strict=True
    ):
        kind = DOWN_RESERVE if downward else UP_RESERVE
        offers[..., kind] = np.maximum(offers[..., kind], rate * eligible[:, None])
    accounts, group = job.state.verifier.accounts(schedule, best.verdict), fleet.group_of
    revenue = np.einsum("pgt,pt->gt", schedule.reserve, prices.reserve)
    for kind, amounts in (
        (ON, schedule.on),
        (OUTPUT, schedule.output),
        (STARTS, accounts.starts),
    ):
        revenue += offers[group, :, kind] * amounts
    return revenue, accounts.costs, -UnitProgram(fleet).least(offers)[group]


def _renewables(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    renewables = Renewables(job.system.instance)
    least, most, cost = map(renewables.series, ("min_output", "max_output", "linear_cost"))
    own = job.system.constraints.rates(prices.constraint, "renewable", "output", len(cost))
    rate, output = prices.energy[renewables.buses()] + own, best.schedule.get("renewable", 0 * cost)
    return rate * output, cost * output, ((rate - cost) * np.where(rate > cost, most, least)).sum(axis=1)
