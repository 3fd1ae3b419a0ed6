"""The thermal units as arrays, with history and each format's rules reduced to one set of limits."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from uccuts.cuts import Envelope
from uccuts.formulation import costs
from uccuts.linear import Bools, Floats, Ints
from uccuts.problem import Instance, Unit
from uccuts.problem.fields import per_period

SLACK = 1e-7  # MW by which limits may cross through rounding
STRAIGHT = 0.08  # the share by which the slope of a nearly straight cost may rise
ON, OFF, FREE = 1, 0, -1  # the state before the first period


@dataclass(frozen=True)
class Fleet:
    """Groups of identical units. The first axis is the group, and the second, if any, the period.

    q is one unit's output and r its reserve. Every limit is finite.
    """

    members: Any  # for each group, its units' places in Instance.unit_names
    entry: Ints  # the place in Instance.units of its first unit
    bus: Ints
    before: Ints  # ON, OFF or FREE
    min_up: Ints
    min_down: Ints
    must_on: Bools
    must_off: Bools
    capacity: Floats  # what counts towards (1k)
    low: Floats  # q >= low
    high: Floats  # q + r <= high
    ramp_up: Floats  # q + r - previous q, if on in both periods
    ramp_down: Floats  # previous q - q, if on in both periods
    reserve_ramps_down: Bools  # whether the previous r counts against ramp_down too
    first_reserve: Floats  # a cap on r in the first period
    start_cap: Floats  # on q + r in the first period of a run
    stop_cap: Floats  # on q in the last period of a run
    stop_reserve_cap: Floats  # on q + r in the last period of a run
    eligible: Bools  # [group, reserve product]
    knots: Floats  # [group, period, piece + 1]: where the convex cost bends; q <= the last
    slopes: Floats  # [group, period, piece]
    first_cost: Floats  # the cost at the first knot
    start_cost: Floats  # of a start that no stop within the horizon makes cheaper
    restart_cost: Floats  # [group, d]: of a start d periods after a stop...
    restart_reach: Ints  # ...where d is at most this
    stop_cost: Floats

    @classmethod
    def of(cls, instance: Instance) -> "Fleet":
        """A group for each entry of `instance.units`."""
        periods, units = instance.periods, instance.units
        rows = [
            _describe(unit, instance) for unit in units or [Unit(name="none", min_output=0, max_output=0)]
        ]
        pieces = max(row["slopes"].shape[1] for row in rows)
        arrays = {}
        for name in rows[0]:
            if name in ("knots", "slopes"):
                arrays[name] = array = np.empty((len(rows), periods, pieces + (name == "knots")))
                for padded, row in zip(array, rows, strict=True):
                    padded[:] = row[name][:, -1:]
                    padded[:, : row[name].shape[1]] = row[name]
            else:
                arrays[name] = np.array([row[name] for row in rows])
        ends = np.cumsum([unit.count for unit in units], dtype=int)
        return cls(
            members=_ragged(np.split(np.arange(ends.max(initial=0)), ends)[:-1]),
            entry=np.arange(len(units)),
            bus=instance._bus_numbers(units),
            **{name: array[: len(units)] for name, array in arrays.items()},
        )

    def __len__(self) -> int:
        return len(self.members)

    @property
    def periods(self) -> int:
        return self.low.shape[1]

    @cached_property
    def count(self) -> Ints:
        return np.fromiter(map(len, self.members), np.int64, len(self))

    @cached_property
    def group_of(self) -> Ints:
        """The group of each real unit."""
        units = np.concatenate([np.empty(0, int), *self.members])
        return np.repeat(np.arange(len(self)), self.count)[np.argsort(units)]

    @property
    def firsts(self) -> Ints:
        """The first real unit of each group."""
        return np.array([units[0] for units in self.members], dtype=np.int64)

    @property
    def top(self) -> Floats:
        """q <= top."""
        return np.minimum(self.high, self.knots[..., -1])

    @property
    def settled(self) -> Bools:
        """The groups whose commitment is known in every period."""
        return (self.must_on | self.must_off).min(axis=1)

    @cached_property
    def may_start(self) -> Bools:
        could_be_off = previous(~self.must_on, self.before[:, None] == OFF)
        return could_be_off & ~self.must_off & (self.start_cap >= self.low - SLACK)

    @cached_property
    def may_stop(self) -> Bools:
        """By the first period off."""
        could_end = ~self.must_off & (self.stop_cap >= self.low - SLACK)
        return previous(could_end, self.before[:, None] == ON) & ~self.must_on

    def cost_at(self, output: Floats) -> Floats:
        """The cost of one unit in each period, if it is on at this output."""
        filled = np.diff(np.minimum(self.knots, output[..., None]))
        return self.first_cost + (filled * self.slopes).sum(axis=-1)

    def summed(self, by_unit: Floats | Bools) -> Floats:
        """An array by [real unit, period], added up over each group."""
        totals = np.zeros(self.low.shape)
        np.add.at(totals, self.group_of, by_unit)
        return totals

    def envelope(self) -> Envelope:
        """Constant limits that admit every schedule, for the paper's cuts."""
        ramps = (ramp[:, 1:].max(axis=1, initial=0) for ramp in (self.ramp_up, self.ramp_down))
        caps = (cap.max(axis=1) for cap in (self.start_cap, self.stop_cap))
        ramp_up, ramp_down, startup, shutdown = *ramps, *caps
        return Envelope.of(
            self.knots[..., 0], self.capacity, ramp_up, ramp_down, startup, shutdown, self.min_up
        )

    def take(self, groups: Ints) -> "Fleet":
        return Fleet(**{field.name: getattr(self, field.name)[groups] for field in fields(self)})

    def regrouped(self, labels: Ints) -> "Fleet":
        """One group for each label. `labels` has one for each real unit, and only twins may share it."""
        order = np.argsort(labels, kind="stable")
        _, firsts = np.unique(labels[order], return_index=True)
        members = sorted(np.split(order, firsts)[1:], key=lambda units: units[0])
        return replace(self.take(self.group_of[[units[0] for units in members]]), members=_ragged(members))

    def separated(self, groups: Bools | bool = True) -> "Fleet":
        """With each unit of these groups in a group of its own."""
        group = self.group_of
        alone = np.broadcast_to(groups, len(self))[group]
        return self.regrouped(np.where(alone, len(self) + np.arange(len(group)), group))

    def pooled(self) -> "Fleet":
        """With all units that are alike in everything that matters in one group."""
        arrays = [
            getattr(self, field.name) for field in fields(self) if field.name not in ("members", "entry")
        ]
        return self.regrouped(labelled(*arrays)[self.group_of])

    def confined(self, where: Bools, least: Floats, most: Floats) -> "Fleet":
        """With the output of these cells kept within a range."""
        low = np.where(where, np.clip(least, self.low, self.top), self.low)
        top = np.where(where, np.maximum(low, most), np.inf)
        return replace(self, low=low, knots=np.minimum(self.knots, top[..., None]))

    def coarse(self) -> "Fleet":
        """With chords across the pieces of each cost that is nearly straight. For finding schedules only."""
        kept = (
            np.linspace(0, self.slopes.shape[-1], 3)
            .round()
            .astype(int)[np.minimum(np.arange(self.knots.shape[-1]), 2)]
        )
        rise = np.pad(np.cumsum(np.diff(self.knots) * self.slopes, axis=-1), ((0, 0), (0, 0), (1, 0)))
        knots, widths = self.knots[..., kept], np.diff(self.knots[..., kept])
        slopes = np.where(
            widths > SLACK, np.diff(rise[..., kept]) / np.maximum(widths, SLACK), self.slopes[..., -1:]
        )
        straight = (np.ptp(self.slopes, axis=-1) <= STRAIGHT * np.abs(self.slopes[..., 0]))[..., None]
        return replace(
            self, knots=np.where(straight, knots, self.knots), slopes=np.where(straight, slopes, self.slopes)
        )

    def barring(self, starts: Bools, stops: Bools) -> "Fleet":
        """Without these starts and stops, which are by [group, period] as in `may_start` and `may_stop`."""
        stop_cap = np.where(np.roll(stops, -1, axis=1), -1.0, self.stop_cap)
        must_on = self.must_on.copy()
        must_on[:, 0] |= stops[:, 0] & (self.before == ON)
        return replace(
            self, start_cap=np.where(starts, -1.0, self.start_cap), stop_cap=stop_cap, must_on=must_on
        )

    def committed(self, on: Bools, free: Bools | bool = False) -> "Fleet":
        """With each real unit held to `on`, except where it is `free`."""
        group = self.group_of
        must_on, must_off = self.must_on[group] | (on & ~np.bool_(free)), self.must_off[group] | ~(on | free)
        fleet = self.regrouped(labelled(group, must_on, must_off))
        return replace(fleet, must_on=must_on[fleet.firsts], must_off=must_off[fleet.firsts])


def previous(mask: Bools, first: Bools) -> Bools:
    """The mask of the period before, with `first` before the horizon."""
    return np.hstack([first, mask[:, :-1]])


def labelled(*arrays: Any) -> Ints:
    """A label for each place on the first axis, the same where every array agrees."""
    seen: dict[tuple[bytes, ...], int] = {}
    keys = (tuple(part.tobytes() for part in parts) for parts in zip(*arrays, strict=True))
    return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.int64)


def _ragged(arrays: list[Ints]) -> Any:
    return np.fromiter(arrays, dtype=object, count=len(arrays))


def _describe(unit: Unit, instance: Instance) -> dict[str, Any]:
    periods, status = instance.periods, unit.initial_status or 0
    least, most = per_period(unit.min_output, periods), per_period(unit.max_output, periods)
    limits = _limits(unit, instance.rules, least, most)
    must_on, must_off = _obligations(unit, periods)
    if status > 0:
        must_on[: _periods_before_stop(unit, instance.rules, limits)] = True
        _carry_output_in(unit, limits)
    must_off |= limits["low"] > limits["high"] + SLACK
    limits["low"] = np.minimum(limits["low"], limits["high"])
    for name in ("start_cap", "stop_cap", "stop_reserve_cap"):
        limits[name] = np.minimum(limits[name], most)
    limits["ramp_up"][0] = limits["ramp_down"][0] = most.max()
    production, (up, down, _, _) = costs.production(unit, instance.tangents), unit._ramps()
    return {
        **limits,
        **production,
        "first_cost": np.broadcast_to(production["first_cost"][:, 0], periods),
        **costs.starts(unit, instance.rules, periods),
        "before": FREE if not status else ON if status > 0 else OFF,
        "min_up": min(max(unit.min_up, 1), periods + 1),
        "min_down": min(max(unit.min_down, 1), periods + 1),
        "must_on": must_on,
        "must_off": must_off,
        "capacity": most,
        # An initial output that is not given must still be one number for both ramps.
        "first_reserve": min(most[0], up + down if status > 0 and unit.initial_output is None else np.inf),
        "reserve_ramps_down": instance.rules == "unitcommitment.jl",
        "eligible": np.array(
            [unit.reserves is None or r.name in unit.reserves for r in instance.reserves], bool
        ),
        "stop_cost": unit.shutdown_cost,
    }


def _limits(unit: Unit, rules: str, least: Floats, most: Floats) -> dict[str, Floats]:
    """The other formats ramp the output above the minimum, and keep doing so across starts and stops."""
    up, down, start, stop = (np.full(len(least), limit) for limit in unit._ramps())
    stop_reserve, step = stop, np.diff(least, prepend=least[0])
    if rules == "pglib-uc":
        start, stop = np.minimum(start, least + up), np.minimum(stop, least + down)
        up, down = up + step, down - step
    elif rules == "unitcommitment.jl":
        steady = step == 0
        steady[0] = False
        start = np.where(steady, np.minimum(start, least + up), start)
        stop_reserve = np.where(np.roll(steady, -1), least + down, stop)
        stop = np.minimum(stop, stop_reserve)
    return {
        "low": least.copy(),
        "high": most.copy(),
        "ramp_up": np.minimum(up, most.max()),
        "ramp_down": np.minimum(down, most.max()),
        "start_cap": start,
        "stop_cap": stop,
        "stop_reserve_cap": stop_reserve,
    }


def _obligations(unit: Unit, periods: int) -> tuple[Bools, Bools]:
    must_on, must_off = np.full(periods, unit.must_run), np.zeros(periods, bool)
    if unit.commitment:
        must_on |= [state is True for state in unit.commitment]
        must_off |= [state is False for state in unit.commitment]
    if (status := unit.initial_status or 0) > 0:
        must_on[: max(0, unit.min_up - status)] = True
    elif status < 0:
        must_off[: max(0, unit.min_down + status)] = True
    return must_on, must_off


def _periods_before_stop(unit: Unit, rules: str, limits: dict[str, Floats]) -> int:
    """For how long a unit that begins on must stay on, to come down far enough to stop."""
    up, down, _, stop = unit._ramps()
    least = limits["low"][0]
    output = least if unit.initial_output is None else unit.initial_output
    ramps_allow = rules == "uccuts" or -up - SLACK <= output - least <= down + SLACK
    if output <= stop + SLACK and ramps_allow:
        return 0
    lowest = np.maximum(limits["low"], output - down - np.cumsum(np.append(0, limits["ramp_down"][1:])))
    return 1 + int(np.argmax(np.append(lowest <= limits["stop_cap"] + SLACK, True)))


def _carry_output_in(unit: Unit, limits: dict[str, Floats]) -> None:
    up, down, _, _ = unit._ramps()
    if unit.initial_output is not None:
        limits["low"][0] = max(limits["low"][0], unit.initial_output - down)
        limits["high"][0] = min(limits["high"][0], unit.initial_output + up)
