"""Our own instance format, uccuts/1: the fields of Instance as JSON."""

import reprlib
from collections.abc import Mapping
from typing import Any

from uccuts.components.registry import other_kinds
from uccuts.components.thermal.record import rounded_times
from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.problem import Instance
from uccuts.records import limits

FORMAT = "uccuts/1"


def instance_to_document(instance: Instance) -> dict[str, Any]:
    """The instance as plain JSON values, without the fields that are at their defaults."""
    return {"format": FORMAT, **_plain(instance.model_dump(exclude_defaults=True))}


def instance_from_document(document: Mapping[str, Any], notes: Notes | None = None) -> Instance:
    check_format(document, FORMAT)
    return build({key: value for key, value in document.items() if key not in ("format", "$schema")}, notes)


def check_format(document: Any, expected: str) -> None:
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object with named fields, found {reprlib.repr(document)}")
    if "format" not in document:
        raise InputError(f'format is missing: add "format": "{expected}"')
    if document["format"] != expected:
        raise InputError(f"format: expected {expected!r}, found {reprlib.repr(document['format'])}")


def build(data: Mapping[str, Any], notes: Notes | None = None) -> Instance:
    """An Instance from unchecked fields. Its size is checked first, as checking every value takes longer."""
    demand, units = data.get("demand"), data.get("units")
    series = list(demand.values()) if isinstance(demand, Mapping) else [demand]
    others = ("reserves", "lines", "constraints", *(kind.name for kind in other_kinds()))
    limits.check_size(
        max(map(_length, series), default=0),
        sum(map(_count, units)) if isinstance(units, list) else 0,
        sum(_length(data.get(key)) for key in others) + (len(series) if len(series) > 1 else 0),
    )
    if notes is not None and isinstance(units, list):
        data = {
            **data,
            "units": [_in_whole_periods(unit, notes) if isinstance(unit, dict) else unit for unit in units],
        }
    return Instance(**data)


def _in_whole_periods(unit: dict[str, Any], notes: Notes) -> dict[str, Any]:
    """As `Unit` would round them, but with one warning for the file."""
    changes = rounded_times(unit)
    for _, words in changes.values():
        notes.add("a minimum time is not a whole number of periods", f"unit {unit.get('name')!r}: {words}")
    return unit | {field: time for field, (time, _) in changes.items()}


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list | tuple) else 0


def _count(unit: Any) -> int:
    count = unit.get("count") if isinstance(unit, dict) else 1
    if not isinstance(count, int | float) or not count >= 1:
        return 1  # Unit says what is wrong with it
    if count > limits.MAX_UNITS:
        raise InputError(
            f"unit {unit.get('name')!r}: count {reprlib.repr(count)} "
            f"is above the limit of {limits.MAX_UNITS:,} units"
        )
    return int(count)


def _plain(value: Any) -> Any:
    """Lists for tuples, and 20 for 20.0, as a person would write them."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple | list) else value
