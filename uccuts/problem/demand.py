"""The field `demand`: a series, or one for each bus."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from uccuts.records import fields
from uccuts.records.fields import AS_IS


def _demand(value: Any) -> tuple[float, ...] | dict[str, tuple[float, ...]]:
    if not isinstance(value, Mapping):
        return fields.number_list(value)
    by_bus = {}
    for bus, loads in value.items():
        if fields.name(bus) in by_bus:
            raise ValueError(f"bus {bus!r} is given twice")
        try:
            by_bus[fields.name(bus)] = fields.number_list(loads)
        except ValueError as error:
            raise ValueError(f"bus {bus!r}: {error}") from None
    return by_bus


_LOADS = {"type": "array", "items": {"type": "number"}}
Demand = Annotated[
    tuple[float, ...] | dict[str, tuple[float, ...]],
    PlainValidator(_demand),
    AS_IS,
    WithJsonSchema({"anyOf": [_LOADS, {"type": "object", "additionalProperties": _LOADS}]}),
]
