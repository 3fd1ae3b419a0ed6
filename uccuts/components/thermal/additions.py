"""The rules that only some units have. Each formulation adds them to its own columns."""

from dataclasses import replace

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.fuel.rows import add_fuel
from uccuts.components.thermal.plant.rows import add_plants
from uccuts.components.thermal.reserve.products import Products
from uccuts.components.thermal.reserve.rows import add_offline_reserve
from uccuts.linear import Builder


def needs_events(fleet: Fleet) -> bool:
    """Whether these rules take columns for the starts and stops."""
    return bool(fleet.profiles or fleet.modes or fleet.burn)


def add_further_rules(builder: Builder, fleet: Fleet, units: UnitColumns, products: Products) -> UnitColumns:
    units = replace(units, offline=add_offline_reserve(builder, fleet, products, units.on))
    if fleet.zones:
        beyond = fleet.zones.add_to(builder, units.on, units.running_output, fleet.least, fleet.most)
        units = units.with_thresholds(beyond, fleet.zones.middles)
    if not needs_events(fleet):
        return units
    assert units.start is not None and units.stop is not None
    start, stop = units.start, units.stop
    if fleet.profiles:
        units = replace(units, profile=fleet.profiles.add_to(builder, fleet.count, start, stop))
    from_off = add_plants(builder, fleet, fleet.modes, units, products.downward) if fleet.modes else start
    return add_fuel(builder, fleet, fleet.burn, units, from_off) if fleet.burn else units
