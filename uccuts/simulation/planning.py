"""The long-term plan: an LP relaxation of all the periods that are left.

Its solution says where each store and each sum over several periods should stand at any time. Its duals
give the value of water, and the price of each cap.
"""

from dataclasses import dataclass, replace

import numpy as np

from uccuts.components.link import Links
from uccuts.components.periods import Blocks
from uccuts.components.storage import Stores
from uccuts.decomposition.multipliers import Multipliers
from uccuts.errors import LicenceError
from uccuts.formulation import System
from uccuts.linear import Floats, values
from uccuts.options import Options
from uccuts.problem import Instance
from uccuts.records.fields import by_period
from uccuts.search.control.solver_choice import choose, free_solver
from uccuts.search.lp.relaxation import Relaxation
from uccuts.simulation.aggregation import aggregated, blocks_for
from uccuts.solvers.base import Settings

TIE_BREAK = 1e-4  # on each MW of charge, so that no store cycles for nothing


@dataclass(frozen=True)
class Plan:
    """Its series are for the last periods of the horizon, so negative indices suit the whole and the plan."""

    levels: Floats  # [store, period], at the period's end
    water_values: Floats  # [store, period]: what one more MWh saves, if it is there as the period begins
    link_flows: Floats  # [link, period]
    sums: Floats  # [constraint, period]: the sum of its terms
    sum_prices: (
        Floats  # [constraint, period]: what one more of the row that holds the period adds to the cost
    )
    energy_price: float  # a typical one, above 0
    shed: float  # MW, summed over buses and periods
    multipliers: Multipliers


def plan_for(instance: Instance, cells: int, options: Options, settings: Settings) -> Plan | None:
    """None if the LP has no solution, or was stopped. It has about so many groups × blocks."""
    whole = System(instance)
    fleet = whole.thermal.fleet.pooled()
    blocks = blocks_for(whole, fleet, cells)
    formulation = aggregated(whole, fleet, blocks)
    cost, none = formulation.model.cost.copy(), np.empty((0, len(blocks.firsts)), np.int64)
    stores = formulation.parts.others.get(Stores.name)
    charge, level = (stores.columns[name] if stores else none for name in ("charge", "level"))
    cost[charge] += TIE_BREAK * blocks.lengths
    formulation = replace(formulation, model=replace(formulation.model, cost=cost))
    try:
        relaxation = Relaxation(choose(options, formulation.model, []), formulation, settings)
        solved = relaxation.solve()
    except LicenceError:  # a licence that takes the windows need not take the whole horizon
        relaxation = Relaxation(free_solver(options, "", []), formulation, settings)
        solved = relaxation.solve()
    if solved.verdict != "optimal":
        return None
    parts, point, duals = formulation.parts, solved.point, solved.duals
    system, block = parts.system, blocks.of_period
    sums = system.constraints.sums(parts.constraints, formulation.model, point, system.loads)
    kept = 1 - by_period((store.loss for store in instance.storage), instance.periods)
    energy_prices = np.abs(values(duals, parts.balance) / blocks.lengths)
    running_costs = np.abs(fleet.slopes[..., -1]).mean(axis=1)
    multipliers = Multipliers.of(parts, duals, relaxation.formulation.limits)
    links = parts.others.get(Links.name)
    return Plan(
        levels=_interpolated(instance, values(point, level), blocks),
        water_values=-kept * values(duals, stores.state_rows if stores else none)[:, block],
        link_flows=values(point, links.columns["flow"] if links else none)[:, block],
        sums=(sums / blocks.lengths)[:, block],
        sum_prices=-system.constraints.by_period(system.constraints.prices(parts.constraints, duals))[
            :, block
        ],
        energy_price=float(np.median(energy_prices)) or float(running_costs.max(initial=0)) or 1.0,
        shed=float(values(point, parts.lines.shedding.columns).sum(axis=0) @ blocks.lengths),
        multipliers=_per_period(multipliers, instance, blocks),
    )


def _interpolated(instance: Instance, at_block_ends: Floats, blocks: Blocks) -> Floats:
    levels = np.empty((len(instance.storage), instance.periods))
    for store, row, known in zip(instance.storage, levels, at_block_ends, strict=True):
        first = known[-1] if store.cyclic else store.initial_level
        row[:] = np.interp(np.arange(instance.periods), [-1, *blocks.lasts], [first, *known])
    return levels.clip(0)


def _per_period(by_block: Multipliers, instance: Instance, blocks: Blocks) -> Multipliers:
    """A block's row stands for one in each of its periods, but a sum over several only for itself."""
    summed = {
        f"{side} {row.name}"
        for row in instance.constraints
        if row.over != "period"
        for side in ("min", "max")
    }
    series = {name: row if name in summed else row / blocks.lengths for name, row in by_block.series.items()}
    of_limits = by_block.of_limits / blocks.lengths[by_block.limits[:, 2]]
    return Multipliers(series, by_block.limits, of_limits).at(blocks.of_period)
