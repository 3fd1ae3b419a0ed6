"""The oracle's reserve products: what is offered of each, and the rows that ask for them."""

import itertools
import math

from tests.support.oracle_units import at


def offer(lp, part, product):
    """The column of what a unit's copy, or a store, holds of the product in one period."""
    if part.reserves is not None and product.name not in part.reserves:
        return lp.column(0, 0)
    most = (part.reserve_limits or {}).get(product.name, math.inf)
    return lp.column(0, most, (part.reserve_costs or {}).get(product.name, 0))


def add_requirements(lp, instance, thermal, stores):
    for product, t in itertools.product(instance.reserves, range(instance.periods)):
        counted = [k for k, held in enumerate(instance.reserves) if _counts_towards(instance, held, product)]
        towards = {part.reserve[k][t]: 1 for part in (*thermal, *stores) for k in counted}
        towards[lp.slack(product.shortfall_penalty)] = 1
        lp.row(towards, low=at(product.amount, t))
        for lost in thermal if product.largest_unit else ():
            without = towards | {lost.reserve[k][t]: 0 for k in counted}
            lp.row(without | {lost.output[t]: -1}, low=at(product.amount, t))


def _counts_towards(instance, held, product):
    parents = (other for other in instance.reserves if other.name == held.parent)
    return held is product or any(_counts_towards(instance, parent, product) for parent in parents)
