"""One way in which the uncertain data may turn out, and the plain instance that it makes."""

import reprlib
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from uccuts.components.thermal.availability import forced_off
from uccuts.components.thermal.record import CostPoint
from uccuts.errors import InputError, located, suggestion
from uccuts.problem.demand import Demand
from uccuts.records import fields, limits
from uccuts.records.fields import Amount, Amounts, Floats, Name
from uccuts.records.record import Record, series_fields

if TYPE_CHECKING:
    from uccuts.problem.instance import Instance

PROBABILITY_ROUNDING = 1e-6
OWN_SERIES = ("demand", "reserve_factor", "shed_penalty")


def _value(field: str, value: Any) -> Any:
    if field == "cost_curve" and fields.is_list(value):
        points = list(value)
        if all(isinstance(point, CostPoint | Mapping) for point in points):
            return tuple(point if isinstance(point, CostPoint) else CostPoint(**point) for point in points)
        raise ValueError("expected points with mw and cost")
    return fields.flags(value) if field == "simultaneous" else fields.series(value)


def _changes(value: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(value, Mapping):
        raise ValueError(f"expected each part's fields by its name, found {reprlib.repr(value)}")
    changes: dict[str, dict[str, Any]] = {}
    for part, given in value.items():
        if (name := fields.name(part)) in changes:
            raise ValueError(f"{part!r} is given twice")
        if not isinstance(given, Mapping):
            raise ValueError(f"{part!r}: expected an object with named fields, found {reprlib.repr(given)}")
        changes[name] = {}
        for field, series in given.items():
            try:
                changes[name][str(field)] = _value(field, series)
            except (ValueError, TypeError) as error:
                raise ValueError(f"{part!r}: {field}: {error}") from None
    return changes


Changes = Annotated[
    dict[str, dict[str, Any]],
    PlainValidator(_changes),
    fields.AS_IS,
    WithJsonSchema({"type": "object", "additionalProperties": {"type": "object"}}),
]


class Scenario(Record):
    """It replaces the demand, and series of the instance and of its parts, by list and name."""

    _noun = "scenario"

    name: Name
    probability: Amount | None = None
    demand: Demand | None = None
    reserve_factor: Amounts | None = None
    shed_penalty: Amounts | None = None
    units: Changes | None = None
    renewables: Changes | None = None
    storage: Changes | None = None
    price_sensitive_loads: Changes | None = None
    reserves: Changes | None = None
    lines: Changes | None = None
    links: Changes | None = None
    constraints: Changes | None = None
    fuels: Changes | None = None
    variables: Changes | None = None


LISTS = tuple(field for field in Scenario.model_fields if field not in ("name", "probability", *OWN_SERIES))


def changeable(record: type[Record]) -> list[str]:
    """The fields that a scenario may replace in such a part."""
    return [*series_fields(record), *(["cost_curve"] if "cost_curve" in record.model_fields else [])]


def changes_of(scenario: Scenario) -> Iterator[tuple[str, str, str, Any]]:
    """The list, the part's name, the field and the value of each thing that it changes in a part."""
    for group in LISTS:
        for part, given in (getattr(scenario, group) or {}).items():
            yield from ((group, part, field, value) for field, value in given.items())


def probabilities(instance: "Instance") -> Floats:
    given = np.array([1.0 if each.probability is None else each.probability for each in instance.scenarios])
    return given / given.sum()


def realised(instance: "Instance", scenario: Scenario) -> "Instance":
    """The instance without scenarios, if this one were certain."""
    changes: dict[str, Any] = {
        field: value for field in OWN_SERIES if (value := getattr(scenario, field)) is not None
    }
    if isinstance(scenario.demand, dict):  # every scenario keeps the buses in the same order
        nothing = (0.0,) * instance.periods
        changes["demand"] = {bus: scenario.demand.get(bus, nothing) for bus in instance.buses}
    for group in LISTS:
        if given := getattr(scenario, group):
            changes[group] = tuple(
                part.replace(**given[part.name]) if part.name in given else part
                for part in getattr(instance, group)
            )
    return instance.model_copy(update=changes | {"scenarios": ()})  # `check_scenarios` has checked the whole


def check_scenarios(instance: "Instance") -> None:
    if not instance.scenarios:
        return
    limits.check_scenarios(len(instance.scenarios), len(instance.unit_names), instance.periods)
    for name, times in Counter(scenario.name for scenario in instance.scenarios).items():
        if times > 1:
            raise InputError(f"scenario {name!r}: the name is repeated")
    _check_probabilities(instance)
    parts = {group: {part.name: part for part in getattr(instance, group)} for group in LISTS}
    modes = {name for plant in instance.plants for name in plant.modes}
    outages: dict[str, np.ndarray] = {}
    for scenario in instance.scenarios:
        with located(f"scenario {scenario.name!r}"):
            _check_demand(instance, scenario)
            _check_fields(scenario, parts)
            for unit in realised(instance, scenario).replace().units:
                if unit.name in modes and not unit.fast_start:
                    forced = forced_off(unit, instance.periods)
                    for t in np.flatnonzero(forced != outages.setdefault(unit.name, forced))[:1]:
                        raise InputError(
                            f"unit {unit.name!r}: available: a plant's mode must be forced off in all "
                            f"scenarios or in none, but period {t + 1} differs from the first scenario's"
                        )


def _check_probabilities(instance: "Instance") -> None:
    given = [scenario.probability for scenario in instance.scenarios if scenario.probability is not None]
    for scenario in instance.scenarios if given else ():
        if scenario.probability is None:
            raise InputError(
                f"scenario {scenario.name!r}: probability is missing: give it for every scenario, or for none"
            )
    if given and abs(sum(given) - 1) > PROBABILITY_ROUNDING:
        raise InputError(f"the scenarios' probabilities add up to {sum(given):.9g}, not to 1")


def _check_demand(instance: "Instance", scenario: Scenario) -> None:
    demand = scenario.demand
    if demand is None:
        return
    if isinstance(demand, dict) != isinstance(instance.demand, dict):
        form = "map each bus to its series" if isinstance(instance.demand, dict) else "be one series"
        raise InputError(f"demand must {form}, as the instance's does")
    buses = instance.buses
    for bus, loads in demand.items() if isinstance(demand, dict) else [(None, demand)]:
        if bus is not None and bus not in buses:
            raise InputError(f"demand: unknown bus {bus!r}{suggestion(bus, buses)}")
        if len(loads) != instance.periods:
            place = "demand" if bus is None else f"demand at bus {bus!r}"
            raise InputError(
                f"{place} has {len(loads)} values, but the instance has {instance.periods} periods"
            )


def _check_fields(scenario: Scenario, parts: Mapping[str, Mapping[str, Record]]) -> None:
    for group in LISTS:
        for name in getattr(scenario, group) or ():
            if name not in parts[group]:
                raise InputError(f"{group}: the instance has no {name!r}{suggestion(name, parts[group])}")
    for group, name, field, _ in changes_of(scenario):
        part = parts[group][name]
        known = changeable(type(part))
        if field in type(part).model_fields and field not in known:
            raise InputError(
                f"{part._noun} {name!r}: {field} is no series, so it is the same in every scenario"
            )
        if field not in known:
            raise InputError(f"{part._noun} {name!r}: unknown key {field!r}{suggestion(field, known)}")
