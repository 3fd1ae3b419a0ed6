"""The LP of a long horizon, made small by merging consecutive periods into blocks.

A block has the mean of each series, and its costs count once for each of its periods. Ramps and minimum
times mean little between blocks, and are left out.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.link.record import ends_of
from uccuts.components.periods import Blocks, resampled
from uccuts.components.registry import components
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.formulation import Fleet, Formulation, System, assemble
from uccuts.linear import ABSENT, Builder, Ints
from uccuts.problem import Constraint, Instance
from uccuts.problem.constraint import MergedConstraint, row_ends, row_limits, with_coefficients
from uccuts.records.fields import Floats, Values, per_period
from uccuts.records.limits import MAX_MAGNITUDE

CHEAP_PARTS = 8  # so many renewables, stores or the like slow the LP as much as one group of units
FEWEST_BLOCKS = 24
EVENTS = ("starts", "stops")  # variables that count once in a block, and not once for each of its periods


def blocks_for(system: System, fleet: Fleet, cells: int) -> Blocks:
    """For about so many groups × blocks. Blocks are short where the net load changes fast."""
    periods, others = fleet.periods, len(system.loads) + sum(len(other.parts) for other in system.others)
    wanted = max(FEWEST_BLOCKS, int(cells / (1 + len(fleet) + others / CHEAP_PARTS)))
    if wanted >= periods:
        return Blocks(np.arange(periods), periods)
    seams = _row_starts(system.instance, wanted)
    change = np.abs(np.diff(system.net_load))
    distance = np.append(0, np.cumsum(change + change.mean() + 1e-9))
    marks = np.linspace(0, distance[-1], max(wanted - len(seams), wanted // 2), endpoint=False)
    return Blocks(np.union1d(np.searchsorted(distance, marks), seams), periods)


def _row_starts(instance: Instance, most: int) -> Ints:
    """Where the rows over several periods begin. Of a constraint with too many, only each so many."""
    starts = np.empty(0, np.int64)
    for over in sorted({row.over for row in instance.constraints if isinstance(row.over, int)}, reverse=True):
        ends = [row_ends(row, instance.periods)[:-1] for row in instance.constraints if row.over == over]
        own, room = np.unique(np.concatenate(ends)) + 1, max(most - len(starts), most // 4)
        starts = np.union1d(starts, own[:: 1 + len(own) // room])
    return starts


def is_relaxation(instance: Instance) -> bool:
    """Whether the instance's blocks have a solution wherever it has a schedule.

    Blocks only approximate a delay, a link's changing efficiency, a profile, a change of mode, a
    unit's changing limits on reserve, and what starts and stops add to a row.
    """
    terms = (term for row in instance.constraints for term in row.terms)
    link_ends = (end for link in instance.links for end in ends_of(link))
    return not (
        instance.plants
        or any(store.downstream or store.arriving for store in instance.storage)
        or any(end.delay or isinstance(end.efficiency, tuple) for end in link_ends)
        or any(unit.startup_profile or unit.shutdown_profile for unit in instance.units)
        or any(term.fuel is not None or term.stops is not None for term in terms)
        or _reserve_limits_vary(instance)
    )


def _reserve_limits_vary(instance: Instance) -> bool:
    """Whether what a unit can hold while off, or deliver in time, differs between periods."""
    timed = any(product.minutes is not None for product in instance.reserves)
    for unit in instance.units:
        limits = [unit.min_output, unit.max_output, unit.available] if unit.offline_reserve else []
        if timed:
            limits += [unit.ramp, unit.ramp_up, unit.ramp_down]
        if any(isinstance(limit, tuple) for limit in limits):
            return True
    return False


def aggregated(system: System, fleet: Fleet, blocks: Blocks) -> Formulation:
    """The general model with a period for each block."""
    if blocks.lengths.max() == 1:
        return _model(system, fleet)
    formulation = _model(System(_instance(system.instance, blocks)), fleet.aggregated(blocks))
    model, on = formulation.model, formulation.units.on
    weights = blocks.lengths[model.periods()]
    for _, columns in model.blocks[: formulation.parts.unit_blocks]:
        weights[columns[columns != ABSENT]] = 1  # the fleet's costs are sums already
    slack = formulation.parts.constraints.slack[
        :, [row.over != "period" for row in system.instance.constraints]
    ]
    weights[slack[slack != ABSENT]] = 1  # and so is what a row over several periods misses
    lower, upper = model.lower.copy(), model.upper.copy()
    for bound, states in ((lower, fleet.must_on), (upper, ~fleet.must_off)):
        bound[on[on != ABSENT]] = (fleet.count[:, None] * blocks.means(states.astype(float)))[on != ABSENT]
    return replace(formulation, model=replace(model, cost=model.cost * weights, lower=lower, upper=upper))


def _model(system: System, fleet: Fleet) -> Formulation:
    """Without the knapsack rows, which would take a part of the duals that no price stands for."""

    def add_units(builder: Builder) -> ThermalBlock:
        return replace(system.thermal.add_to(builder, fleet, system.products), committed=None)

    return assemble(system, add_units)


def _instance(instance: Instance, blocks: Blocks) -> Instance:
    parts = {component.name: component.aggregated(blocks) for component in components(instance)}
    rows = [_constraint(row, instance.periods, blocks) for row in instance.constraints]
    return resampled(instance, blocks.means, period_labels=None, constraints=rows, **parts)


def _constraint(constraint: Constraint, periods: int, blocks: Blocks) -> Constraint:
    if constraint.over == "period":
        return resampled(constraint, blocks.means)

    def merged(variable: str, coefficient: Values) -> Floats:
        return (blocks.means if variable in EVENTS else blocks.sums)(per_period(coefficient, periods))

    terms = with_coefficients(constraint, merged)
    if constraint.over == "horizon":
        return constraint.replace(terms=terms)
    # A row that ends within a block is added to the next.
    ends = row_ends(constraint, periods)
    lasts = np.flatnonzero(np.isin(ends, blocks.lasts))
    limits = {
        side: np.add.reduceat(own, np.append(0, lasts[:-1] + 1)).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        for side, own in zip(("min", "max"), row_limits(constraint, periods), strict=True)
        if getattr(constraint, side) is not None
    }
    changes = {"terms": terms, "ends": blocks.of_period[ends[lasts]].tolist(), **limits}
    return MergedConstraint(**dict(constraint) | changes)
