"""Headers that are not our own: what they mean, going by their name, unit and values."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.tables import cells, columns, synonyms

RAMPS = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")
_WHOLE_COSTS = ("fixed_cost", "startup_cost", "shutdown_cost", "cost")
_MONEY = r"[$€£¥]|\b(usd|eur|gbp|rs)\b"
_EXAMPLES = {"fixed_cost": "$/h", "linear_cost": "$/MWh", "quadratic_cost": "$/MW2h"}
_TRAILING = re.compile(
    r"(.*?\w)[\s_,]+((?:[$€£]|usd|eur|gbp|[kmg]w)[\w/^²$]*|hrs?|hours?|min|p\.?u\.?)", re.IGNORECASE
)


@dataclass(frozen=True)
class Reading:
    field: str
    rank: int = 0  # among the field's synonyms


def split(header: str) -> tuple[str, str]:
    """As `columns.split_unit`, but also ('Ramp Rate', 'MW/Min') from 'Ramp Rate MW/Min'."""
    match = len(header) < 200 and _TRAILING.fullmatch(header)
    return (match[1], match[2]) if match else columns.split_unit(header)


@cache
def _by_name(kind: str) -> dict[str, Reading]:
    known = synonyms.COLUMNS.get(kind, {})
    own = {columns.spelling(field): Reading(field) for field in columns.table_columns()[kind]}
    return own | {
        name: Reading(field, rank)
        for field, names in known.items()
        for rank, name in enumerate(names.split())
    }


def synonym(header: str, kind: str) -> Reading | None:
    """By its name alone."""
    names = _by_name(kind)
    return names.get(columns.spelling(header)) or names.get(columns.spelling(split(header)[0]))


def candidates(header: str, kind: str) -> tuple[str, ...]:
    """The fields that the header may stand for."""
    if found := synonym(header, kind):
        return (found.field,)
    return synonyms.AMBIGUOUS.get(columns.spelling(split(header)[0]), ()) if kind == "units" else ()


def reading(header: str, kind: str, values: list[Any], capacities: list[Any]) -> Reading:
    """Of a header that has candidates. Raises InputError where it could mean several things."""
    (name, unit), fields = split(header), candidates(header, kind)
    if found := synonym(header, kind):
        if found.field in RAMPS and not unit and _may_be_a_share(name, values):
            raise InputError(
                f"{header!r} may be in MW for a period, in MW a minute or a share of max_output: "
                f"write '{found.field} (MW)', '{found.field} (MW/min)' or '{found.field} (share)'"
            )
        if found.field == "min_output" and not unit and _shares_beside(values, capacities):
            raise InputError(
                f"{header!r} is never above 1, so it may be in MW or a share of max_output: "
                "write 'min_output (MW)' or 'min_output (share)'"
            )
        if found.field.endswith("cost") and _is_of_fuel(unit):
            raise InputError(
                f"{header!r} counts fuel, but costs are in money: multiply it out, as {found.field}"
            )
        return found
    if field := next((field for field in fields if _fits(unit, field)), None):
        return Reading(field)
    hint = ", ".join(f"'{name} ({example})'" for field, example in _EXAMPLES.items() if field in fields)
    raise InputError(
        f"{header!r} may be {' or '.join(fields)}: write which"
        + (f", or give its unit of measure in money, as in {hint}" if hint else "")
    )


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).casefold()


def _is_of_fuel(unit: str) -> bool:
    return bool(re.search(r"btu|\bgj\b|\bt(on(ne)?s?)?\b", _plain(unit)))


def _fits(unit: str, field: str) -> bool:
    words = _plain(unit)
    if not re.search(_MONEY, words):
        return field.endswith("ramp") and "mw" in words
    power = 2 if re.search(r"[kmg]wh?\)?\s*(\^|\*\*)?2", words) else 1 if re.search(r"[kmg]w", words) else 0
    wanted = list(_EXAMPLES).index(field) if field in _EXAMPLES else 0
    return field.endswith("cost") and power == wanted and not _is_of_fuel(unit)


def _may_be_a_share(name: str, values: list[Any]) -> bool:
    sizes = numbers(values)
    return bool(sizes) and (columns.spelling(name) in synonyms.NEED_A_UNIT or max(sizes) <= 1)


def _shares_beside(values: list[Any], capacities: list[Any]) -> bool:
    return 0 < max(numbers(values), default=0) <= 1 and max(numbers(capacities), default=math.inf) > 10


def numbers(values: list[Any]) -> list[float]:
    """Those of a column's cells that are numbers, roughly read."""
    found = []
    for cell in values:
        with suppress(ValueError):
            found.append(cells.number(cell, lambda mark: mark, fraction=True))
    return found


def is_per_mw(header: str) -> bool:
    return bool(re.search(r"(/|\bper\b)[\s(]*mw\b", _plain(split(header)[1])))


def check_cost_unit(header: str, field: str, kind: str) -> None:
    """Refuse a unit of measure that belongs to another kind of cost."""
    words = _plain(split(header)[1])
    per_energy = re.search(r"(/|\bper\b)[\s(]*mwh", words)
    if _is_of_fuel(words):
        raise InputError("it counts fuel, but costs are in money: multiply it out")
    if re.search(r"\b(y|yr|years?|a|annum|months?|weeks?)\b", words):
        raise InputError("a cost for a year or a month does not depend on the schedule: delete the column")
    if field == "linear_cost" and re.search(r"/\s*(h|hr|hour|start)\b", words) and "mw" not in words:
        raise InputError("linear_cost is for each MW: a cost for each hour on is fixed_cost")
    if (kind == "cost_curves" and (per_energy or is_per_mw(header))) or (
        per_energy and field in _WHOLE_COSTS
    ):
        raise InputError("this cost is not for each MWh given: give the whole amount")


def is_share(header: str) -> bool:
    return bool(re.fullmatch(r"(share|fraction)( of .*)?", _plain(split(header)[1])))


def is_per_minute(header: str, field: str) -> bool:
    return field in RAMPS[:3] and bool(re.fullmatch(r"mw\s*(/|per)\s*min(ute)?\.?", _plain(split(header)[1])))
