"""Quadratic costs, priced by tangents.

n evenly spaced tangents to q p² over a range r lie at most q (r / (n - 1))² / 4 below it. So we cut each
range to what the network could take or give, and use as many tangents as keep the model small.
"""

import numpy as np

from uccuts.formats.notes import Notes
from uccuts.formats.pypsa.capacities import Room
from uccuts.formats.pypsa.components import Component, Fields, Table, compact
from uccuts.records.fields import Floats

KINDS = ("Generator", "Link", "StorageUnit", "Store")
SEGMENTS = 20_000  # in all, over components and snapshots
FEWEST_TANGENTS, MOST_TANGENTS = 33, 257
MOST_WITH_COMMITMENT = 65  # beyond that, twice as many made a small search three or four times as slow


def is_quadratic(component: Component) -> bool:
    return bool(component["marginal_cost_quadratic"].any())


class Quadratics:
    """It leaves a component without a quadratic cost as it is."""

    def __init__(self, tables: dict[str, Table], room: Room, weights: Floats) -> None:
        self._room, self._weights = room, weights
        self._errors: dict[str, float] = {}
        cells = len(weights) * sum(is_quadratic(part) for kind in KINDS for part in tables[kind])
        has_commitment = any(tables[kind]["committable"].any() for kind in ("Generator", "Link"))
        most = MOST_WITH_COMMITMENT if has_commitment else MOST_TANGENTS
        self.tangents = int(np.clip(SEGMENTS // max(cells, 1), FEWEST_TANGENTS, most))

    def narrowed(self, component: Component, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """Its unit's limits, without the outputs that no schedule can have."""
        if not is_quadratic(component):
            return least, most
        lowest, highest = sorted(component.sign * limit for limit in self._room.range_of(component))
        runs = least <= most
        return (
            np.where(runs, np.clip(lowest, least, most), least),
            np.where(runs, np.clip(highest, least, most), most),
        )

    def cost(self, component: Component, least: Floats, most: Floats) -> Fields:
        """The fields that give its unit, which has these limits, the quadratic cost."""
        if not is_quadratic(component):
            return {}
        factor = self._weights * component["marginal_cost_quadratic"] / component.sign**2
        if (factor < 0).any():
            raise component.refusal("marginal_cost_quadratic", "a negative one is not convex")
        most = np.maximum(least, most)
        spacing = (most - least) / (self.tangents - 1)
        self._errors[f"{component.kind} {component.name!r}"] = float(factor @ spacing**2) / 4
        if not np.ptp(factor):
            return {"quadratic_cost": factor[0]}
        # A quadratic_cost is one number, so we write the tangents out. Those at a and b meet at cost qab.
        touching = np.linspace(least, most, self.tangents)
        pairs = zip([least, *touching], [*touching, most], strict=True)
        points = [{"mw": compact((a + b) / 2), "cost": compact(factor * a * b)} for a, b in pairs]
        return {"cost_curve": points}

    def settings(self, notes: Notes) -> Fields:
        """The instance's own fields, once all costs are made. A note says how exact those are."""
        message = (
            f"{self.tangents} tangents stand for each quadratic cost, so the objective can lie up to "
            f"{sum(self._errors.values()):.2g} below the true cost of the schedule"
        )
        for name in self._errors:
            notes.add(message, name)
        return {"tangents": self.tangents} if self._errors else {}
