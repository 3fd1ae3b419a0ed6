"""What each generator earns at the result's prices, and what it would have to be paid on top."""

import numpy as np

from uccuts.components.renewable import Renewables
from uccuts.linear import Floats
from uccuts.search.bounds.prices.pricing import KINDS, Pricer, inexact
from uccuts.search.bounds.prices.run_costs import DOWN_PRICE, ON_REWARD, PRICE, RESERVE_PRICE, START_REWARD
from uccuts.search.control.board import Incumbent, Prices
from uccuts.search.control.job import Job


def settle(job: Job, step: int | None = None) -> None:
    """Write it on the board. Losses are made whole for each `step` periods, or else over the horizon."""
    board, instance = job.board, job.board.instance
    assert board.best and board.prices
    taken = set(instance.unit_names)
    names = [
        *instance.unit_names,
        *(part.name + " (renewable)" * (part.name in taken) for part in instance.renewables),
    ]
    revenue, cost, most = map(
        np.concatenate,
        zip(*(side(job, board.best, board.prices) for side in (_units, _renewables)), strict=True),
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
            first, others = (
                instance.unit_names[job.fleet.firsts[groups][0]],
                job.fleet.count[groups].sum() - 1,
            )
            board.notes.append(
                f"the best profit of {first!r}{f' and {others:,} more' * bool(others)} is not exact, "
                f"because of {cause}: the uplift may be overstated{hull}"
            )
    board.settlement = {
        name: {figure: float(column[g]) + 0.0 for figure, column in figures.items()}
        for g, name in enumerate(names)
    }


def _units(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    """Revenue and cost by [unit, period], and the best profit."""
    fleet, system, schedule = job.fleet, job.system, best.schedule
    offers, entries = np.zeros((*fleet.low.shape, KINDS)), len(system.instance.units)
    for kind, variable in ((ON_REWARD, "on"), (PRICE, "output"), (START_REWARD, "starts")):
        offers[..., kind] = system.constraints.rates(prices.constraint, "unit", variable, entries)[
            fleet.entry
        ]
    offers[..., ON_REWARD] += prices.capacity * fleet.capacity
    offers[..., PRICE] += prices.energy[fleet.bus]
    for rate, downward, eligible in zip(
        prices.reserve, system.products.downward, fleet.eligible.T, strict=True
    ):
        kind = DOWN_PRICE if downward else RESERVE_PRICE
        offers[..., kind] = np.maximum(offers[..., kind], rate * eligible[:, None])
    accounts, group = job.board.verifier.accounts(schedule, best.verdict), fleet.group_of
    revenue = np.einsum("pgt,pt->gt", schedule.reserve, prices.reserve)
    for kind, amounts in (
        (ON_REWARD, schedule.on),
        (PRICE, schedule.output),
        (START_REWARD, accounts.starts),
    ):
        revenue += offers[group, :, kind] * amounts
    return revenue, accounts.costs, -Pricer(fleet).least(offers)[group]


def _renewables(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    renewables = Renewables(job.system.instance)
    least, most, cost = map(renewables.series, ("min_output", "max_output", "linear_cost"))
    own = job.system.constraints.rates(prices.constraint, "renewable", "output", len(cost))
    rate, output = prices.energy[renewables.buses()] + own, best.schedule.get("renewable", 0 * cost)
    return rate * output, cost * output, ((rate - cost) * np.where(rate > cost, most, least)).sum(axis=1)
