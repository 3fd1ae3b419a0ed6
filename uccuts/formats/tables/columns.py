"""The tables that make an instance, the columns of each, and the spellings that headers may have."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from uccuts.components import registry
from uccuts.components.thermal.fuel.record import Fuel
from uccuts.components.thermal.plant.record import Plant
from uccuts.errors import InputError, suggestion
from uccuts.formats.tables.shapes import Shape, columns_of, inner_record, shapes_of
from uccuts.problem import Constraint, Line, Reserve
from uccuts.problem.constraint import term_kinds, term_variables
from uccuts.records.record import Record


def part_tables() -> dict[str, type[Record]]:
    """The tables with a row for each part, and the record of each."""
    kinds = {kind.name: kind.record for kind in registry.KINDS}
    return kinds | {
        "lines": Line,
        "reserves": Reserve,
        "constraints": Constraint,
        "fuels": Fuel,
        "plants": Plant,
    }


class Listed(NamedTuple):
    """A field that is a list of records."""

    owners: str  # the table of the parts that have it
    field: str
    record: type[Record]


def list_tables() -> dict[str, Listed]:
    """The tables with a row for each entry in a part's list, but for `terms`."""
    return _list_tables(tuple(part_tables().items()))


@cache
def _list_tables(parts: tuple[tuple[str, type[Record]], ...]) -> dict[str, Listed]:
    return {
        _LIST_NAMES.get((kind, field), f"{record._noun}_{field}"): Listed(
            kind, field, inner_record(record, field)
        )
        for kind, record in parts
        for field, shape in shapes_of(record).items()
        if shape is Shape.RECORDS and field != "terms"
    }


_LIST_NAMES = {
    ("units", "cost_curve"): "cost_curves",
    ("units", "startup_costs"): "startup_costs",
    ("units", "fuel_curve"): "fuel_curves",
    ("plants", "transitions"): "transitions",
}
SYSTEM_SERIES = ("reserve_factor", "shed_penalty")
SETTINGS = ("name", "description", "rules", "step_minutes", "tangents", *SYSTEM_SERIES)
TEXT_FIELDS = (
    "name",
    "bus",
    "kind",
    "from",
    "to",
    "unit",
    "period",
    "period_labels",
    "setting",
    "description",
    "rules",
    "direction",
    "over",
    "constraint",
    "plant",
    "scenario",
    "MEASURE",
    *term_kinds(),
)
FLAG_FIELDS = {"must_run", "commitment", "contingency", "simultaneous", "cyclic", "integer"}
FRACTIONS = {"reserve_factor", "charge_efficiency", "discharge_efficiency", "loss", "reactance", "efficiency"}
FRACTIONS |= {
    "LEAST_SHARE",
    "MOST_SHARE",
    "available",
    "downstream_factor",
    "forced_outage_rate",
    "probability",
}
TIME_WORDS = ("period", "timestamp", "datetime", "time", "hour", "date")
DATE_WORDS = ("year", "month", "day", "minute")

_OTHER_TABLES = {
    "demand": (*TIME_WORDS, *DATE_WORDS, "period_labels", "demand", *SYSTEM_SERIES),
    "series": (*TIME_WORDS, *DATE_WORDS),
    "terms": ("constraint", *term_kinds(), *term_variables()),
    "fuel_prices": (*TIME_WORDS, *DATE_WORDS, "fuel", "price"),
    "settings": ("setting", "value"),
    "scenarios": ("name", "probability", *SYSTEM_SERIES),
}


def table_columns() -> dict[str, tuple[str, ...]]:
    """Every table, with its columns."""
    return _table_columns(tuple(part_tables().items()))


@cache
def _table_columns(parts: tuple[tuple[str, type[Record]], ...]) -> dict[str, tuple[str, ...]]:
    records = dict(parts)
    lists = {
        kind: (records[listed.owners]._noun, *columns_of(listed.record))
        for kind, listed in _list_tables(parts).items()
    }
    return {kind: tuple(columns_of(record)) for kind, record in parts} | lists | _OTHER_TABLES


def shapes_in(kind: str) -> dict[str, Shape]:
    """What the cells of each column hold, in one of the tables. A column that is not listed has numbers."""
    shapes = dict.fromkeys(TEXT_FIELDS, Shape.TEXT) | dict.fromkeys(FLAG_FIELDS, Shape.FLAG)
    record = list_tables()[kind].record if kind in list_tables() else part_tables().get(kind)
    if kind in list_tables():
        shapes[table_columns()[kind][0]] = Shape.TEXT
    if kind == "fuel_prices":
        shapes["fuel"] = Shape.TEXT
    return shapes | {name: column.shape for name, column in (columns_of(record) if record else {}).items()}


_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])[\s:*]*", re.DOTALL)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_SUFFIXED = re.compile(r"(.*?[^\W_])[\s_,/]+(?:in[\s_])?([kmg]wh?|h|%)", re.IGNORECASE)
_SYNONYMS = {"frombus": "from", "tobus": "to", "pmin": "minoutput", "pmax": "maxoutput"}
_OTHER_SCALE = re.compile(
    r"\b([kgt]?wh?|kva|min(ute)?s?|s|sec(ond)?s?|d|days?|cents?|ct|thousands?|millions?|1?'?000s?)\b"
    r"|\b[km]\s?([$€£]|usd|eur|gbp)|[$€£][km]\b|¢"
)
_ONLY_A_UNIT = re.compile(
    r"([-–/()\[\]%$€£²#.* ]|[kmg]w(\^?2)?h?|hours?|hrs?|h|min|periods?|p\.?u|usd|eur|gbp|start|stop"
    r"|(mm)?btu|[gk]j|sec)+",
    re.IGNORECASE,
)


def are_units(row: Sequence[Any]) -> bool:
    """Whether a row holds only units, such as 'MW' and '$/MWh'."""
    filled = [cell for cell in row if cell is not None]
    short = all(isinstance(cell, str) and len(cell) < 20 for cell in filled)
    return short and all(_ONLY_A_UNIT.fullmatch(cell) for cell in filled)


def spelling(text: str) -> str:
    """What is left of a name without its letter case, spaces and punctuation."""
    letters = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())
    return _SYNONYMS.get(letters) or re.sub(r"^(min|max)imum", r"\1", letters)


def split_unit(header: str) -> tuple[str, str]:
    """('Max output', 'MW') from 'Max output (MW)'."""
    header = header.translate(_WIDE_BRACKETS)
    match = len(header) < 200 and (_BRACKETED.fullmatch(header) or _SUFFIXED.fullmatch(header))
    return (match[1], "".join(filter(None, match.groups()[1:])).strip()) if match else (header, "")


@cache
def _spellings(known: tuple[str, ...]) -> dict[str, str]:
    return {spelling(name): name for name in known}


def recognise(header: str, known: tuple[str, ...]) -> str | None:
    """The one of `known` that `header` spells, with or without a unit."""
    spellings = _spellings(known)
    return spellings.get(spelling(split_unit(header)[0])) or spellings.get(spelling(header))


def nearest(header: str, known: Iterable[str]) -> str:
    return suggestion(re.sub(r"\s+", "_", split_unit(header)[0]), known)


def check_unit(unit: str, field: str, step_minutes: float) -> None:
    """Refuse a unit under which the numbers would mean something else."""
    words = unicodedata.normalize("NFKC", unit).casefold()
    if _OTHER_SCALE.search(words) or (re.search(r"%|\bp\.?u\b", words) and field not in FRACTIONS):
        raise InputError(
            f"the unit {unit!r} is not converted: "
            "give power in MW, times in periods and costs in whole currency"
        )
    hourly = re.search(r"(\b|mw2?)(h|hrs?|hours?)\b", words) and not field.endswith("level")
    if hourly:
        check_hours(unit, step_minutes)


def check_hours(unit: str, step_minutes: float) -> None:
    """For a unit that counts hours."""
    if step_minutes != 60:
        raise InputError(
            f"the unit {unit!r} counts hours, but a period lasts {step_minutes:g} minutes: "
            "give times in periods, and ramps and costs per period"
        )
