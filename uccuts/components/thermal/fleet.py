"""The thermal units as arrays, and the ways to regroup and restrict them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.periods import Blocks
from uccuts.components.thermal import costs
from uccuts.components.thermal.fuel.burn import Burn
from uccuts.components.thermal.groups import ByGroup, labelled
from uccuts.components.thermal.limits import OFF, ON, SLACK, UnitLimits
from uccuts.components.thermal.plant.modes import Modes, with_modes
from uccuts.components.thermal.profiles import Profiles
from uccuts.components.thermal.record import Unit
from uccuts.components.thermal.reserve.offers import Offers
from uccuts.components.thermal.zones import Zones
from uccuts.cuts import Envelope
from uccuts.linear import ABSENT, Bools, Floats, Ints

if TYPE_CHECKING:
    from uccuts.problem import Instance


@dataclass(frozen=True)
class Fleet(ByGroup):
    """Groups of identical units. The first axis is the group, and the second, if any, the period.

    q is one unit's output above its `origin`, and so never negative; r is its upward reserve and d its
    downward one. Every limit is finite.
    """

    members: Any  # for each group, its units' places in Instance.unit_names
    entry: Ints  # the place in Instance.units of its first unit
    bus: Ints
    role: Ints  # shared by units that the user's rows treat alike
    origin: Floats  # 0, or the least output if that is negative
    before: Ints  # ON, OFF or FREE
    min_up: Ints
    min_down: Ints
    must_on: Bools
    must_off: Bools
    forced_off: Bools  # by an outage, which also ends what min_up asks
    capacity: Floats  # what counts towards (1k)
    low: Floats  # q >= low
    floor: Floats  # q - d >= floor
    high: Floats  # q + r <= high
    ramp_up: Floats  # q + r - previous q, if on in both periods
    ramp_down: Floats  # previous q - q + d, if on in both periods
    reserve_ramps_down: Bools  # whether the previous r counts against ramp_down too
    first_reserve: Floats  # a cap on r + d in the first period
    start_cap: Floats  # on q + r in the first period of a run
    stop_cap: Floats  # on q in the last period of a run
    stop_reserve_cap: Floats  # on q + r in the last period of a run
    start_floor: Floats  # on q in the first period of a run, for a unit that takes power
    stop_floor: Floats  # and in the last
    eligible: Bools  # [group, reserve product]
    knots: Floats  # [group, period, piece + 1]: where the convex cost bends; q <= the last
    slopes: Floats  # [group, period, piece]
    first_cost: Floats  # the cost at the first knot
    excess_knots: Floats  # like `knots` and `slopes`, for what a cost that is not convex adds to them
    excess_slopes: Floats
    start_cost: Floats  # of a start that no stop within the horizon makes cheaper
    restart_cost: Floats  # [group, d]: of a start d periods after a stop...
    restart_reach: Ints  # ...where d is at most this
    start_surcharge: Floats  # what any start in this period costs on top, as for its fuel
    stop_cost: Floats  # by the first period off
    # Each of these is None unless some unit needs it.
    offers: Offers | None = None
    profiles: Profiles | None = None
    zones: Zones | None = None
    burn: Burn | None = None
    modes: Modes | None = None  # a mode's fields above are then the loosest over its changes

    @classmethod
    def of(cls, instance: "Instance") -> "Fleet":
        """A group for each entry of `instance.units`."""
        periods, units = instance.periods, instance.units
        prices = {fuel.name: fuel.price for fuel in instance.fuels}
        modes, rows = {name for plant in instance.plants for name in plant.modes}, []
        for unit in units or [Unit(name="none", min_output=0, max_output=0)]:
            limits = UnitLimits(unit, instance).row(unit.name in modes)
            rows.append(
                limits | costs.row(unit, instance, limits["origin"], prices.get(unit.fuel or "", 0.0))
            )
        arrays: dict[str, Any] = {}
        for name in rows[0]:
            if name.endswith(("knots", "slopes")):
                arrays[name] = array = np.empty((len(rows), periods, max(row[name].shape[1] for row in rows)))
                for padded, row in zip(array, rows, strict=True):
                    padded[:] = row[name][:, -1:]
                    padded[:, : row[name].shape[1]] = row[name]
            else:
                arrays[name] = np.array([row[name] for row in rows])
        buses = {bus: index for index, bus in enumerate(instance.buses)}
        ends = np.cumsum([unit.count for unit in units], dtype=int)
        fleet = cls(
            members=_ragged(np.split(np.arange(ends.max(initial=0)), ends)[:-1]),
            entry=np.arange(len(units)),
            bus=np.array([buses.get(unit.bus or "", 0) for unit in units], np.int64),
            role=_roles(instance),
            **{name: array[: len(units)] for name, array in arrays.items()},
            offers=Offers.of(instance),
            profiles=Profiles.of(instance),
            zones=Zones.of(instance),
            burn=Burn.of(instance),
            modes=None,
        )
        return with_modes(fleet, instance) if instance.plants else fleet

    def __len__(self) -> int:
        return len(self.members)

    @property
    def periods(self) -> int:
        return self.low.shape[1]

    @property
    def cells(self) -> int:
        """Groups × periods: the measure of its size."""
        return self.low.size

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
    def least(self) -> Floats:
        """The output itself is at least this."""
        return self.low + self.origin[:, None]

    @property
    def most(self) -> Floats:
        """And with its reserve, at most this."""
        return self.high + self.origin[:, None]

    @property
    def nonconvex(self) -> Bools:
        """The groups whose cost is not convex."""
        return (self.excess_slopes != 0).any(axis=(1, 2))

    @property
    def plant(self) -> Ints:
        """[group]: the plant whose mode it is, or ABSENT."""
        return self.modes.plant if self.modes else np.full(len(self), ABSENT)

    @property
    def has_gaps(self) -> Bools:
        """The groups whose dispatch has binaries of its own, so that their units need not share equally."""
        gaps = self.nonconvex
        if self.zones:
            gaps |= self.zones.present
        if self.burn:
            gaps |= self.burn.exact
        return gaps

    @cached_property
    def since_outage(self) -> Ints:
        """[group, period]: the periods since it was last forced off, or more than any minimum time."""
        t = np.arange(self.periods)
        return t - np.maximum.accumulate(np.where(self.forced_off, t, -2 * self.periods), axis=1)

    @property
    def short_pauses_cost_more(self) -> Bools:
        """The groups for which a start may cost more after a short pause than after a longer one."""
        possible = np.arange(1, self.periods) > self.min_down[:, None]
        return np.asarray(((np.diff(self.restart_cost) < 0) & possible).any(axis=1))

    @property
    def fixed(self) -> Bools:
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
        # The cuts know of no start in the first period, and of no stop after the last.
        caps = (cap.max(axis=1, initial=0) for cap in (self.start_cap[:, 1:], self.stop_cap[:, :-1]))
        ramp_up, ramp_down, startup, shutdown = *ramps, *caps
        return Envelope.of(
            self.knots[..., 0],
            self.capacity - self.origin[:, None],
            ramp_up,
            ramp_down,
            startup,
            shutdown,
            np.where(self.forced_off.any(axis=1), 1, self.min_up),
        )

    def regrouped(self, labels: Ints) -> "Fleet":
        """One group for each label. `labels` has one for each real unit, and only equal units share it."""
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
        pooled = self.regrouped(labelled(*self.arrays("members", "entry"))[self.group_of])
        # The model of a group's runs knows of no outage that cuts one short.
        apart = pooled.has_gaps | pooled.forced_off.any(axis=1)
        if pooled.offers:
            apart |= pooled.offers.may_be_largest
        return pooled.separated(apart) if apart.any() else pooled

    def confined(self, where: Bools, least: Floats, most: Floats) -> "Fleet":
        """With the output of these cells kept within a range."""
        least, most = least - self.origin[:, None], most - self.origin[:, None]
        low = np.where(where, np.clip(least, self.low, self.top), self.low)
        top = np.where(where, np.maximum(low, most), np.inf)
        return replace(self, low=low, knots=np.minimum(self.knots, top[..., None]))

    def coarse(self, near: Floats | None = None) -> "Fleet":
        """With fewer pieces in each nearly straight cost. That raises it, so no bound may rest on this.

        It stays exact `near` these outputs, which are NaN where a unit is off.
        """
        knots, slopes = costs.chords(
            self.knots, self.slopes, near if near is None else near - self.origin[:, None]
        )
        return replace(self, knots=knots, slopes=slopes)

    def on_their_own(self) -> "Fleet":
        """A relaxation in which each mode is a unit like any other, and no unit does anything while off."""
        return replace(self, modes=None, profiles=None, offers=self.offers and self.offers.while_on())

    def without_costs(self) -> "Fleet":
        """Of a fleet of units `on_their_own`."""
        of_starts = ("start_cost", "restart_cost", "start_surcharge", "stop_cost")
        names = ("slopes", "first_cost", "excess_slopes", *of_starts)
        zeros: dict[str, Any] = {name: np.zeros(getattr(self, name).shape) for name in names}
        return replace(self, **zeros, offers=self.offers and self.offers.without_costs())

    def aggregated(self, blocks: Blocks) -> "Fleet":
        """With a period for each block, no ramps or minimum times, and each block's whole cost.

        A limit or a cost is its mean over the periods in which the unit can run.
        """
        shares = np.maximum(~self.must_off, 1e-9)
        shares /= blocks.sums(shares)[:, blocks.of_period]

        def mean(table: Floats) -> Floats:
            return blocks.sums(table * (shares if table.ndim == 2 else shares[..., None]), axis=1)

        high, start_cost = mean(self.high), mean(self.start_cost)
        free, zero = np.full(high.shape, self.high.max(initial=0)), np.zeros(high.shape)
        plain: dict[str, Any] = {
            name: mean(getattr(self, name))
            for name in ("capacity", "low", "floor", "knots", "start_surcharge", "stop_cost")
        }
        plain |= dict.fromkeys(("high", "start_cap", "stop_cap", "stop_reserve_cap"), high)
        plain |= dict.fromkeys(("ramp_up", "ramp_down"), free)
        plain |= dict.fromkeys(("start_floor", "stop_floor"), zero)
        plain |= dict.fromkeys(("min_up", "min_down"), np.ones_like(self.min_up))
        return replace(
            self,
            **plain,
            must_on=np.logical_and.reduceat(self.must_on, blocks.firsts, axis=1),
            must_off=np.logical_and.reduceat(self.must_off, blocks.firsts, axis=1),
            first_reserve=free[:, 0],
            slopes=mean(self.slopes) * blocks.lengths[:, None],
            first_cost=mean(self.first_cost) * blocks.lengths,
            excess_knots=np.zeros((*high.shape, 2)),
            excess_slopes=np.zeros((*high.shape, 1)),
            start_cost=start_cost,
            restart_cost=zero + start_cost.max(axis=1, keepdims=True),
            restart_reach=zero.astype(np.int64),
            forced_off=zero.astype(bool),
            offers=self.offers and self.offers.aggregated(blocks),
            profiles=None,
            zones=None,
            modes=self.modes and self.modes.aggregated(blocks),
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


def _roles(instance: "Instance") -> Ints:
    terms: dict[str, list[tuple]] = {unit.name: [] for unit in instance.units}
    for number, constraint in enumerate(instance.constraints):
        for term in constraint.terms:
            if term.unit is not None:
                terms[term.unit].append((number, term.replace(unit="any")))
    seen: dict[tuple, int] = {}
    return np.array([seen.setdefault(tuple(own), len(seen)) for own in terms.values()], np.int64)


def _ragged(arrays: list[Ints]) -> Any:
    return np.fromiter(arrays, dtype=object, count=len(arrays))
