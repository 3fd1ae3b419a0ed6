"""From the prices of the linking variables to those that `UnitProgram` takes, and its schedules back.

Whatever a unit does follows from when it is on and what it gives then:

- its room for reserve goes to the products as `reserve.allocation` says;
- reserve while off is earned in every period, and lost by being on;
- a profile's output is earned by its start or its stop;
- fuel is a part of the cost of output. Where burning is paid for, a curve's chord stands for it.
"""

import numpy as np

from uccuts.components import subproblem as linked
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.linking import Linking
from uccuts.components.thermal.program import Bends
from uccuts.components.thermal.program.run_costs import (
    DOWN_RESERVE,
    ON,
    OUTPUT,
    STARTS,
    STARTS_FROM_OFF,
    STOPS,
    UP_RESERVE,
)
from uccuts.components.thermal.program.tiers import ENDS, RATES
from uccuts.components.thermal.reserve.allocation import Allocation
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.reserve.rows import offline_limits
from uccuts.linear import Bools, Floats

_EVENTS = {"starts": STARTS, "stops": STOPS}


class Pricing:
    """`prices` and `bends` are for the program. `constant` [group] adds to its values."""

    def __init__(self, fleet: Fleet, products: Products, linking: Linking, given: Floats) -> None:
        self._fleet, self._products, self._linking, self._given = fleet, products, linking, given
        last = STARTS_FROM_OFF if "fuel" in linking.counted else STOPS
        if not (fleet.profiles or set(linking.counted) - {"starts"}):
            last = STARTS
        self.prices, self.constant = np.zeros((*given.shape[:2], last + 1)), np.zeros(len(given))
        self.prices[..., ON], self.prices[..., OUTPUT] = given[..., linked.ON], given[..., linked.INJECTION]
        for name in _EVENTS.keys() & linking.counted:
            self.prices[..., _EVENTS[name]] = given[..., linking.place(name)]
        self._online: list[tuple[int, Bools, Allocation]] = []
        self._offline: Allocation | None = None
        self.bends = Bends(self._price_reserve(), self._price_fuel())
        self._price_time_off()

    def _price_reserve(self) -> Floats | None:
        """Without offers, the best product takes all the room, so one price does. Otherwise returns tiers."""
        fleet, products, numbers = self._fleet, self._products, self._linking.online
        prices = np.moveaxis(self._given[..., self._linking.of_online], -1, 0)
        limits = (products.needed[numbers, None] & fleet.eligible.T[numbers, :, None]) * (fleet.high + 1)
        if offers := fleet.offers:
            prices = prices - offers.cost.transpose(1, 0, 2)[numbers]
            limits = np.minimum(limits, offers.limit.transpose(1, 0, 2)[numbers])
        for downward, variable in ((False, UP_RESERVE), (True, DOWN_RESERVE)):
            if (own := products.downward[numbers] == downward).any():
                times = products.response_times(downward) if offers else ()
                shared = [
                    (offers.within(time, downward), some[numbers][own]) for time, some in times if offers
                ]
                self._online.append((variable, own, Allocation.of(prices[own], limits[own], shared)))
        if not (offers and self._online):
            for variable, _, allocation in self._online:
                self.prices[..., variable] = allocation.rates[0]
            return None
        tiers = np.zeros((*prices.shape[1:], 2, 2, max(own.sum() for _, own, _ in self._online)))
        for variable, own, allocation in self._online:
            direction = tiers[:, :, variable - UP_RESERVE]
            direction[:, :, ENDS] = allocation.ends[-1, ..., None]
            direction[:, :, ENDS, : own.sum()] = np.moveaxis(allocation.ends, 0, -1)
            direction[:, :, RATES, : own.sum()] = np.moveaxis(allocation.rates, 0, -1)
        return tiers

    def _price_fuel(self) -> Floats | None:
        """Returns what a charge on fuel adds to the slopes, beyond the chord."""
        if "fuel" not in self._linking.counted:
            return None
        burn, price = self._fleet.burn, self._given[..., self._linking.place("fuel")]
        assert burn
        knots = self._fleet.knots + self._fleet.origin[:, None, None]
        self._chord = intercept, slope = burn.chord(knots[..., 0], knots[..., -1])
        self.prices[..., ON] += price * intercept
        self.prices[..., OUTPUT] += price * slope
        self.prices[..., STARTS_FROM_OFF] = price * burn.at_start[:, None]
        if not burn.bent.any():
            return None
        on_pieces = burn.slope_at((knots[..., 1:] + knots[..., :-1]) / 2)
        return (-price).clip(0)[..., None] * (on_pieces - slope[..., None])

    def _price_time_off(self) -> None:
        fleet, numbers, energy = self._fleet, self._linking.offline, self._given[..., linked.INJECTION]
        if fleet.profiles:
            self.prices[..., [STARTS, STOPS]] += np.moveaxis(fleet.profiles.earnings(energy), 0, -1)
            self.constant -= (fleet.profiles.left_over * energy).sum(axis=1)
        if len(numbers) and (limits := offline_limits(fleet, self._products)) is not None:
            assert fleet.offers
            prices = np.moveaxis(self._given[..., self._linking.of_offline], -1, 0)
            prices = prices - fleet.offers.cost.transpose(1, 0, 2)[numbers]
            self._offline = Allocation.of(prices, limits[numbers], ())
            pay = self._offline.pay(fleet.offers.offline)
            self.prices[..., ON] -= pay
            self.constant -= pay.sum(axis=1)

    def linked(self, schedules: Floats) -> Floats:
        """The linking variables [group, period, variable] of the program's schedules."""
        fleet, linking, found = self._fleet, self._linking, np.zeros(self._given.shape)
        on, output = schedules[..., ON], schedules[..., OUTPUT]
        found[..., linked.ON], found[..., linked.INJECTION] = on, output
        for variable, own, allocation in self._online:
            held = allocation.held(schedules[..., variable])
            found[..., linking.of_online][..., own] = np.moveaxis(held, 0, -1)
        if self._offline and fleet.offers:
            held = self._offline.held(fleet.offers.offline * (1 - on))
            found[..., linking.of_offline] = np.moveaxis(held, 0, -1)
        if fleet.profiles:
            found[..., linked.INJECTION] += fleet.profiles.output(
                schedules[..., STARTS], schedules[..., STOPS]
            )
        for name in _EVENTS.keys() & linking.counted:
            found[..., linking.place(name)] = schedules[..., _EVENTS[name]]
        if fleet.burn and "fuel" in linking.counted:
            place, (intercept, slope) = linking.place("fuel"), self._chord
            running = np.where(
                self._given[..., place] > 0, intercept + slope * output, fleet.burn.running(output)
            )
            found[..., place] = running * on + fleet.burn.at_start[:, None] * schedules[..., STARTS_FROM_OFF]
        return found
