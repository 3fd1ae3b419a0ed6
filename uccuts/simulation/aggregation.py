"""The LP of a long horizon, made small by merging consecutive periods into blocks.

A block has the mean of each series, and its costs count once for each of its periods. Ramps and minimum
times mean little between blocks, and are left out.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.periods import Blocks, resampled
from uccuts.components.registry import components
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.formulation import Fleet, Formulation, System, assemble
from uccuts.linear import ABSENT, Builder
from uccuts.problem import Constraint, Instance
from uccuts.problem.constraint import term_variables
from uccuts.records.fields import per_period

CHEAP_PARTS = 8  # so many renewables, stores or the like slow the LP as much as one group of units
FEWEST_BLOCKS = 24


def blocks_for(system: System, fleet: Fleet, cells: int) -> Blocks:
    """For about so many groups × blocks. Blocks are short where the net load changes fast."""
    periods, others = fleet.periods, len(system.loads) + sum(len(other.parts) for other in system.others)
    wanted = max(FEWEST_BLOCKS, int(cells / (1 + len(fleet) + others / CHEAP_PARTS)))
    if wanted >= periods:
        return Blocks(np.arange(periods), periods)
    change = np.abs(np.diff(system.net_load))
    distance = np.append(0, np.cumsum(change + change.mean() + 1e-9))
    marks = np.linspace(0, distance[-1], wanted, endpoint=False)
    return Blocks(np.unique(np.searchsorted(distance, marks)), periods)


def aggregated(system: System, fleet: Fleet, blocks: Blocks) -> Formulation:
    """The general model with a period for each block."""
    if blocks.lengths.max() == 1:
        return _model(system, fleet)
    formulation = _model(System(_instance(system.instance, blocks)), fleet.aggregated(blocks))
    model, on = formulation.model, formulation.units.on
    weights = blocks.lengths[model.periods()]
    for _, columns in model.blocks[: formulation.parts.unit_blocks]:
        weights[columns[columns != ABSENT]] = 1  # the fleet's costs are sums already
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
    averaged = resampled(constraint, blocks.means)
    if constraint.over == "period":
        return averaged
    terms = [
        term.replace(
            **{
                variable: (blocks.means if variable == "starts" else blocks.sums)(
                    per_period(coefficient, periods)
                )
                for variable in term_variables()
                if (coefficient := getattr(term, variable)) is not None
            }
        )
        for term in constraint.terms
    ]
    # Its slack is in the last block, whose weight `aggregated` will apply.
    return averaged.replace(
        terms=terms, penalty=constraint.penalty and constraint.penalty / blocks.lengths[-1]
    )
