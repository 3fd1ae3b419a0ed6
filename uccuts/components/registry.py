"""The kinds of part that an instance may hold. All other code finds them here."""

from typing import TYPE_CHECKING

from uccuts.components.base import Component
from uccuts.components.link import Links
from uccuts.components.load import PriceSensitiveLoads
from uccuts.components.renewable import Renewables
from uccuts.components.storage import Stores
from uccuts.components.thermal import ThermalUnits
from uccuts.components.variable import Variables

if TYPE_CHECKING:
    from uccuts.problem import Instance

KINDS: list[type[Component]] = [ThermalUnits, Renewables, Stores, PriceSensitiveLoads, Links, Variables]


def other_kinds() -> list[type[Component]]:
    """All but the thermal units, whose commitment the search decides."""
    return [kind for kind in KINDS if kind is not ThermalUnits]


def other_components(instance: "Instance") -> list[Component]:
    """One for each of those kinds of which the instance has any part."""
    return [kind(instance) for kind in other_kinds() if kind.parts_of(instance)]


def components(instance: "Instance") -> list[Component]:
    return [ThermalUnits(instance), *other_components(instance)]
