"""A reserve product."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from uccuts.errors import InputError
from uccuts.records.fields import Amount, Amounts, Bools, Flag, Name
from uccuts.records.record import Record


class Reserve(Record):
    """A reserve requirement. Without a penalty it must be met."""

    _noun = "reserve"

    name: Name
    amount: Amounts
    shortfall_penalty: Amount | None = None
    direction: Literal["up", "down"] = "up"
    minutes: Amount | None = None
    spinning: Flag = True
    parent: Name | None = None
    largest_unit: Flag = False

    def _check(self) -> None:
        if self.direction == "down" and not self.spinning:
            raise InputError("spinning is false, but a unit that is off can hold only upward reserve")
        if self.direction == "down" and self.largest_unit:
            raise InputError("largest_unit is for upward reserve only")


def lineage(products: Sequence[Reserve], name: str) -> list[str]:
    """The product, its parent, and so on: all that it counts towards."""
    parents, names = {product.name: product.parent for product in products}, [name]
    while (parent := parents[names[-1]]) is not None:
        if parent in names:
            raise InputError(f"reserve {name!r}: parent: {parent!r} counts towards itself")
        names.append(parent)
    return names


def counts_towards(products: Sequence[Reserve]) -> Bools:
    """[requirement, product held]: whether what is held of the one counts towards the other."""
    lineages = [lineage(products, product.name) for product in products]
    table = [[required.name in above for above in lineages] for required in products]
    return np.array(table, bool).reshape(len(products), len(products))
