"""How much a part can carry, whatever its size.

What a part can give is limited by what the rest of its island of lines can take, and the other way round.
That gives a finite size, which never binds, to each generator or link that has none.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from uccuts.formats.pypsa.components import Component, Table
from uccuts.formats.pypsa.ports import ports_of
from uccuts.records.fields import Floats

ROUNDS = 10  # each carries the limits over one more link
Totals = tuple[dict[str, float], dict[str, float]]  # by island: the most that is given, and that is taken


class Room:
    """What each island can be given, and can take, in any snapshot."""

    def __init__(self, tables: dict[str, Table], island: dict[str, str], hours: Floats) -> None:
        self._tables, self._island, self._hours = tables, island, hours

    @cached_property
    def totals(self) -> Totals:
        kinds = ("Generator", "Link", "StorageUnit", "Store", "Load")
        return self._totals_of(part for kind in kinds for part in self._tables[kind])

    def most(self, part: Component, direction: int, totals: Totals) -> float:
        """The most MW of its p that the islands allow, forward (1) or backward (-1)."""
        giving, taking = totals
        ends = [(self._island[bus], factor, delayed) for bus, factor, delayed in _ends(part)]
        times = Counter(place for place, _, _ in ends)
        # Between two ends in one island a flow could circle, and a delayed one may never arrive.
        rooms = [
            _room(direction * factor, taking[place], giving[place])
            for place, factor, delayed in ends
            if times[place] == 1 and not delayed
        ]
        return min(rooms, default=np.inf)

    def range_of(self, part: Component) -> tuple[float, float]:
        """The least and the most p that the other parts allow."""
        if part.kind == "StorageUnit":  # it can take its own discharge
            return -np.inf, np.inf
        giving, taking = (
            {place: total[place] - own[place] if total[place] < np.inf else np.inf for place in own}
            for total, own in zip(self.totals, self._totals_of(iter([part])), strict=True)
        )
        return -self.most(part, -1, (giving, taking)), self.most(part, 1, (giving, taking))

    def _totals_of(self, parts: Iterator[Component]) -> Totals:
        giving, taking = defaultdict[str, float](float), defaultdict[str, float](float)
        for part in parts:
            if part.kind == "Load":
                size, shares = 1.0, part["p_set"][None]
            elif part.kind == "Store":
                size = max(part["e_nom"] * np.abs(part["e_max_pu"]).max(), part["e_initial"])
                shares = np.array([-1 / self._hours, 1 / self._hours])
            else:
                size, shares = part["p_nom"], np.array([part["p_min_pu"], part["p_max_pu"]])
            for bus, factor, delayed in _ends(part):
                received = factor * (np.array([[shares.min()], [shares.max()]]) if delayed else shares)
                for total, most in ((giving, received.max()), (taking, -received.min())):
                    total[self._island[bus]] += size * most if most > 0 else 0.0
        return giving, taking


def bound_capacities(tables: dict[str, Table], island: dict[str, str], hours: Floats) -> None:
    """Those that stay infinite are refused later."""
    for _ in range(ROUNDS):
        open_ended = [
            (table, row, part)
            for table in (tables["Generator"], tables["Link"])
            for row, part in enumerate(table if np.isinf(table["p_nom"]).any() else ())
            if np.isinf(part["p_nom"]) and not part["committable"]
        ]
        if not open_ended:
            return
        room = Room(tables, island, hours)
        totals = room.totals
        for table, row, part in open_ended:
            if (part["p_min_pu"] <= 0).all() and (part["p_max_pu"] >= 0).all():
                size = _ample_size(part, room, totals)
                table["p_nom"] = np.where(np.arange(len(table.static)) == row, size, table["p_nom"])


def _ample_size(part: Component, room: Room, totals: Totals) -> float:
    """One at which neither its limits nor its ramps bind. All are shares of it, and were infinite too."""
    sizes, swing = [0.0], abs(np.nan_to_num(part["p_init"]))
    for direction, share in ((1, part["p_max_pu"]), (-1, -part["p_min_pu"])):
        if (share > 0).any():
            most = room.most(part, direction, totals)
            sizes.append(most / share[share > 0].min())
            swing += most
    ramps = np.append(part["ramp_limit_up"], part["ramp_limit_down"])
    return max(2 * max(sizes) + 1, swing / ramps[ramps > 0].min(initial=np.inf) if swing < np.inf else swing)


def _ends(part: Component) -> list[tuple[str, Floats, bool]]:
    """Each of its buses, what that receives for each MW of the part, and whether with a delay."""
    if part.kind == "Link":
        outputs = [(port.bus, port.efficiency, port.delay > 0) for port in ports_of(part)]
        return [(part["bus0"], np.array([-1.0]), False), *outputs]
    return [(part["bus"], np.array([part.sign]), False)]


def _room(received: Floats, taking: float, giving: float) -> float:
    """The most MW of a part of which an island receives so much for each."""
    if (received > 0).all():
        return taking / received.min()
    return giving / -received.max() if (received < 0).all() else np.inf
