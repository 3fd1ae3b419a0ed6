"""The reserve that stores hold. With r the sum of the upward products, d of the downward, and h hours:

r + discharge - charge <= max_discharge       h r / η_discharge <= level - min_level
d + charge - discharge <= max_charge          h d η_charge <= max_level - level
"""

from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints
from uccuts.records.fields import by_period

if TYPE_CHECKING:
    from uccuts.components.storage import Stores


class MergedStorage(Storage):
    """A store whose periods are blocks of the real ones. Users cannot write one."""

    backing_hours: tuple[float, ...]  # for which its level must be able to deliver the reserve


class StoreReserve:
    def __init__(self, stores: "Stores") -> None:
        self._stores, products = stores, stores.instance.reserves
        self.products = [product.name for product in products]
        self._downward = np.array([product.direction == "down" for product in products], bool)

    @property
    def eligible(self) -> Bools:
        """[product, store]"""
        return np.array([[name in store.reserves for store in self._stores.parts] for name in self.products])

    @property
    def hours(self) -> Floats:
        """[store, period]: for how long the level must be able to deliver what is held."""
        stores = self._stores
        rows = (
            store.backing_hours if isinstance(store, MergedStorage) else hours
            for store, hours in zip(stores.parts, stores.hours, strict=True)
        )
        return by_period(rows, stores.periods)

    def _by_product(self, field: str, default: float) -> Floats:
        """[product, store, 1]"""
        given = [getattr(store, field) or {} for store in self._stores.parts]
        return np.array([[own.get(name, default) for own in given] for name in self.products])[..., None]

    def _energies(self) -> tuple[Floats, Floats]:
        """[store, period]: the MWh that back each MW upward, and downward."""
        series = self._stores.series
        return self.hours / series("discharge_efficiency"), self.hours * series("charge_efficiency")

    def most(self) -> Floats:
        """[product, store, period]: what a store could hold, from one extreme of its rates and its level."""
        series, (up, down) = self._stores.series, self._energies()
        energy = np.where(self._downward[:, None, None], down, up)
        room = series("max_level") - series("min_level")
        by_level = np.divide(room, energy, out=np.full(energy.shape, np.inf), where=energy > 0)
        by_rates = series("max_charge") + series("max_discharge")
        most = np.minimum(np.minimum(by_level, by_rates), self._by_product("reserve_limits", np.inf))
        return np.where(self.eligible[..., None], most, 0.0)

    def add_to(self, builder: Builder, charge: Ints, discharge: Ints, level: Ints) -> Ints:
        """Returns the columns [product, store, period]."""
        series, most, (up, down) = self._stores.series, self.most(), self._energies()
        held = builder.columns("storage_reserve", most > 0, 0, most, self._by_product("reserve_costs", 0.0))

        upward = held[~self._downward]
        holds = (upward != ABSENT).any(axis=0)
        builder.rows(holds, [(1, upward), (1, discharge), (-1, charge)], upper=series("max_discharge"))
        builder.rows(holds & (up > 0), [(1, level), (-up, upward)], lower=series("min_level"))

        downward = held[self._downward]
        holds = (downward != ABSENT).any(axis=0)
        builder.rows(holds, [(1, downward), (1, charge), (-1, discharge)], upper=series("max_charge"))
        builder.rows(holds & (down > 0), [(1, level), (down, downward)], upper=series("max_level"))
        return held
