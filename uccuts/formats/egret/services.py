"""What one thermal unit can hold of each ancillary service.

Egret's services are not our reserves: they leave the ramp alone or take a multiple of it, and they count in
several regions at once. So what is held is a variable, and each of Egret's limits is a constraint.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from uccuts.errors import InputError
from uccuts.formats.egret.rows import Rows, Sum, total
from uccuts.formats.egret.thermal import Thermal

# The response time of each product that a running unit holds, and whether the ramp that it takes goes by the
# mean of this period and the one before.
_UPWARD = {
    "regulation_up": (5, True),
    "spinning_reserve": (10, True),
    "supplemental_reserve": (30, True),
    "flexible_ramp_up": (20, False),
}
_DOWNWARD = {"regulation_down": (5, True), "flexible_ramp_down": (20, False)}
_KEYS = (
    *("agc_capable", "p_min_agc", "p_max_agc", "ramp_agc", "agc_fixed_cost", "agc_marginal_cost"),
    *("fixed_regulation", "spinning_capacity", "spinning_cost"),
    *("fast_start", "non_spinning_capacity", "non_spinning_cost"),
    *("supplemental_start", "supplemental_cost"),
    *("supplemental_spinning_capacity", "supplemental_non_spinning_capacity"),
)


class Offers:
    """`services` are those that some region requires. `headroom` is the unit's plain reserve."""

    def __init__(self, thermal: Thermal, services: Collection[str], headroom: Sum, rows: Rows) -> None:
        self._thermal, self._element, self._rows, self._headroom = thermal, thermal.element, rows, headroom
        self._on = thermal.term("on")
        self._running = dict.fromkeys(_UPWARD | _DOWNWARD, Sum())  # by product, held while on
        self._standing: dict[str, Sum] = {}  # by product, held while off
        self._ceiling, self._floor = thermal.most * self._on, thermal.least * self._on
        self._element.ignore(*_KEYS)  # they bear on nothing where their service is not required
        if "regulation" in services and self._element.flag("agc_capable"):
            self._add_regulation()
        if "spinning_reserve" in services:
            self._add_spinning("spinning_reserve", "spinning_capacity", "spinning_cost", ["regulation_up"])
        if "non_spinning_reserve" in services and self._element.flag("fast_start"):
            self._add_standing("non_spinning_reserve", "non_spinning_capacity", "non_spinning_cost")
        if "supplemental_reserve" in services:
            product, cost = "supplemental_reserve", "supplemental_cost"
            self._add_spinning(
                product, "supplemental_spinning_capacity", cost, ["regulation_up", "spinning_reserve"]
            )
            if self._element.flag("supplemental_start"):
                self._add_standing(product, "supplemental_non_spinning_capacity", cost)
        if "flexible_ramp" in services:
            for product in ("flexible_ramp_up", "flexible_ramp_down"):
                self._add_running(product, self._ramp_within(product), 0.0, self._on)
        self._both_ways = "regulation" in services or "flexible_ramp" in services
        if services:
            self._add_output_limits()

    @property
    def held(self) -> dict[str, Sum]:
        """By product, on or off."""
        products = dict.fromkeys([*self._running, *self._standing])
        return {name: self._running.get(name, Sum()) + self._standing.get(name, Sum()) for name in products}

    def _name(self, words: str) -> str:
        return f"{self._thermal.name}: {words}"

    def _price(self, key: str) -> ArrayLike:
        return self._element.hours * self._element.sizes(key, 0.0)

    def _ramp_within(self, product: str) -> float:
        """How far the unit can move in the product's response time."""
        if product in _UPWARD:
            return self._thermal.hourly_up * _UPWARD[product][0] / 60
        return self._thermal.hourly_down * _DOWNWARD[product][0] / 60

    def _add_running(
        self, product: str, most: ArrayLike, price: ArrayLike, able: Sum, faster: Collection[str] = ()
    ) -> None:
        """Together with the `faster` products, it is at most `most` while `able` is 1, and else 0."""
        self._running[product] = self._rows.variable(self._name(product), most, price)
        together = total(self._running[name] for name in (*faster, product))
        self._rows.at_most(self._name(f"{product} limit"), together, most * able)

    def _add_regulation(self) -> None:
        """While it regulates, its output and all that it holds stay within a narrower band."""
        element, thermal, rows = self._element, self._thermal, self._rows
        low, high = element.sizes("p_min_agc"), element.sizes("p_max_agc")
        if np.any((low < thermal.least) | (low > high) | (high > thermal.most)):
            raise InputError("p_min, p_min_agc, p_max_agc and p_max must be in rising order")
        fixed = element.switches("fixed_regulation")
        least, most = [state is True for state in fixed], [state is not False for state in fixed]
        name = self._name("regulating")
        regulating = rows.variable(name, most, self._price("agc_fixed_cost"), least, integer=True)
        rows.at_most(f"{name} only while on", regulating, self._on)
        self._ceiling -= (thermal.most - high) * regulating
        self._floor += (low - thermal.least) * regulating
        for product in ("regulation_up", "regulation_down"):
            minutes = (_UPWARD | _DOWNWARD)[product][0]
            fastest = min(minutes * element.amount("ramp_agc"), self._ramp_within(product))
            capability = np.minimum(fastest, (high - low) / 2)
            self._add_running(product, capability, self._price("agc_marginal_cost"), regulating)

    def _add_spinning(self, product: str, capacity: str, cost: str, faster: Collection[str]) -> None:
        most = np.minimum(self._element.limits(capacity), self._ramp_within(product))
        if np.any(most < 0):
            raise InputError(f"{capacity} is negative")
        self._add_running(product, most, self._price(cost), self._on, faster)

    def _add_standing(self, product: str, capacity: str, cost: str) -> None:
        """Together with the faster products that it holds while off, it is at most the capacity."""
        name, most = self._name(f"{product} while off"), self._element.sizes(capacity, 0.0)
        self._standing[product] = self._rows.variable(name, most, self._price(cost))
        self._rows.at_most(f"{name} limit", total(self._standing.values()) + most * self._on, most)

    def _add_output_limits(self) -> None:
        output = self._thermal.running_output
        upward, downward = (total(self._running[name] for name in way) for way in (_UPWARD, _DOWNWARD))
        self._rows.at_most(self._name("room above"), output + self._headroom + upward, self._ceiling)
        if self._both_ways:
            self._rows.at_most(self._name("room below"), self._floor + downward, output)

    def share_ramps(self) -> None:
        """Each MW held takes the ramp that delivering it within its response time would take.

        Beside a start or a stop, the limits are those of `ancillary_service_ramp_up_limit` and its twin.
        """
        thermal, hours = self._thermal, self._element.hours
        starts, stops = thermal.term("starts"), thermal.term("stops")
        output, stays_on = thermal.running_output_variable, self._on - starts
        rise = output - output.previous
        minimum_before = np.append(0.0, thermal.least[:-1])
        self._rows.at_most(
            self._name("ramp up with services"),
            rise + self._headroom + self._ramp_taken(_UPWARD),
            thermal.hourly_up * hours * stays_on + thermal.startup_ramp * starts - minimum_before * stops,
        )
        if self._both_ways:
            self._rows.at_most(
                self._name("ramp down with services"),
                self._ramp_taken(_DOWNWARD) - rise,
                thermal.hourly_down * hours * stays_on
                + thermal.shutdown_ramp * stops
                - thermal.least * starts,
            )

    def _ramp_taken(self, products: dict[str, tuple[int, bool]]) -> Sum:
        taken = Sum()
        for product, (minutes, averaged) in products.items():
            held = self._running[product]
            earlier_share = np.where(np.arange(self._rows.periods) > 0, 0.5 if averaged else 0.0, 0.0)
            mean = (1 - earlier_share) * held + earlier_share * held.previous
            taken += (60 * self._element.hours / minutes) * mean
        return taken
