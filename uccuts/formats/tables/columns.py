"""The tables that make an instance, the columns of each, and the spellings that headers may have."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any

from uccuts.components import registry
from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import synonyms
from uccuts.problem import Constraint, Line, Reserve
from uccuts.problem.constraint import term_kinds, term_variables
from uccuts.records.record import Record


def part_tables() -> dict[str, type[Record]]:
    """The tables with a row for each part, and the record of each."""
    kinds = {kind.name: kind.record for kind in registry.KINDS}
    return kinds | {"lines": Line, "reserves": Reserve, "constraints": Constraint}


# Tables that hold a list for each unit, with the field of Unit that they fill.
LISTS = {"cost_curves": "cost_curve", "startup_costs": "startup_costs"}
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
    *term_kinds(),
)
FLAG_FIELDS = {"must_run", "commitment", "contingency", "simultaneous", "cyclic"}
FRACTIONS = {"reserve_factor", "charge_efficiency", "discharge_efficiency", "loss", "reactance", "efficiency"}
FRACTIONS |= {"LEAST_SHARE", "MOST_SHARE"}
TIME_WORDS = ("period", "timestamp", "datetime", "time", "hour", "date")
DATE_WORDS = ("year", "month", "day", "minute")

_OTHER_TABLES = {
    "demand": (*TIME_WORDS, *DATE_WORDS, "period_labels", "demand", *SYSTEM_SERIES),
    "series": (*TIME_WORDS, *DATE_WORDS),
    "terms": ("constraint", *term_kinds(), *term_variables()),
    "cost_curves": ("unit", "mw", "cost"),
    "startup_costs": ("unit", "lag", "cost"),
    "settings": ("setting", "value"),
}


def table_columns() -> dict[str, tuple[str, ...]]:
    """Every table, with its columns."""
    return {table: _fields(record) for table, record in part_tables().items()} | _OTHER_TABLES


@cache
def _fields(record: type[Record]) -> tuple[str, ...]:
    elsewhere = (*LISTS.values(), "commitment", "terms")
    return tuple(info.alias or field for field, info in record.model_fields.items() if field not in elsewhere)


_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])[\s:*]*", re.DOTALL)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_SUFFIXED = re.compile(r"(.*?[^\W_])[\s_,/]+(?:in[\s_])?([kmg]wh?|h|%)", re.IGNORECASE)
_SYNONYMS = {"frombus": "from", "tobus": "to", "pmin": "minoutput", "pmax": "maxoutput"}
_OTHER_SCALE = re.compile(
    r"\b([kgt]?wh?|kva|min(ute)?s?|s|sec(ond)?s?|d|days?|cents?|ct|thousands?|millions?|1?'?000s?)\b"
    r"|\b[km]\s?([$€£]|usd|eur|gbp)|[$€£][km]\b|¢"
)
_ONLY_A_UNIT = re.compile(
    r"([-–/()\[\]%$€£²#.* ]|[kmg]w(\^?2)?h?|hours?|hrs?|h|min|periods?|p\.?u|usd|eur|gbp|start|stop)+",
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
    if hourly and step_minutes != 60:
        raise InputError(
            f"the unit {unit!r} counts hours, but a period lasts {step_minutes:g} minutes: "
            "give times in periods, and ramps and costs per period"
        )


def choose_tables(titles: Collection[tuple[str, str]], notes: Notes) -> dict[str, str]:
    """Which file or sheet holds each table. `titles` pairs its name with the part that names the table."""
    stems = {spelling(stem) for _, stem in titles}
    if {"buses", "snapshots"} <= stems and "units" not in stems:
        raise InputError(
            "these are the sheets of PyPSA's Excel export: open it with pypsa.Network(FILE), and pass that "
            "to uccuts.optimize, or save it with export_to_netcdf or export_to_csv_folder"
        )
    chosen: dict[str, str] = {}
    unknown = []
    own = {recognise(stem, tuple(table_columns())) for _, stem in titles}
    others = {
        name: table for table, names in synonyms.TABLES.items() if table not in own for name in names.split()
    }
    for title, stem in titles:
        if (table := recognise(stem, tuple(table_columns())) or others.get(spelling(stem))) is None:
            unknown.append((title, stem))
        elif chosen.setdefault(table, title) != title:
            raise InputError(f"{chosen[table]!r} and {title!r} are both the table {table!r}: keep one")
    for table in ("units", "demand"):
        if table not in chosen:
            found = ", ".join(repr(title) for title, _ in list(titles)[:10]) or "none"
            raise InputError(
                f"the table {table!r} ({table}.csv, or a sheet of that name) is missing; "
                f"the tables are: {found}"
            )
    for title, stem in unknown:
        _check_unknown_table(title, stem, [table for table in table_columns() if table not in chosen], notes)
    return chosen


def _check_unknown_table(title: str, stem: str, absent: list[str], notes: Notes) -> None:
    name = spelling(stem)
    near = difflib.get_close_matches(name[:100], absent, 1, 0.8)
    if near or (near := [table for table in absent if name in synonyms.OTHER_TABLES.get(table, "").split()]):
        raise InputError(
            f"the table {title!r} was not read, but looks like {near[0]!r}: name it so, or remove it"
        )
    notes.add(f"unknown table {title!r} is ignored{nearest(stem, table_columns())}")
