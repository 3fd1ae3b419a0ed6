"""The reserve products, as the units see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from uccuts.linear import Bools, Floats
from uccuts.records.fields import by_period

if TYPE_CHECKING:
    from uccuts.problem import Instance


@dataclass(frozen=True)
class Products:
    needed: Bools  # [product, period]: where holding it can matter
    downward: Bools  # [product]
    minutes: Floats  # [product]: its response time, or NaN
    offline: Bools  # [product]: whether a unit that is off may hold it
    towards: Bools  # [product held, product required]: itself, its parent, and so on

    @classmethod
    def of(cls, instance: "Instance") -> "Products":
        products = instance.reserves
        place = {product.name: number for number, product in enumerate(products)}
        towards = np.eye(len(products), dtype=bool)
        for held, product in enumerate(products):
            while product.parent is not None:
                towards[held, place[product.parent]] = True
                product = products[place[product.parent]]
        downward = np.array([product.direction == "down" for product in products], bool)
        required = by_period((product.amount for product in products), instance.periods) > 0
        required[np.array([product.largest_unit for product in products], bool)] = True
        needed = towards @ required
        if any(term.reserve is not None for row in instance.constraints for term in row.terms):
            needed[~downward] = True
        minutes = np.array([product.minutes for product in products], float)
        offline = np.array([not product.spinning for product in products], bool)
        return cls(needed, downward, minutes, offline, towards)

    @classmethod
    def none(cls, periods: int) -> "Products":
        no_flags = np.empty(0, bool)
        return cls(np.empty((0, periods), bool), no_flags, np.empty(0), no_flags, np.empty((0, 0), bool))

    def response_times(self, downward: bool) -> Iterator[tuple[float, Bools]]:
        """Each one in this direction, with the products that must be delivered within it."""
        timed = (self.downward == downward) & ~np.isnan(self.minutes)
        for minutes in np.unique(self.minutes[timed]).tolist():
            yield minutes, timed & (self.minutes <= minutes)
