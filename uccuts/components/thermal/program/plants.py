"""The one-plant problem: the arrays that `mode_paths` takes, and what its answers mean for each mode."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import OFF, ON
from uccuts.components.thermal.plant.modes import IDLE, Modes
from uccuts.components.thermal.program import mode_paths, run_costs
from uccuts.components.thermal.program.arrays import least_from, next_due
from uccuts.components.thermal.program.mode_paths import ModePaths, Pay, Plants
from uccuts.components.thermal.program.paths import IF_OFF, IF_ON, IF_START, IF_STOP, Units
from uccuts.components.thermal.program.run_costs import STARTS, STARTS_FROM_OFF, STOPS, Scratch
from uccuts.linear import ABSENT, Floats, Ints

LONGEST = 1500  # periods that are solved at once, as the tables take their square

Share = Callable[[int, int], None]  # does one share, by its number, of so many


class PlantProgram:
    """Its rows are the modes of each whole plant in turn, padded to the same number."""

    def __init__(self, fleet: Fleet, modes: Modes, units: Units) -> None:
        self.members = members = modes.members()
        self._real = members != ABSENT
        self._rows = rows = np.where(self._real, members, members[:, :1]).ravel()
        self._modes = own = modes.take(rows)
        must_on = self._by_plant(fleet.must_on[rows]) & self._real[..., None]
        another_must = (must_on.sum(axis=1, keepdims=True) - must_on > 0).reshape(len(rows), -1)
        before = self._by_plant(fleet.before[rows])
        self._plants = Plants(
            size=self._real.sum(axis=1),
            begins=np.column_stack([(before != ON).all(axis=1), (before != OFF) & self._real]),
            rests_until=next_due(must_on.any(axis=1)),
            limits=_limits(units.limits[rows], own, fleet.origin[rows, None]),
            knots=units.knots[rows],
            opens=units.opens[rows],
            pauses=units.pauses[rows],
            must_off=units.must_off[rows] | another_must,
            forced_off=units.forced_off[rows],
            min_up=units.min_up[rows],
            min_down=units.min_down[rows],
            first_start_cost=own.start_cost,
            start_cost=own.start_cost,
            restart_cost=np.ascontiguousarray(least_from(own.restart_cost)),
            restart_reach=own.restart_reach,
        )

    def _by_plant(self, by_row: np.ndarray) -> np.ndarray:
        return by_row.reshape(*self.members.shape, *by_row.shape[1:])

    def _pay(self, prices: Floats, slopes: Floats) -> Pay:
        prices, own, plants = prices[self._rows], self._modes, self._plants
        entries = np.where(plants.opens[:, None, 1:], own.entry_cost, np.inf)
        entries[:, IDLE] -= prices[..., STARTS_FROM_OFF]
        leaving = np.where(plants.pauses[:, 1:], -prices[..., STOPS], np.inf)
        states = entries.shape[1]
        changes = np.full((len(self.members), states, states, prices.shape[1]), np.inf)
        changes[:, :, 1:] = self._by_plant(entries).transpose(0, 2, 1, 3)
        changes[:, 1:, IDLE] = self._by_plant(own.exit_cost)
        changes[:, 1:] += self._by_plant(leaving)[:, :, None]
        return Pay(prices, slopes[self._rows], changes)

    def solve(
        self,
        prices: Floats,
        slopes: Floats,
        tiers: Floats | None,
        out: tuple[Floats, Floats, Floats],
        in_threads: Callable[[Share], None],
    ) -> None:
        """Write the modes' rows of a `UnitSolution`'s arrays. A plant's value is with its first mode."""
        best, schedules, reduced_costs = out
        pay, tiers = self._pay(prices, slopes), None if tiers is None else tiers[self._rows]
        values, own, staying, changing = _solved(
            self._plants, pay, tiers, bool(len(reduced_costs)), in_threads
        )
        running = self._by_plant(own[..., run_costs.ON]).max(axis=1) > 0
        was_running = np.column_stack([~self._plants.begins[:, IDLE], running[:, :-1]])
        own[..., STARTS_FROM_OFF] = own[..., STARTS] * np.repeat(~was_running, self.members.shape[1], axis=0)
        groups = self.members[self._real]
        best[groups], schedules[groups] = 0.0, own[self._real.ravel()]
        best[self.members[:, 0]] = values
        if len(reduced_costs):
            above = _by_decision(staying, changing) - np.nan_to_num(values, posinf=0)[:, None, None, None]
            reduced_costs[groups] = above[self._real].clip(0)  # the table knows less of min_down

    def least(self, prices: Floats, slopes: Floats, tiers: Floats | None) -> Floats:
        """[plant]. A long horizon is cut into spans that begin in any state, which can only lower it."""
        pay, total = self._pay(prices, slopes), np.zeros(len(self.members))
        for first in range(0, prices.shape[1], LONGEST):
            span = slice(first, first + LONGEST)
            part = Pay(
                *map(np.ascontiguousarray, (pay.prices[:, span], pay.slopes[:, span], pay.changes[..., span]))
            )
            if first:  # any change into the span is free, or earns what it may
                rewards = self._by_plant(part.prices[:, 0, STARTS]).max(axis=1).clip(0)
                total += part.changes[..., 0].min(axis=(1, 2)).clip(max=0) - rewards
                part.changes[..., 0] = np.inf
            own_tiers = None if tiers is None else np.ascontiguousarray(tiers[self._rows, span])
            total += _solved(self._during(span), part, own_tiers, False, lambda work: work(0, 1))[0]
        return total

    def _during(self, span: slice) -> Plants:
        plants, first = self._plants, span.start
        by_period = ("knots", "must_off", "forced_off", "first_start_cost", "start_cost", "restart_reach")
        arrays: dict[str, Any] = {name: getattr(plants, name)[:, span] for name in by_period}
        arrays["limits"] = plants.limits[:, :, :, span]
        arrays["rests_until"] = plants.rests_until[:, span] - first
        arrays["opens"], arrays["pauses"] = (
            table[:, first : span.stop + 1].copy() for table in (plants.opens, plants.pauses)
        )
        if first:
            arrays["opens"][:, 0] = True
            arrays["begins"] = np.column_stack([self._real[:, 0], self._real])
            arrays["first_start_cost"] = np.minimum(arrays["start_cost"], plants.restart_cost[:, :1])
        return plants._replace(**{name: np.ascontiguousarray(array) for name, array in arrays.items()})


def _solved(
    plants: Plants,
    pay: Pay,
    tiers: Floats | None,
    with_reduced_costs: bool,
    in_threads: Callable[[Share], None],
) -> tuple[Floats, Floats, Floats, Floats]:
    count, states, _, periods = pay.changes.shape
    asked = count if with_reduced_costs else 0
    staying, changing = (
        np.full((asked, states, periods), np.inf),
        np.full((asked, *pay.changes.shape[1:]), np.inf),
    )
    out = np.empty(count), np.zeros(pay.prices.shape), staying, changing
    pieces = pay.slopes.shape[2] + (0 if tiers is None else 2 * tiers.shape[-1])

    def solve_share(number: int, shares: int) -> None:
        scratch, paths = Scratch.of(periods, pieces), ModePaths.of(states, periods)
        mode_paths.solve(plants, np.arange(number, count, shares), pay, tiers, out, scratch, paths)

    in_threads(solve_share)
    return out


def _limits(loosest: Floats, modes: Modes, origin: Floats) -> Floats:
    """[mode, after another mode, before another mode, period, LOW...]"""
    limits = np.tile(loosest[:, None, None], (1, 2, 2, 1, 1))
    for beside_mode, states in enumerate((np.s_[:, :1], np.s_[:, 1:])):
        starting, stopping = limits[:, beside_mode], limits[:, :, beside_mode]
        for table, cap, floor, caps, floors in (
            (starting, run_costs.START_CAP, run_costs.START_FLOOR, modes.entry_cap, modes.entry_floor),
            (stopping, run_costs.STOP_CAP, run_costs.STOP_FLOOR, modes.exit_cap, modes.exit_floor),
        ):
            highest = np.maximum(caps[states].max(axis=1) - origin, -1.0)
            lowest = np.minimum(floors[states].min(axis=1) - origin, loosest[..., run_costs.HIGH] + 1)
            table[..., cap] = np.minimum(table[..., cap], highest[:, None])
            table[..., floor] = np.maximum(table[..., floor], lowest[:, None])
    limits[:, :, 0, :, run_costs.STOP_RESERVE_CAP] = (modes.exit_reserve_cap - origin)[:, None]
    return limits


def _by_decision(staying: Floats, changing: Floats) -> Floats:
    """[plant, mode, period, IF_ON...]: the least cost of a schedule with that decision."""
    states = staying.shape[1]
    table = np.empty((len(staying), states - 1, staying.shape[2], 4))
    table[..., IF_ON] = staying[:, 1:]
    for state in range(1, states):
        table[:, state - 1, :, IF_OFF] = np.delete(staying, state, axis=1).min(axis=1)
    table[..., IF_START], table[..., IF_STOP] = changing.min(axis=1)[:, 1:], changing.min(axis=2)[:, 1:]
    return table


def first_modes(fleet: Fleet) -> Ints:
    """[group]: the first mode of its plant, or else the group itself."""
    firsts = np.arange(len(fleet))
    if fleet.modes:
        members = fleet.modes.members()
        firsts[members[members != ABSENT]] = members[np.nonzero(members != ABSENT)[0], 0]
    return firsts
