"""The reserve requirements. With held[p] the sum over all providers of product p:

Σ held[p] + shortfall >= amount + largest      over the products p that count towards this one
output + Σ its own held[p] <= largest          for each unit, if the loss of the largest must be covered
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from uccuts.components.base import Block
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.components.thermal.reserve.products import Products
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term
from uccuts.problem import Instance
from uccuts.records.fields import by_period


@dataclass(frozen=True)
class ReserveColumns:
    """All by [product, period]."""

    shortfall: Ints
    largest: Ints
    rows: Ints


@dataclass(frozen=True)
class Requirements:
    """Plain products with the same direction, penalty and units are held as one, under the first of them."""

    amounts: Floats  # [product, period]; 0 for all but the first
    penalties: Floats  # [product, 1]; infinite for a hard requirement
    covers_largest: Bools  # [product]
    first: Ints  # [product]
    shares: Floats  # [product, period]: of what is held under the first
    products: Products

    @classmethod
    def of(cls, instance: Instance, merged: bool) -> "Requirements":
        """They are `merged` only where the units alone hold reserve."""
        reserves, products = instance.reserves, Products.of(instance)
        plain, first = _plain(instance, products) & merged, np.arange(len(reserves))
        firsts: dict[tuple, int] = {}
        for number in np.flatnonzero(plain).tolist():
            product = reserves[number]
            eligible = (unit.reserves is None or product.name in unit.reserves for unit in instance.units)
            first[number] = firsts.setdefault(
                (product.direction, product.shortfall_penalty, *eligible), number
            )
        own = by_period((product.amount for product in reserves), instance.periods)
        amounts = np.zeros(own.shape)
        np.add.at(amounts, first, own)
        shares = np.divide(own, amounts[first], out=np.zeros(own.shape), where=own > 0)
        return cls(
            amounts=amounts,
            penalties=by_period((product.shortfall_penalty for product in reserves), 1),
            covers_largest=np.array([product.largest_unit for product in reserves], bool),
            first=first,
            shares=np.where(plain[:, None], shares, 1.0),
            products=replace(products, needed=np.where(plain[:, None], amounts > 0, products.needed)),
        )

    def held(self, reserve: Floats) -> Floats:
        """[product, unit, period], from a model's."""
        return reserve[self.first] * self.shares[:, None]

    def prices(self, duals: Floats) -> Floats:
        """What a MW of each product earns: its own row's dual, and those of all that it counts towards."""
        return (self.products.towards @ duals)[self.first] * (self.shares > 0)

    def beyond(self, others: Floats | float, downward: bool) -> Floats:
        """[period]: what must be held in one direction beyond what `others` [product, period] can hold."""
        towards = self.products.towards
        lacking = (self.amounts - towards.T @ np.broadcast_to(others, self.amounts.shape)).clip(0)
        has_no_parent = towards.sum(axis=1) == 1
        return lacking[has_no_parent & (self.products.downward == downward)].sum(axis=0)

    def add_to(self, builder: Builder, units: ThermalBlock, others: Sequence[Block]) -> ReserveColumns:
        covered = self.covers_largest[:, None] & np.ones(self.amounts.shape, bool)
        required, loss = (
            (self.amounts > 0) | covered,
            covered * _largest_loss(units) if covered.any() else 0.0,
        )
        soft = required & np.isfinite(self.penalties)
        shortfall = builder.columns("shortfall", soft, 0, self.amounts + loss, self.penalties)
        largest = builder.columns("largest_loss", covered, 0, loss)
        rows = builder.rows(required, [(1, shortfall), (-1, largest)], lower=self.amounts, name="reserve")
        for number, counted in enumerate(self.products.towards.T):
            for block in (units, *others):
                builder.add(rows[number], _of_products(block.reserve, counted))
            if self.covers_largest[number]:
                _add_losses(builder, units, counted, largest[number])
        return ReserveColumns(shortfall, largest, rows)


def _plain(instance: Instance, products: Products) -> Bools:
    """The products that only their amount tells apart from others for the same units."""
    if any(term.reserve is not None for row in instance.constraints for term in row.terms):
        return np.zeros(len(instance.reserves), bool)
    tables = (table for unit in instance.units for table in (unit.reserve_costs, unit.reserve_limits))
    offered = {name for table in tables for name in table or ()}
    special = np.array([each.name in offered or each.largest_unit for each in instance.reserves], bool)
    nested = products.towards.sum(axis=0) + products.towards.sum(axis=1) > 2
    return ~(special | nested | products.offline) & np.isnan(products.minutes)


def _of_products(reserve: Sequence[Term], chosen: Bools) -> list[Term]:
    """Of terms by [part, product, period]."""
    return [
        (np.broadcast_to(factor, columns.shape)[:, chosen], columns[:, chosen]) for factor, columns in reserve
    ]


def _largest_loss(units: ThermalBlock) -> Floats:
    """[period]: no unit gives and holds more than this."""
    fleet = units.fleet
    sizes = [fleet.most, *([fleet.offers.offline] if fleet.offers else [])]
    return np.max([*sizes, fleet.profiles.most] if fleet.profiles else sizes, axis=(0, 1), initial=0)


def _add_losses(builder: Builder, units: ThermalBlock, counted: Bools, largest: Ints) -> None:
    """A group's row is the sum of its units' rows, which is exact while they all run alike."""
    terms = [*units.units.output, *((1, held[counted]) for held in units.units.reserves)]
    active = np.zeros(units.fleet.low.shape, bool)
    for _, columns in terms:
        active |= (columns != ABSENT).reshape(-1, *active.shape).any(axis=0) if columns.size else False
    where = active & np.reshape(units.watched, (-1, 1))
    builder.rows(where, [*terms, (-units.fleet.count[:, None], largest)], upper=0)
