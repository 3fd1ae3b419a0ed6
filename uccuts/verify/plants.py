"""The rules of plants with several modes, and what their transitions cost."""

from typing import NamedTuple

import numpy as np

from uccuts.problem import Instance
from uccuts.records.fields import Bools, Floats, Ints
from uccuts.verify.findings import Findings, exceeds, labels
from uccuts.verify.operation import Operation
from uccuts.verify.units import Units

_OFF = -1  # in place of the row of a mode


class Changes(NamedTuple):
    """Each array is [plant, period]. Where a plant stays as it was, that is allowed and free."""

    old: Ints  # the row of the mode that was on in the period before
    new: Ints
    allowed: Bools
    cost: Floats
    ramp: Floats


class Plants:
    def __init__(self, instance: Instance, units: Units) -> None:
        self._units, self._plants = units, instance.plants
        self._places = labels("plant", [plant.name for plant in instance.plants])
        self._states = np.array([*map(repr, instance.unit_names), "off"], object)  # by row, or _OFF
        rows: dict[str | None, int] = {units.entries[units.entry[g]].name: int(g) for g in units.modes}
        rows[None] = _OFF
        self._listed = {
            (rows[change.from_mode], rows[change.to_mode]): change
            for plant in instance.plants
            for change in plant.transitions or ()
        }

    def check(self, run: Operation, found: Findings) -> None:
        running = np.zeros((len(self._plants), self._units.periods))
        np.add.at(running, self._units.plant, run.on[self._units.modes])
        found.add(self._places, running > 1, "has {} modes on, but may have only one", running)
        changes = self._changes(run)
        old, new = self._states[changes.old], self._states[changes.new]
        rule = "changes from {} to {}, which is not among its transitions"
        found.add(self._places, ~changes.allowed, rule, old, new)
        for verb, move, limit in self._moves(run, changes):
            rule = (
                f"{verb} by {{}} (reserve included) from {{}} to {{}}, more than the transition's ramp {{}}"
            )
            found.add(self._places, exceeds(move, limit), rule, move, old, new, limit)

    def cost(self, run: Operation) -> Floats:
        """[unit, period]. A change is paid by the mode entered, or if that is off, by the mode left."""
        changes, costs = self._changes(run), np.zeros(run.on.shape)
        payer = np.where(changes.new == _OFF, changes.old, changes.new)
        plant, t = np.nonzero(changes.cost)
        costs[payer[plant, t], t] = changes.cost[plant, t]
        return costs

    def _changes(self, run: Operation) -> Changes:
        old, new = self._mode(run.was_on), self._mode(run.on)
        allowed, cost, ramp = np.ones(new.shape, bool), np.zeros(new.shape), np.full(new.shape, np.inf)
        for plant, t in np.argwhere(old != new).tolist():
            if new[plant, t] == _OFF and self._units.forced_off[old[plant, t], t]:
                continue
            change = self._listed.get((old[plant, t], new[plant, t]))
            if change is None:
                allowed[plant, t] = self._plants[plant].transitions is None
                continue
            cost[plant, t] = change.cost
            if change.ramp is not None:
                ramp[plant, t] = change.ramp
        return Changes(old, new, allowed, cost, ramp)

    def _mode(self, on: Bools) -> Ints:
        """[plant, period]: the row of the mode that is on."""
        units = self._units
        mode = np.full((len(self._plants), units.periods), _OFF)
        np.maximum.at(mode, units.plant, np.where(on[units.modes], units.modes[:, None], _OFF))
        return mode

    def _moves(self, run: Operation, changes: Changes) -> list[tuple[str, Floats, Floats]]:
        """The rise and the fall [plant, period] from one mode's output to the other's, with their limits."""
        units, period = self._units, np.arange(self._units.periods)
        old, new = (changes.old, period), (changes.new, period)  # only a change between modes has a ramp
        highest = run.output[new] + run.reserve[new]
        lowest = run.output[new] - run.down_reserve[new]
        up, down = changes.ramp, np.maximum(changes.ramp, np.broadcast_to(units.derating, run.on.shape)[old])
        # An output before period 1 that is not given is the one within the old mode's limits that suits best.
        suits = np.clip(lowest + down, units.min_output[old], units.max_output[old])
        known = run.last_known[old]
        before = np.where(known, run.last_output[old], suits)
        if units.rules.unknown_output_limits_nothing:
            up, down = np.where(known, up, np.inf), np.where(known, down, np.inf)
        return [("rises", highest - before, up), ("falls", before - lowest, down)]
