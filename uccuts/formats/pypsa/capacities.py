"""A finite size for each generator or link that has none, so large that it never binds.

What a part can give is limited by what the rest of its island of lines can take, and the other way round.
"""

from collections import defaultdict

import numpy as np

from uccuts.formats.pypsa.components import Component, Table
from uccuts.records.fields import Floats

ROUNDS = 10  # each carries the limits over one more link


def bound_capacities(tables: dict[str, Table], island: dict[str, str], hours: Floats) -> None:
    """Those that stay infinite are refused later."""
    for _ in range(ROUNDS):
        open_ended = [
            (table, row, part)
            for table in (tables["Generator"], tables["Link"])
            for row, part in enumerate(table if np.isinf(table["p_nom"]).any() else ())
            if np.isinf(part["p_nom"])
        ]
        if not open_ended:
            return
        giving, taking = _totals(tables, island, hours)
        for table, row, part in open_ended:
            if part.kind == "Generator" and part["committable"]:
                continue
            ends = [(island[part[bus]], factor) for bus, factor in _ports(part)]
            if len({place for place, _ in ends}) < len(ends):
                continue  # a link within an island could carry its own flow round
            sizes = [0.0]
            for direction, share in ((1, part["p_max_pu"]), (-1, -part["p_min_pu"])):
                if (share > 0).any():
                    room = min(
                        _room(direction * factor, taking[place], giving[place]) for place, factor in ends
                    )
                    sizes.append(room / share[share > 0].min())
            if (part["p_min_pu"] <= 0).all() and (part["p_max_pu"] >= 0).all():
                table["p_nom"] = np.where(
                    np.arange(len(table.static)) == row, 2 * max(sizes) + 1, table["p_nom"]
                )


def _ports(part: Component) -> list[tuple[str, Floats]]:
    """The attribute that names each bus, and what the bus receives for each MW of the part."""
    if part.kind == "Link":
        return [("bus0", np.array([-1.0])), ("bus1", part["efficiency"])]
    return [("bus", np.atleast_1d(float(part["sign"])))]


def _room(received: Floats, taking: float, giving: float) -> float:
    """The most MW of a part of which an island receives so much for each."""
    if (received > 0).all():
        return taking / received.min()
    return giving / -received.max() if (received < 0).all() else np.inf


def _totals(
    tables: dict[str, Table], island: dict[str, str], hours: Floats
) -> tuple[dict[str, float], dict[str, float]]:
    """The most that each island can be given, and that it can take, in any snapshot."""
    giving, taking = defaultdict[str, float](float), defaultdict[str, float](float)
    for kind in ("Generator", "Link", "StorageUnit", "Store", "Load"):
        for part in tables[kind]:
            if kind == "Load":
                size, shares = 1.0, part["p_set"][None]
            elif kind == "Store":
                size, shares = (
                    max(part["e_nom"] * np.abs(part["e_max_pu"]).max(), part["e_initial"]),
                    np.array([-1 / hours, 1 / hours]),
                )
            else:
                size, shares = part["p_nom"], np.array([part["p_min_pu"], part["p_max_pu"]])
            for bus, factor in _ports(part):
                for total, most in ((giving, (shares * factor).max()), (taking, -(shares * factor).min())):
                    total[island[part[bus]]] += size * most if most > 0 else 0.0
    return giving, taking
