"""The checks of fields that name another part of the same instance."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from uccuts.components.storage.record import Storage
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError, suggestion
from uccuts.problem.constraint import entries_of, row_ends, term_kinds
from uccuts.problem.reserve import lineage

if TYPE_CHECKING:
    from uccuts.problem.instance import Instance


def check_references(instance: "Instance") -> None:
    _check_reserves(instance)
    _check_providers(instance)
    _check_fuels(instance)
    _check_plants(instance)
    _check_cascades(instance)
    _check_links(instance)
    _check_constraints(instance)


def _check_known(place: str, noun: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"{place}: unknown {noun} {name!r}{suggestion(name, known)}")


def _check_reserves(instance: "Instance") -> None:
    products = {product.name: product for product in instance.reserves}
    for product in instance.reserves:
        if product.parent is not None:
            place = f"reserve {product.name!r}: parent"
            _check_known(place, "reserve", product.parent, products)
            parent = products[product.parent]
            if parent.direction != product.direction:
                raise InputError(f"{place}: {parent.name!r} has another direction")
            if parent.spinning and not product.spinning:
                raise InputError(f"{place}: {parent.name!r} is spinning, but this reserve is not")
    for name in products:
        lineage(instance.reserves, name)  # which refuses a loop


def _check_providers(instance: "Instance") -> None:
    products = {product.name for product in instance.reserves}
    providers: list[Unit | Storage] = [*instance.units, *instance.storage]
    for part in providers:
        for field in ("reserves", "reserve_costs", "reserve_limits"):
            for name in getattr(part, field) or ():
                _check_known(f"{part._noun} {part.name!r}: {field}", "reserve", name, products)


def _check_fuels(instance: "Instance") -> None:
    fuels = {fuel.name for fuel in instance.fuels}
    for unit in instance.units:
        if unit.fuel is not None:
            _check_known(f"unit {unit.name!r}: fuel", "fuel", unit.fuel, fuels)


def _check_plants(instance: "Instance") -> None:
    units, owners = {unit.name: unit for unit in instance.units}, dict[str, str]()
    for plant in instance.plants:
        place = f"plant {plant.name!r}: modes"
        for name in plant.modes:
            _check_known(place, "unit", name, units)
            if owners.setdefault(name, plant.name) != plant.name:
                raise InputError(f"{place}: unit {name!r} is also a mode of plant {owners[name]!r}")
        _check_modes(place, [units[name] for name in plant.modes])


def _check_modes(place: str, modes: Sequence[Unit]) -> None:
    first = modes[0]
    for mode in modes:
        if mode.count != 1:
            raise InputError(f"{place}: unit {mode.name!r} has count {mode.count}, but a mode is one unit")
        for field in ("startup_profile", "shutdown_profile", "offline_reserve"):
            if getattr(mode, field):
                raise InputError(f"{place}: unit {mode.name!r} has {field}, which a mode cannot have")
        if mode.fast_start != first.fast_start:
            raise InputError(
                f"{place}: only one of {first.name!r} and {mode.name!r} has fast_start: "
                "give it for every mode, or for none"
            )
        if (mode.initial_status is None) != (first.initial_status is None):
            raise InputError(
                f"{place}: only one of {first.name!r} and {mode.name!r} has an initial_status: "
                "give it for every mode, or for none"
            )
    running = [mode.name for mode in modes if (mode.initial_status or 0) > 0]
    if len(running) > 1:
        raise InputError(f"{place}: initial_status has both {running[0]!r} and {running[1]!r} on")


def _check_cascades(instance: "Instance") -> None:
    below = {store.name: store.downstream.to for store in instance.storage if store.downstream}
    stores = {store.name for store in instance.storage}
    for name, lower in below.items():
        _check_known(f"storage {name!r}: downstream", "storage", lower, stores)
    for name in below:
        passed = {reached := name}
        while reached in below:
            reached = below[reached]
            if reached in passed:
                raise InputError(
                    f"storage {name!r}: downstream: the water runs in a loop through {reached!r}"
                )
            passed.add(reached)


def _check_links(instance: "Instance") -> None:
    buses = set(instance.buses) if instance.links else set()
    for link in instance.links:
        for output in link.outputs:
            _check_known(f"link {link.name!r}: outputs", "bus", output.to, buses)


def _check_constraints(instance: "Instance") -> None:
    if not instance.constraints:
        return
    names = {
        kind: {part.name for part in getattr(instance, group)} for kind, (group, _) in term_kinds().items()
    }
    for constraint in instance.constraints:
        place = f"constraint {constraint.name!r}"
        for kind, part, _, _ in entries_of(constraint):
            _check_known(f"{place}: terms", kind, part, names[kind])
        rows = len(row_ends(constraint, instance.periods))
        for field in ("min", "max"):
            if isinstance(limits := getattr(constraint, field), tuple) and len(limits) != rows:
                raise InputError(
                    f"{place}: {field} has {len(limits)} values, but {instance.periods} periods "
                    f"make {rows} rows of {constraint.over}"
                )
