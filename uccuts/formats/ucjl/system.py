"""A whole UnitCommitment.jl file: its version, time steps, reserves and resources."""

import re
import reprlib
from collections.abc import Callable
from functools import partial
from typing import Any

from uccuts.components.load.record import PriceSensitiveLoad
from uccuts.components.renewable.record import Renewable
from uccuts.components.storage.record import Storage
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError, located
from uccuts.formats.entries import REQUIRED, Entry, one_of
from uccuts.formats.notes import Notes
from uccuts.formats.ucjl import unsupported
from uccuts.formats.ucjl.network import penalty, read_demand, read_lines
from uccuts.formats.ucjl.thermal import constant_flag, thermal_fields
from uccuts.problem import Instance, Reserve
from uccuts.records import fields, limits

Bus = Callable[[Any], str]
_OTHER_SECTIONS = ("Buses", "Transmission lines", "Storage units", "Price-sensitive loads", "Reserves")
_OLD_RESERVE, _OLD_FLAG = "Spinning (MW)", "Provides spinning reserves?"


def read(document: dict[str, Any], notes: Notes) -> Instance:
    instance, name, weight = read_scenario(document, notes)
    if name is not None or weight != 1:
        key = "Scenario weight" if name is None else "Scenario name"
        notes.add(f"{key!r}: this file is solved on its own; {unsupported.SCENARIOS}")
    return instance


def read_scenario(document: dict[str, Any], notes: Notes) -> tuple[Instance, str | None, float]:
    """The file as a plain instance, with its name and its weight as a scenario."""
    unsupported.refuse_additions(document)
    top = Entry(document, notes)
    parameters = top.get("Parameters", top.child)
    with located("Parameters"):
        version = parameters.get("Version", _version, 2)
        top.periods, step = _time(parameters)
        parameters.periods = top.periods
        shed_penalty = penalty(parameters, "Power balance penalty ($/MW)", 1000.0)
        scenario = parameters.get(
            "Scenario name", lambda name: fields.name(name) if name != "" else None, None
        )
        weight = parameters.amount("Scenario weight", 1.0)
    limits.check_size(
        top.periods, len(top.names("Generators")), sum(len(top.names(key)) for key in _OTHER_SECTIONS)
    )
    demand = read_demand(top)
    bus = partial(one_of, demand, "bus")
    reserves, eligibility = _reserves(top, version)

    def generator(name: str, entry: Entry) -> Unit | Renewable:
        if entry.get("Type", _generator_type, "thermal" if version < 4 else REQUIRED) == "profiled":
            return _profiled(bus, name, entry)
        own = thermal_fields(name, entry, 60 // step)
        return Unit(name=name, bus=entry.get("Bus", bus), reserves=eligibility(entry), **own)

    generators = top.parts("Generators", generator)
    instance = Instance(
        description=source.strip() if isinstance(source := document.get("SOURCE"), str) else None,
        rules="unitcommitment.jl",
        step_minutes=step,
        demand=demand,
        shed_penalty=shed_penalty,
        reserves=reserves,
        units=[part for part in generators if isinstance(part, Unit)],
        renewables=[part for part in generators if isinstance(part, Renewable)],
        storage=top.parts("Storage units", partial(_storage, bus), None),
        price_sensitive_loads=top.parts("Price-sensitive loads", partial(_load, bus), None),
        lines=read_lines(top, demand),
    )
    top.ignore("SOURCE", "LICENSE")
    top.note_unknown()
    parameters.note_unknown("Parameters: ")
    return instance, scenario, weight


def _version(value: Any) -> int:
    """The minor version."""
    match = re.fullmatch(r"v?0\.([0-4])(\.\d+)?", str(value).strip())
    if not match:
        raise InputError(f"{reprlib.repr(value)} is not supported: versions 0.2 to 0.4 are read")
    return int(match[1])


def _time(parameters: Entry) -> tuple[int, int]:
    """The number of steps, and the minutes in each."""
    scales = {"Time horizon (min)": 1, "Time (h)": 60, "Time horizon (h)": 60}
    key, *overruled = [key for key in scales if parameters.has(key)] or ["Time horizon (h)"]
    minutes = parameters.amount(key) * scales[key]
    for other in overruled:
        if parameters.amount(other) * scales[other] != minutes:
            parameters.notes.add(f"Parameters: {other!r} is ignored, as {key!r} comes before it")
    step = parameters.get("Time step (min)", partial(fields.whole, least=1), 60)
    periods = round(minutes / step)
    if 60 % step or not periods or abs(minutes - periods * step) > 1e-6:
        raise InputError(f"Time step (min) {step} must divide both 60 and the horizon of {minutes:g} minutes")
    return periods, step


def _generator_type(value: Any) -> str:
    return one_of(("thermal", "profiled"), "type", fields.name(value).lower())


def _reserves(top: Entry, version: int) -> tuple[list[Reserve], Callable[[Entry], list[str]]]:
    """The products, and a function that gives those for which a unit is eligible."""
    if version < 3 and _OLD_RESERVE in top.names("Reserves"):
        section = top.get("Reserves", top.child)
        with located("Reserves"):
            amount = section.amounts(_OLD_RESERVE, 0.0)
        section.note_unknown("Reserves: ")
        needed = [Reserve(name="r1", amount=amount)] if fields.first_above(amount, 0.0) else []

        def by_flag(unit: Entry) -> list[str]:
            return ["r1"] if unit.get(_OLD_FLAG, partial(constant_flag, unit), True) and needed else []

        return needed, by_flag
    product = partial(one_of, top.names("Reserves"), "reserve")
    reserves = top.parts("Reserves", _reserve, None)
    return reserves, lambda unit: list(dict.fromkeys(unit.items("Reserve eligibility", product, [])))


def _reserve(name: str, entry: Entry) -> Reserve:
    if (kind := entry.get("Type", fields.name)).lower() != "spinning":
        raise InputError(f"Type {kind!r} is not supported: only spinning reserve is modelled")
    price = entry.number("Shortfall penalty ($/MW)", -1)
    return Reserve(
        name=name, amount=entry.amounts("Amount (MW)"), shortfall_penalty=price if price >= 0 else None
    )


def _profiled(bus: Bus, name: str, entry: Entry) -> Renewable:
    least, most = entry.ordered("Minimum power (MW)", "Maximum power (MW)", entry.series, 0.0)
    cost = entry.series("Cost ($/MW)")
    return Renewable(
        name=name, bus=entry.get("Bus", bus), min_output=least, max_output=most, linear_cost=cost
    )


def _load(bus: Bus, name: str, entry: Entry) -> PriceSensitiveLoad:
    demand, revenue = entry.amounts("Demand (MW)"), entry.series("Revenue ($/MW)")
    return PriceSensitiveLoad(name=name, bus=entry.get("Bus", bus), demand=demand, revenue=revenue)


def _storage(bus: Bus, name: str, entry: Entry) -> Storage:
    bounds = {}
    for field, key in (
        ("level", "level (MWh)"),
        ("charge", "charge rate (MW)"),
        ("discharge", "discharge rate (MW)"),
    ):
        bounds[f"min_{field}"], bounds[f"max_{field}"] = entry.ordered(
            f"Minimum {key}", f"Maximum {key}", entry.amounts, 0.0
        )
    return Storage(
        name=name,
        bus=entry.get("Bus", bus),
        initial_level=entry.amount("Initial level (MWh)", 0.0),
        min_final_level=entry.amount("Last period minimum level (MWh)", None),
        max_final_level=entry.amount("Last period maximum level (MWh)", None),
        charge_efficiency=entry.amounts("Charge efficiency", 1.0),
        discharge_efficiency=entry.amounts("Discharge efficiency", 1.0),
        loss=entry.amounts("Loss factor", 0.0),
        charge_cost=entry.series("Charge cost ($/MW)"),
        discharge_cost=entry.series("Discharge cost ($/MW)"),
        simultaneous=entry.get(
            "Allow simultaneous charging and discharging", lambda v: entry.per_period(fields.flags(v)), True
        ),
        **bounds,
    )
