"""A plant's changes of mode, as a flow through its states (Morales-España, Correa-Posada and Ramos 2016).

With w[s, m] a change from state s to mode m, and e[m] one from m to off:

    start[m] = Σ_s w[s, m],    stop[m] = e[m] + Σ_n w[m, n]
    Σ_m on[m] <= 1,            Σ_m w[off, m] + Σ_m on[m] in the period before <= 1

A whole commitment makes w and e whole. Each change then sets its own limits on the outputs beside it.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.commitment import add_restarts_by_unit
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import ON, SLACK
from uccuts.components.thermal.plant.modes import IDLE, Modes
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term, shifted


def add_plants(builder: Builder, fleet: Fleet, modes: Modes, units: UnitColumns, downward: Bools) -> Ints:
    """Returns each group's starts from off."""
    assert units.start is not None and units.stop is not None
    plants = _Plants(builder, fleet, modes, units, units.start, units.stop)
    plants.add_flow()
    plants.add_hot_starts()
    plants.add_limits(units.reserve[~downward], units.reserve[downward])
    plants.add_ramps(units.reserve[~downward], units.reserve[downward])
    return np.where(plants.is_mode, plants.entries[IDLE], units.start)


class _Plants:
    """Arrays are [state, group, period]."""

    def __init__(
        self, builder: Builder, fleet: Fleet, modes: Modes, units: UnitColumns, start: Ints, stop: Ints
    ) -> None:
        self._builder, self._fleet, self._modes, self._units = builder, fleet, modes, units
        self._start, self._stop, self._siblings = start, stop, modes.siblings().T
        self.is_mode, self._is_first = (modes.plant != ABSENT)[:, None], (modes.state == 1)[:, None]

        cost = _by_state(modes.entry_cost).copy()
        cost[IDLE] += modes.start_cost
        follows = self._of_siblings(stop) != ABSENT
        follows[IDLE] = True
        follows[IDLE, :, 0] = (self._of_siblings(fleet.before[:, None]) != ON).all(axis=0)[:, 0]
        possible = np.isfinite(cost) & follows & (start != ABSENT) & self.is_mode
        self.entries = builder.columns("change", possible, 0, 1, cost)
        possible = np.isfinite(modes.exit_cost) & (stop != ABSENT) & self.is_mode
        to_off = builder.columns("change_to_off", possible, 0, 1, modes.exit_cost)
        self._exits = np.where(
            self._siblings[..., None] == ABSENT, ABSENT, self.entries[modes.state, self._siblings]
        )
        self._exits[IDLE] = to_off

    def _of_siblings(self, table: np.ndarray, default: float = ABSENT) -> np.ndarray:
        return np.where(self._siblings[..., None] == ABSENT, default, table[self._siblings])

    def add_flow(self) -> None:
        builder, on = self._builder, self._of_siblings(self._units.on)
        for changes, total in ((self.entries, self._start), (self._exits, self._stop)):
            builder.rows(self.is_mode & (total != ABSENT), [(1, changes), (-1, total)], 0, 0)
        several = (on != ABSENT).sum(axis=0) > 1
        builder.rows(self._is_first & several, [(1, on)], upper=1, name="one_mode")
        starts = self._of_siblings(self.entries[IDLE])
        builder.rows(
            self._is_first & (starts != ABSENT).any(axis=0), [(1, starts), (1, shifted(on, -1))], upper=1
        )

    def add_hot_starts(self) -> None:
        """A start's discount goes by the plant's last stop, whichever mode made it."""
        builder, modes = self._builder, self._modes
        if not (modes.restart_cost < modes.start_cost.max(axis=1, keepdims=True)).any():
            return
        exits = self._of_siblings(self._exits[IDLE])
        stops = builder.columns("plant_stop", self._is_first & (exits != ABSENT).any(axis=0), 0, 1)
        builder.rows(stops != ABSENT, [(1, exits), (-1, stops)], 0, 0)
        as_plants = replace(
            self._fleet,
            start_cost=modes.start_cost,
            restart_cost=modes.restart_cost,
            restart_reach=modes.restart_reach,
            min_down=np.ones_like(self._fleet.min_down),
        )
        add_restarts_by_unit(
            builder, as_plants, self.entries[IDLE], self._of_siblings(stops)[1], "plant_restart"
        )

    def add_limits(self, up: Ints, down: Ints) -> None:
        """The first period's ramps are among them, as the output before it is no column."""
        fleet, modes, output = self._fleet, self._modes, self._units.running_output
        less_output: list[Term] = [(-np.asarray(factor), columns) for factor, columns in output]
        most, least, floor = fleet.most, fleet.least, fleet.floor + fleet.origin[:, None]
        exits, entry_floor = shifted(self._exits, 1), _by_state(modes.entry_floor)
        self._limit([*output, (1, up)], most, _by_state(modes.entry_cap), self.entries)
        self._limit(less_output, -least, -entry_floor, self.entries)
        self._limit(output, most, _by_state(modes.exit_cap), exits)
        self._limit(less_output, -least, -_by_state(modes.exit_floor), exits)
        held = (up != ABSENT).any(axis=0)
        self._limit([*output, (1, up)], most, modes.exit_reserve_cap, np.where(held, exits[:1], ABSENT))

        first = np.where(np.arange(fleet.periods) == 0, self.entries[1:], ABSENT)
        self._limit([*less_output, (1, down)], -floor, -entry_floor[1:], first)
        self._limit([(1, up), (1, down)], most - floor, _by_state(modes.rise + modes.fall)[1:], first)

    def _limit(self, terms: list[Term], usual: Floats, caps: Floats, changes: Ints) -> None:
        """terms <= usual × on, and terms <= cap at each of these changes."""
        loss = np.where(changes == ABSENT, 0.0, np.maximum(usual - caps, 0))
        where = (loss > SLACK).any(axis=0)
        self._builder.rows(where, [*terms, (-usual, self._units.on), (loss, changes)], upper=0)

    def add_ramps(self, up: Ints, down: Ints) -> None:
        """Without the change, each side is only within its own limits, so the rows hold in any case."""
        fleet, units, modes = self._fleet, self._units, self._modes
        old_on, old_above = (shifted(self._of_siblings(columns), -1) for columns in (units.on, units.above))
        old_base, old_least, old_most = (
            np.roll(self._of_siblings(table, 0.0), 1, axis=-1)
            for table in (units.base, fleet.least, fleet.most)
        )
        floor = fleet.floor + fleet.origin[:, None]
        for sign, ramp, new_limit, old_limit, reserve in (
            (1, _by_state(modes.rise), fleet.most, old_least, up),
            (-1, _by_state(modes.fall), floor, old_most, down),
        ):
            widest = sign * (new_limit - old_limit)
            binds = (self.entries != ABSENT) & (old_on != ABSENT) & (ramp < widest - SLACK)
            terms: list[Term] = [
                (sign * (units.base - new_limit), units.on),
                (sign, units.above),
                (1, reserve[:, None]),
                (-sign * (old_base - old_limit), old_on),
                (-sign, old_above),
                (np.where(binds, widest - ramp, 0), self.entries),
            ]
            self._builder.rows(binds, terms, upper=0)


def _by_state(table: Floats) -> Floats:
    return table.transpose(1, 0, 2)
