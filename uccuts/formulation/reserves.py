"""The reserve products, as the models hold them."""

from dataclasses import dataclass

import numpy as np

from uccuts.formulation.units import Products
from uccuts.linear import Floats, Ints
from uccuts.problem import Instance
from uccuts.problem.fields import by_period


@dataclass(frozen=True)
class Requirements:
    """Products with the same direction, penalty and units are held as one, under the first of them."""

    amounts: Floats  # [product, period]; 0 for all but the first
    first: Ints  # [product]
    shares: Floats  # [product, period]: of what is held under the first
    products: Products

    @classmethod
    def of(cls, instance: Instance) -> "Requirements":
        given, firsts = instance.reserves, dict[tuple, int]()
        keys = (
            (
                r.direction,
                r.shortfall_penalty,
                *(u.reserves is None or r.name in u.reserves for u in instance.units),
            )
            for r in given
        )
        first = np.array([firsts.setdefault(key, number) for number, key in enumerate(keys)], np.int64)
        own = by_period((product.amount for product in given), instance.periods)
        np.add.at(amounts := np.zeros(own.shape), first, own)
        shares = np.divide(own, amounts[first], out=np.zeros(own.shape), where=own > 0)
        return cls(
            amounts,
            first,
            shares,
            Products(amounts > 0, np.array([r.direction == "down" for r in given], bool)),
        )

    def held(self, reserve: Floats) -> Floats:
        """[product, unit, period], from a model's."""
        return reserve[self.first] * self.shares[:, None]

    def prices(self, duals: Floats) -> Floats:
        return duals[self.first] * (self.shares > 0)
