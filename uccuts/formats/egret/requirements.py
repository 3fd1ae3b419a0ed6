"""What the system, its areas and its zones require of each ancillary service.

The upward services nest, from the fastest to the slowest. With r what is held and s the shortfall, each has

    Σ (r + s) >= Σ requirement,   summed over itself and all faster ones,   0 <= s <= its own requirement.

An area or a zone counts only the services of which it states a requirement.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from uccuts.errors import located
from uccuts.formats.egret.element import Element
from uccuts.formats.egret.rows import Rows, Sum, total
from uccuts.records.fields import Floats

NESTED = ("regulation_up", "spinning_reserve", "non_spinning_reserve", "supplemental_reserve")
# Each product's service, which one requirement switches on for both directions.
SERVICES = {product: product for product in NESTED} | {
    f"{service}_{direction}": service
    for service in ("regulation", "flexible_ramp")
    for direction in ("up", "down")
}
# The default price of a shortfall, as a share of that of unserved load.
_PENALTY_SHARES = {
    "regulation": 1 / 4,
    "spinning_reserve": 1 / 5,
    "non_spinning_reserve": 0.15,
    "supplemental_reserve": 1 / 8,
    "flexible_ramp": 0.11,
}


@dataclass(frozen=True)
class _Region:
    kind: str  # "system", "area" or "zone"
    name: str
    amounts: dict[str, Floats]  # by product, where it states one
    held: list[Mapping[str, Sum]] = field(default_factory=list)  # of each of its units, by product

    @classmethod
    def read(cls, kind: str, name: str, element: Element) -> "_Region":
        keys = {product: f"{product}_requirement" for product in SERVICES}
        return cls(
            kind, name, {product: element.sizes(key) for product, key in keys.items() if element.has(key)}
        )

    @property
    def services(self) -> set[str]:
        return {SERVICES[product] for product in self.amounts}


class Requirements:
    def __init__(self, system: Element, elements: Element, mismatch: float) -> None:
        """`mismatch` is the price of a MW of unserved load in a period."""
        with located("system"):
            self._system = _Region.read("system", "", system)
            self._penalties = {
                service: system.penalty(f"{service}_penalty_price", share * mismatch)
                for service, share in _PENALTY_SHARES.items()
            }
        self._regions = [
            region
            for kind in ("area", "zone")
            for region in elements.in_service(kind, partial(_Region.read, kind))
            if region.amounts
        ]
        self.services = self._system.services.union(*(region.services for region in self._regions))

    def add_unit(self, name: str, element: Element, held: Mapping[str, Sum]) -> None:
        self._system.held.append(held)
        for region in self._regions:
            place = element.members.get(region.kind)
            if str(place) != region.name:
                continue
            if place == region.name and "area" in element.members:
                region.held.append(held)
            else:
                cause = "is a number, and not text" if place != region.name else "comes without an area"
                message = f"a {region.kind} that {cause} leaves the unit out of its reserves, as in Egret"
                element.notes.add(message, repr(name))

    def finish(self, rows: Rows) -> None:
        for region in (self._system, *self._regions):
            counted = self.services if region is self._system else region.services
            faster = Sum()  # by how much the faster services exceed their requirements
            for product, service in SERVICES.items():
                if service not in counted:
                    continue
                name = product if region is self._system else f"{region.kind} {region.name}: {product}"
                amount = region.amounts.get(product, np.zeros(rows.periods))
                shortfall = rows.variable(f"{name} shortfall", amount, self._penalties[service])
                surplus = total(held.get(product, Sum()) for held in region.held) + shortfall - amount
                if product in NESTED:
                    surplus = faster = faster + surplus
                if amount.any():
                    rows.within(name, surplus, 0.0, np.inf)
