"""The reserve products, as the models hold them."""

from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.columns import Products
from uccuts.linear import Floats, Ints
from uccuts.problem import Instance
from uccuts.records.fields import by_period


@dataclass(frozen=True)
class Requirements:
    """Products with the same direction, penalty and units are held as one, under the first of them."""

    amounts: Floats  # [product, period]; 0 for all but the first
    first: Ints  # [product]
    shares: Floats  # [product, period]: of what is held under the first
    products: Products

    @classmethod
    def of(cls, instance: Instance, merged: bool) -> "Requirements":
        """They are `merged` only where the units alone hold reserve."""
        firsts: dict[tuple, int] = {}
        first = np.arange(len(instance.reserves))
        for number, product in enumerate(instance.reserves if merged else ()):
            eligible = (unit.reserves is None or product.name in unit.reserves for unit in instance.units)
            first[number] = firsts.setdefault(
                (product.direction, product.shortfall_penalty, *eligible), number
            )
        own = by_period((product.amount for product in instance.reserves), instance.periods)
        amounts = np.zeros(own.shape)
        np.add.at(amounts, first, own)
        shares = np.divide(own, amounts[first], out=np.zeros(own.shape), where=own > 0)
        return cls(amounts, first, shares, Products(amounts > 0, Products.of(instance).downward))

    def held(self, reserve: Floats) -> Floats:
        """[product, unit, period], from a model's."""
        return reserve[self.first] * self.shares[:, None]

    def prices(self, duals: Floats) -> Floats:
        return duals[self.first] * (self.shares > 0)
