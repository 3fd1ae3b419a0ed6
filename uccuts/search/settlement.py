"""What each generator earns at the result's prices, and what it would have to be paid on top."""

from dataclasses import replace

import numpy as np

from uccuts.components.renewable import Renewables
from uccuts.components.subproblem import INJECTION, ON
from uccuts.components.thermal.program import inexact
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.subproblem import ThermalSubproblem
from uccuts.linear import Floats, Ints
from uccuts.problem import Instance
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
    names, generator = _generators(instance)
    revenue, cost, most = (
        _summed(np.concatenate(parts), generator)
        for parts in zip(*(side(job, state.best, prices) for side in (_units, _renewables)), strict=True)
    )
    losses = np.add.reduceat(cost - revenue, np.arange(0, instance.periods, step or instance.periods), axis=1)
    figures = {
        "revenue": revenue.sum(axis=1),
        "cost": cost.sum(axis=1),
        "make_whole": losses.clip(0).sum(axis=1),
        "uplift": (most + losses.sum(axis=1)).clip(0),  # only rounding could make it negative
    }
    state.notes += _remarks(job, prices, [names[number] for number in generator])
    state.settlement = {
        name: {figure: float(column[g]) + 0.0 for figure, column in figures.items()}
        for g, name in enumerate(names)
    }


def _generators(instance: Instance) -> tuple[list[str], Ints]:
    """Their names, and the one of each real unit and renewable. A plant is settled whole, not by mode."""
    plant_of = {mode: plant.name for plant in instance.plants for mode in plant.modes}
    taken = set(instance.unit_names) - plant_of.keys()
    names = [
        plant_of[name] + " (plant)" * (plant_of[name] in taken) if name in plant_of else name
        for name in instance.unit_names
    ]
    taken = set(names)
    names += [part.name + " (renewable)" * (part.name in taken) for part in instance.renewables]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return list(numbers), np.array([numbers[name] for name in names], np.int64)


def _summed(table: Floats, generator: Ints) -> Floats:
    totals = np.zeros((generator.max() + 1, *table.shape[1:]))
    np.add.at(totals, generator, table)
    return totals


def _remarks(job: Job, prices: Prices, names: list[str]) -> list[str]:
    """On where the figures say less than usual. `names` has the generator of each real unit."""
    fleet, remarks = job.fleet, []
    causes = inexact(fleet, job.system.products)
    if fleet.burn:
        causes["a payment for burning fuel"] = fleet.burn.bent & (_rates(job, prices, "fuel") > 0).any(axis=1)
    hull = ", and the prices are those of a larger hull" * (job.options.prices == "convex-hull")
    for cause, groups in causes.items():
        if groups.any():
            first, *others = dict.fromkeys(names[unit] for unit in np.flatnonzero(groups[fleet.group_of]))
            remarks.append(
                f"the best profit of {first!r}{f' and {len(others):,} more' * bool(others)} is not exact, "
                f"because of {cause}: the uplift may be overstated{hull}"
            )
    covering = job.system.requirements.covers_largest
    if prices.reserve[covering].any():
        remarks.append(
            "no unit is charged for the reserve that its loss requires, so the uplift includes what the "
            "largest forgo by being held back"
        )
    return remarks


def _rates(job: Job, prices: Prices, variable: str) -> Floats:
    """[group, period]: what the user's rows pay for one more of a unit's variable."""
    entries = len(job.system.instance.units)
    return job.system.constraints.rates(prices.constraint, "unit", variable, entries)[job.fleet.entry]


def _units(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    """Revenue and cost by [unit, period], and the best profit."""
    fleet, system, schedule = job.fleet, job.system, best.schedule
    products = Products.of(system.instance)
    units = ThermalSubproblem.of(fleet, products, system.constraints.unit_variables)
    linking, group = units.linking, fleet.group_of
    reserve = prices.reserve[:, None] + ~products.downward[:, None, None] * _rates(job, prices, "reserve")
    offers = np.zeros((*fleet.low.shape, linking.width))
    offers[..., ON] = _rates(job, prices, "on") + prices.capacity * fleet.capacity
    offers[..., INJECTION] = _rates(job, prices, "output") + prices.energy[fleet.bus]
    offers[..., linking.of_online] = np.moveaxis(reserve[linking.online], 0, -1)
    offers[..., linking.of_offline] = np.moveaxis(reserve[linking.offline], 0, -1)

    accounts = job.state.verifier.accounts(schedule, best.verdict)
    revenue = offers[group, :, ON] * schedule.on + offers[group, :, INJECTION] * schedule.output
    revenue += (schedule.reserve * reserve[:, group]).sum(axis=0)
    for name in linking.counted:
        offers[..., linking.place(name)] = rate = _rates(job, prices, name)
        revenue += rate[group] * getattr(accounts, name)
    return revenue, accounts.costs, -units.value(offers)[group]


def _renewables(job: Job, best: Incumbent, prices: Prices) -> tuple[Floats, Floats, Floats]:
    renewables = Renewables(job.system.instance)
    least, most, cost = map(renewables.series, ("min_output", "max_output", "linear_cost"))
    own = job.system.constraints.rates(prices.constraint, "renewable", "output", len(cost))
    rate, output = prices.energy[renewables.buses()] + own, best.schedule.get("renewable", 0 * cost)
    return rate * output, cost * output, ((rate - cost) * np.where(rate > cost, most, least)).sum(axis=1)
