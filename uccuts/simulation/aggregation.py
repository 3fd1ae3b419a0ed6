"""The LP of a long horizon, made small by merging consecutive periods into blocks.

A block has the mean of each series, and its costs count once for each of its periods. Ramps and minimum
times mean little between blocks, and are left out.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from uccuts.formulation import Fleet, Formulation, System, assemble, tight
from uccuts.formulation.units import UnitColumns
from uccuts.linear import ABSENT, Builder, Floats, Ints
from uccuts.problem import Constraint, Instance, Storage, Unit
from uccuts.problem.buses import bus_loads
from uccuts.problem.constraint import VARIABLES
from uccuts.problem.excerpt import resampled
from uccuts.problem.fields import by_period, per_period

CHEAP_PARTS = 8  # so many renewables, stores or the like slow the LP as much as one group of units
FEWEST_BLOCKS = 24


class Blocks:
    def __init__(self, firsts: Ints, periods: int) -> None:
        """`firsts` has the first period of each block."""
        self.firsts, self.lengths = firsts, np.diff(firsts, append=periods)
        self.lasts = firsts + self.lengths - 1
        self.of_period = np.repeat(np.arange(len(firsts)), self.lengths)

    @classmethod
    def of(cls, instance: Instance, fleet: Fleet, cells: int) -> "Blocks":
        """For about so many groups × blocks. Blocks are short where the net load changes fast."""
        others = len(instance.renewables) + len(instance.storage) + len(instance.links) + len(instance.buses)
        wanted = max(FEWEST_BLOCKS, int(cells / (1 + len(fleet) + others / CHEAP_PARTS)))
        if wanted >= instance.periods:
            return cls(np.arange(instance.periods), instance.periods)
        renewable = by_period((part.max_output for part in instance.renewables), instance.periods)
        change = np.abs(np.diff(bus_loads(instance).sum(axis=0) - renewable.sum(axis=0)))
        distance = np.append(0, np.cumsum(change + change.mean() + 1e-9))
        marks = np.linspace(0, distance[-1], wanted, endpoint=False)
        return cls(np.unique(np.searchsorted(distance, marks)), instance.periods)

    def sum(self, series: Floats | tuple, axis: int = -1) -> Floats:
        return np.add.reduceat(np.asarray(series, float), self.firsts, axis)

    def mean(self, series: Floats | tuple) -> Floats:
        return self.sum(series) / self.lengths


def aggregated(instance: Instance, fleet: Fleet, blocks: Blocks) -> Formulation:
    """The general model with a period for each block."""
    if blocks.lengths.max() == 1:
        return _model(instance, fleet)
    formulation = _model(_instance(instance, blocks), _fleet(fleet, blocks))
    model, on = formulation.model, formulation.units.on
    weights = blocks.lengths[model.periods()]
    for _, columns in model.blocks[: formulation.unit_blocks]:
        weights[columns[columns != ABSENT]] = 1  # the fleet's costs are sums already
    lower, upper = model.lower.copy(), model.upper.copy()
    for bound, states in ((lower, fleet.must_on), (upper, ~fleet.must_off)):
        bound[on[on != ABSENT]] = (fleet.count[:, None] * blocks.mean(states.astype(float)))[on != ABSENT]
    return replace(formulation, model=replace(model, cost=model.cost * weights, lower=lower, upper=upper))


def _model(instance: Instance, fleet: Fleet) -> Formulation:
    """Without the knapsack rows, which would take a part of the duals that no price stands for."""
    system = System(instance)

    def add_units(builder: Builder) -> UnitColumns:
        return replace(tight.add_units(builder, fleet, system.products, None), capacity=())

    return assemble(system, fleet, add_units)


def _instance(instance: Instance, blocks: Blocks) -> Instance:
    """Its units have only what the system's rows ask of them."""
    units = [
        Unit(
            name=unit.name, count=unit.count, bus=unit.bus, reserves=unit.reserves, min_output=0, max_output=0
        )
        for unit in instance.units
    ]
    return resampled(
        instance,
        lambda series: blocks.mean(series).tolist(),
        period_labels=None,
        units=units,
        storage=[_store(store, instance, blocks) for store in instance.storage],
        constraints=[_constraint(row, instance.periods, blocks) for row in instance.constraints],
    )


def _store(store: Storage, instance: Instance, blocks: Blocks) -> Storage:
    def series(field: str, default: float = np.inf) -> Floats:
        return per_period(getattr(store, field), instance.periods, default)

    return resampled(
        store,
        lambda values: blocks.mean(values).tolist(),
        hours=blocks.sum(series("hours", instance.step_minutes / 60)),
        loss=1 - np.multiply.reduceat(1 - series("loss"), blocks.firsts),
        min_level=series("min_level")[blocks.lasts],
        max_level=series("max_level")[blocks.lasts],
        min_charge=0,
        min_discharge=0,
        simultaneous=True,
    )


def _constraint(constraint: Constraint, periods: int, blocks: Blocks) -> Constraint:
    averaged = resampled(constraint, lambda series: blocks.mean(series).tolist())
    if constraint.over == "period":
        return averaged
    terms = [
        term.replace(
            **{
                variable: (blocks.mean if variable == "starts" else blocks.sum)(
                    per_period(coefficient, periods)
                )
                for variable in VARIABLES
                if (coefficient := getattr(term, variable)) is not None
            }
        )
        for term in constraint.terms
    ]
    # Its slack is in the last block, whose weight `aggregated` will apply.
    return averaged.replace(
        terms=terms, penalty=constraint.penalty and constraint.penalty / blocks.lengths[-1]
    )


def _fleet(fleet: Fleet, blocks: Blocks) -> Fleet:
    """A unit's limits and costs are their means over the periods in which it can run."""
    shares = np.maximum(~fleet.must_off, 1e-9)
    shares /= blocks.sum(shares)[:, blocks.of_period]

    def mean(table: Floats) -> Floats:
        return blocks.sum(table * (shares if table.ndim == 2 else shares[..., None]), axis=1)

    high, start_cost = mean(fleet.high), mean(fleet.start_cost)
    free, zero = np.full(high.shape, fleet.high.max(initial=0)), np.zeros(high.shape)
    plain: dict[str, Any] = {
        name: mean(getattr(fleet, name)) for name in ("capacity", "low", "floor", "knots")
    }
    plain |= dict.fromkeys(("high", "start_cap", "stop_cap", "stop_reserve_cap"), high)
    plain |= dict.fromkeys(("ramp_up", "ramp_down"), free)
    plain |= dict.fromkeys(("start_floor", "stop_floor"), zero)
    plain |= dict.fromkeys(("min_up", "min_down"), np.ones_like(fleet.min_up))
    return replace(
        fleet,
        **plain,
        must_on=np.logical_and.reduceat(fleet.must_on, blocks.firsts, axis=1),
        must_off=np.logical_and.reduceat(fleet.must_off, blocks.firsts, axis=1),
        first_reserve=free[:, 0],
        slopes=mean(fleet.slopes) * blocks.lengths[:, None],
        first_cost=mean(fleet.first_cost) * blocks.lengths,
        bump_knots=np.zeros((*high.shape, 2)),
        bump_slopes=np.zeros((*high.shape, 1)),
        start_cost=start_cost,
        restart_cost=zero + start_cost.max(axis=1, keepdims=True),
        restart_reach=zero.astype(np.int64),
    )
