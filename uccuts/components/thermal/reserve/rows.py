"""The columns of the units' reserve, and the rows of their offers. With u on and n the units in a group:

r[p] <= limit[p] u,    Σ r[p] <= speed × minutes × u  over the products with so many minutes or fewer
o[p] <= limit[p] (n - u),    Σ o[p] <= offline (n - u),    where o is held while off
"""

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.reserve.products import Products
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints


def add_reserve(
    builder: Builder, fleet: Fleet, products: Products, offered: Bools, room: Floats, on: Ints
) -> Ints:
    """Columns [product, group, period] for running units. The caller keeps them within `room` × on."""
    count, offers = fleet.count[:, None], fleet.offers
    if offers is None:
        return builder.columns("reserve", offered, 0, count * room)
    room, limit = np.broadcast_to(room, offered.shape), offers.limit.transpose(1, 0, 2)
    nests = [
        (offers.within(minutes, downward), members)
        for downward in (False, True)
        for minutes, members in products.response_times(downward)
    ]
    most = np.minimum(room, limit)
    for reach, members in nests:
        most[members] = np.minimum(most[members], reach)
    reserve = builder.columns(
        "reserve", offered & (most > 0), 0, count * most, offers.cost.transpose(1, 0, 2)
    )
    builder.rows((reserve != ABSENT) & (limit < room), [(1, reserve), (-most, on)], upper=0)
    for reach, members in nests:
        binds = ((reserve[members] != ABSENT) & (reach < room[members])).any(axis=0)
        builder.rows(binds, [(1, reserve[members]), (-reach, on)], upper=0)
    return reserve


def offline_limits(fleet: Fleet, products: Products) -> Floats | None:
    """[product, group, period]: the most that one unit holds while off. None if no unit can."""
    if fleet.offers is None or not (products.offline.any() and fleet.offers.offline.any()):
        return None
    offered = (products.needed & products.offline[:, None])[:, None] & fleet.eligible.T[..., None]
    return np.minimum(fleet.offers.offline, fleet.offers.limit.transpose(1, 0, 2)) * offered


def add_offline_reserve(builder: Builder, fleet: Fleet, products: Products, on: Ints) -> Ints | None:
    if (most := offline_limits(fleet, products)) is None:
        return None
    assert fleet.offers
    count, in_all, cost = fleet.count[:, None], fleet.offers.offline, fleet.offers.cost.transpose(1, 0, 2)
    held = builder.columns("offline_reserve", (most > 0) & ~fleet.must_on, 0, count * most, cost)
    builder.rows((held != ABSENT) & (most < in_all), [(1, held), (most, on)], upper=count * most)
    builder.rows((held != ABSENT).any(axis=0), [(1, held), (in_all, on)], upper=count * in_all)
    return held
