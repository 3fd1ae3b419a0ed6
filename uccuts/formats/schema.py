"""The JSON Schema of uccuts/1. `python -m uccuts.formats.schema FILE` writes it."""

import json
import sys
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from uccuts.formats.native import FORMAT
from uccuts.formats.output import write_text
from uccuts.formats.tables.columns import part_tables
from uccuts.problem import Instance
from uccuts.problem.scenario import LISTS, changeable
from uccuts.records.record import Record


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _changes(record: type[Record]) -> dict[str, Any]:
    """By a part's name, the fields that a scenario may replace. None of them may be null."""
    fields = {
        field: {"$ref": f"#/$defs/{record.__name__}/properties/{field}", "not": {"type": "null"}}
        for field in changeable(record)
    }
    part = {"type": "object", "properties": fields, "additionalProperties": False}
    return {"type": ["object", "null"], "additionalProperties": part}


def instance_schema() -> dict[str, Any]:
    model = Instance.model_json_schema(schema_generator=_WithoutFieldTitles)
    for group in LISTS:
        model["$defs"]["Scenario"]["properties"][group] = _changes(part_tables()[group])
    return {
        "$schema": GenerateJsonSchema.schema_dialect,
        "title": FORMAT,
        "description": model["description"],
        "type": "object",
        "required": ["format", *model["required"]],
        "additionalProperties": False,
        "properties": {"$schema": {"type": "string"}, "format": {"const": FORMAT}, **model["properties"]},
        "$defs": model["$defs"],
    }


if __name__ == "__main__":
    write_text(sys.argv[1], json.dumps(instance_schema(), indent=1) + "\n")
