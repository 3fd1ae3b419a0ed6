"""The thermal units' linking variables: those of their decisions that the shared rows name."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.reserve.products import Products
from uccuts.linear import Ints

FIRST_PRODUCT = 2


@dataclass(frozen=True)
class Linking:
    """In order: on, output, each product held while on, each one held while off, and the `counted` ones."""

    online: Ints  # the products that are ever needed
    offline: Ints
    counted: tuple[str, ...]  # of starts, stops and fuel, those that a constraint of the user's names

    @classmethod
    def of(cls, fleet: Fleet, products: Products, in_constraints: Collection[str]) -> "Linking":
        needed = products.needed.any(axis=1)
        any_offline = bool(fleet.offers and fleet.offers.offline.any())
        counted = tuple(name for name in ("starts", "stops", "fuel") if name in in_constraints)
        return cls(np.flatnonzero(needed), np.flatnonzero(needed & products.offline & any_offline), counted)

    @property
    def width(self) -> int:
        return self.of_offline.stop + len(self.counted)

    @property
    def of_online(self) -> slice:
        return slice(FIRST_PRODUCT, FIRST_PRODUCT + len(self.online))

    @property
    def of_offline(self) -> slice:
        return slice(self.of_online.stop, self.of_online.stop + len(self.offline))

    def place(self, name: str) -> int:
        return self.of_offline.stop + self.counted.index(name)

    def columns(self, units: UnitColumns) -> list[Ints]:
        """All but on and output, by [group, period]."""
        by_name = {"starts": units.start, "stops": units.stop, "fuel": units.fuel}
        offline = units.offline[self.offline] if units.offline is not None else ()
        return [*units.reserve[self.online], *offline, *(np.asarray(by_name[name]) for name in self.counted)]
