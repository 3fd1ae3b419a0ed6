"""The changes between a plant's states, as arrays by mode.

State 0 is off, and the modes are the states from 1. A change lies in the first period of the new state.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.periods import Blocks
from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal import availability, costs
from uccuts.components.thermal.groups import ByGroup
from uccuts.components.thermal.limits import UnitLimits
from uccuts.components.thermal.plant.record import Plant, Transition, transitions_of
from uccuts.components.thermal.record import Unit
from uccuts.linear import ABSENT, Floats, Ints
from uccuts.records.fields import per_period

if TYPE_CHECKING:
    from uccuts.components.thermal.fleet import Fleet
    from uccuts.problem import Instance

IDLE = 0  # the state of a plant that is off


@dataclass(frozen=True)
class Modes(ByGroup):
    """A cost is infinite where the change is not allowed. Caps and floors are outputs in MW."""

    plant: Ints  # [group]: ABSENT for a unit that is no mode
    state: Ints  # [group]
    size: Ints  # [group]: how many modes its plant has
    entry_cost: Floats  # [group, state before, period], beside the fleet's `start_surcharge`
    entry_cap: Floats  # on output plus upward reserve in that period
    entry_floor: Floats
    rise: Floats  # the ramps from the output of the mode before
    fall: Floats
    exit_cost: Floats  # [group, period]: of a change to off
    exit_cap: Floats  # [group, state after, last period on]
    exit_floor: Floats
    exit_reserve_cap: Floats  # [group, last period on]: on output plus reserve, before a change to off
    start_cost: Floats  # as in Fleet, for a start from off and by the plant's time off
    restart_cost: Floats
    restart_reach: Ints

    def members(self) -> Ints:
        """[plant, state - 1]: the group of each mode, or ABSENT.

        Where `take` has repeated modes, the k-th copy of each belongs to the k-th copy of their plant. A
        plant that lacks a mode is left out.
        """
        groups, width = np.flatnonzero(self.plant != ABSENT), self.entry_cost.shape[1] - 1
        mode = self.plant[groups] * (width + 1) + self.state[groups]
        order = np.argsort(mode, kind="stable")
        groups, mode = groups[order], mode[order]
        copy = np.arange(len(mode)) - np.searchsorted(mode, mode)
        plants, row = np.unique(self.plant[groups] * len(self.plant) + copy, return_inverse=True)
        table = np.full((len(plants), width), ABSENT)
        table[row, self.state[groups] - 1] = groups
        return table[(table != ABSENT).sum(axis=1) == self.size[table.max(axis=1, initial=ABSENT)]]

    def siblings(self) -> Ints:
        """[group, state]: the group of that mode of the same plant, or ABSENT."""
        members, table = self.members(), np.full(self.entry_cost.shape[:2], ABSENT)
        plant, place = np.nonzero(members != ABSENT)
        table[members[plant, place], 1:] = members[plant]
        return table

    def aggregated(self, blocks: Blocks) -> "Modes":
        """With every change allowed and no ramps, as several may lie within a block."""
        shape = *self.entry_cost.shape[:2], len(blocks.firsts)
        zero, start_cost = np.zeros(shape), blocks.means(self.start_cost)
        is_own = np.arange(shape[1])[:, None] == self.state[:, None, None]
        limits: dict[str, Any] = dict.fromkeys(("entry_cap", "rise", "fall", "exit_cap"), zero + np.inf)
        limits |= dict.fromkeys(("entry_floor", "exit_floor"), zero - np.inf)
        return replace(
            self,
            **limits,
            entry_cost=np.where(is_own, np.inf, zero),
            exit_cost=zero[:, 0],
            exit_reserve_cap=zero[:, 0] + np.inf,
            start_cost=start_cost,
            restart_cost=zero[:, 0] + start_cost.max(axis=1, keepdims=True),
            restart_reach=zero[:, 0].astype(np.int64),
        )


def with_modes(fleet: "Fleet", instance: "Instance") -> "Fleet":
    """The fleet has a group for each entry, with the limits and costs of its own starts and stops.

    They move to `Modes`, and the fleet keeps only what holds for every change.
    """
    modes, place = _no_changes(fleet, instance), {unit.name: g for g, unit in enumerate(instance.units)}
    for number, plant in enumerate(instance.plants):
        _fill(modes, number, plant, [place[name] for name in plant.modes], fleet, instance)
    is_mode, origin = (modes.plant != ABSENT)[:, None], fleet.origin[:, None]
    surcharge = np.where(is_mode, np.minimum(fleet.start_surcharge, 0), fleet.start_surcharge)
    modes.entry_cost[...] -= surcharge[:, None]

    def cap(outputs: Floats) -> Floats:
        return np.clip(outputs - origin, -1.0, fleet.capacity - origin)

    def floor(outputs: Floats) -> Floats:
        return np.clip(outputs - origin, 0.0, fleet.high)

    after_changes = modes.exit_cap[:, 1:].max(axis=1) > -np.inf
    loosest = {
        "start_cap": cap(modes.entry_cap.max(axis=1)),
        "stop_cap": cap(modes.exit_cap.max(axis=1)),
        "stop_reserve_cap": cap(np.where(after_changes, np.inf, modes.exit_reserve_cap)),
        "start_floor": floor(modes.entry_floor.min(axis=1)),
        "stop_floor": floor(modes.exit_floor.min(axis=1)),
    }
    loosest |= dict.fromkeys(("start_cost", "restart_cost", "stop_cost"), np.zeros(fleet.low.shape))
    own: dict[str, Any] = {
        name: np.where(is_mode, row, getattr(fleet, name)) for name, row in loosest.items()
    }
    return replace(fleet, **own, start_surcharge=surcharge, modes=modes)


def _no_changes(fleet: "Fleet", instance: "Instance") -> Modes:
    groups, periods = fleet.low.shape
    shape = groups, 1 + max(len(plant.modes) for plant in instance.plants), periods
    infinite = ("entry_cost", "entry_floor", "rise", "fall", "exit_floor")
    return Modes(
        plant=np.full(groups, ABSENT),
        state=np.zeros(groups, np.int64),
        size=np.zeros(groups, np.int64),
        **{name: np.full(shape, np.inf) for name in infinite},
        entry_cap=np.full(shape, -np.inf),
        exit_cap=np.full(shape, -np.inf),
        exit_cost=np.full((groups, periods), np.inf),
        exit_reserve_cap=fleet.stop_reserve_cap + fleet.origin[:, None],
        start_cost=np.zeros((groups, periods)),
        restart_cost=np.zeros((groups, periods)),
        restart_reach=np.zeros((groups, periods), np.int64),
    )


def _fill(
    modes: Modes, number: int, plant: Plant, groups: list[int], fleet: "Fleet", instance: "Instance"
) -> None:
    units, by_name = [instance.units[g] for g in groups], dict(zip(plant.modes, groups, strict=True))
    modes.plant[groups], modes.size[groups] = number, len(groups)
    modes.state[groups] = 1 + np.arange(len(groups))
    # The plant has been on if a mode has, and otherwise off since the last one stopped.
    history = {"initial_status": max(unit.initial_status or 0 for unit in units) or None, "min_down": 1}
    for g, unit in zip(groups, units, strict=True):
        as_plant = unit.model_copy(update=history)
        for name, row in costs.starts(as_plant, RULE_SETS[instance.rules], instance.periods).items():
            getattr(modes, name)[g] = row
    stop_costs = {}
    for change in transitions_of(plant):
        if change.to_mode is None:
            stop_costs[change.from_mode] = change.cost
        elif change.from_mode is None:
            g = by_name[change.to_mode]
            modes.entry_cost[g, IDLE] = change.cost + fleet.start_surcharge[g]
            modes.entry_cap[g, IDLE] = fleet.start_cap[g] + fleet.origin[g]
            modes.entry_floor[g, IDLE] = fleet.start_floor[g] + fleet.origin[g]
        else:
            _fill_change(modes, change, by_name[change.from_mode], by_name[change.to_mode], fleet, instance)
    for g, unit in zip(groups, units, strict=True):
        cost = np.where(fleet.forced_off[g], 0.0, fleet.stop_cost[g] + stop_costs.get(unit.name, np.inf))
        if (unit.initial_status or 0) > 0 and not UnitLimits(unit, instance).may_stop_at_once():
            cost[0] = np.inf
        allowed = np.append(np.isfinite(cost[1:]), True)
        modes.exit_cost[g] = cost
        modes.exit_cap[g, IDLE] = np.where(allowed, fleet.stop_cap[g] + fleet.origin[g], -np.inf)
        modes.exit_floor[g, IDLE] = np.where(allowed, fleet.stop_floor[g] + fleet.origin[g], np.inf)


def _fill_change(
    modes: Modes, change: Transition, old: int, new: int, fleet: "Fleet", instance: "Instance"
) -> None:
    """From one mode's group to another's. Each side's output limits bound the other's through the ramp."""
    unit, origin = instance.units[old], fleet.origin
    rise = per_period(change.ramp, instance.periods)
    fall = np.maximum(rise, availability.forced_fall(unit, instance.periods))
    lowest, highest = _initial_outputs(unit, instance)
    into, out_of = (new, modes.state[old]), (old, modes.state[new])
    modes.entry_cost[into], modes.rise[into], modes.fall[into] = change.cost, rise, fall
    modes.entry_cap[into] = np.append(highest, fleet.high[old, :-1] + origin[old]) + rise
    modes.entry_floor[into] = np.append(lowest, fleet.low[old, :-1] + origin[old]) - fall
    modes.exit_cap[out_of] = np.append((fleet.high[new] + origin[new] + fall)[1:], np.inf)
    modes.exit_floor[out_of] = np.append((fleet.low[new] + origin[new] - rise)[1:], -np.inf)
    if np.isinf(highest):
        modes.rise[into][0] = modes.fall[into][0] = np.inf


def _initial_outputs(unit: Unit, instance: "Instance") -> tuple[float, float]:
    """The least and the most that a mode may have given before the first period."""
    if unit.initial_output is not None:
        return unit.initial_output, unit.initial_output
    if RULE_SETS[instance.rules].unknown_output_limits_nothing:
        return -np.inf, np.inf
    least, most = np.ravel(unit.min_output)[0], np.ravel(unit.max_output)[0]
    return least, max(least, most)
