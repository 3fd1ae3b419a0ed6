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
WHOLE_COSTS = ("fixed_cost", "startup_cost", "shutdown_cost", "cost")
_MONEY = r"[$€£¥]|\b(usd|eur|gbp|rs)\b"
_EXAMPLES = {"fixed_cost": "$/h", "linear_cost": "$/MWh", "quadratic_cost": "$/MW2h"}
_TRAILING = re.compile(
    r"(.*?\w)[\s_,]+((?:[$€£]|usd|eur|gbp|[kmg]w)[\w/^²$]*|hrs?|hours?|min|p\.?u\.?)", re.IGNORECASE
)
_TRAILING_FUEL = re.compile(
    r"((?:(?!usd|eur|gbp)[a-z _-])*?(?:heat|fuel)(?:(?!usd|eur|gbp)[a-z _-])*?)[\s_,]+(?:in[\s_])?"
    r"((?:m{0,2}btu|[gmk]j|[gk]cal)(?![a-z])[\w/ ]*)",
    re.IGNORECASE,
)
_MINUTES_IN = {
    "s": 1 / 60,
    "sec": 1 / 60,
    "second": 1 / 60,
    "min": 1,
    "minute": 1,
    "h": 60,
    "hr": 60,
    "hour": 60,
}


@dataclass(frozen=True)
class Reading:
    field: str
    rank: int = 0  # among the field's synonyms


def split(header: str) -> tuple[str, str]:
    """As `columns.split_unit`, but also ('Ramp Rate', 'MW/Min') from 'Ramp Rate MW/Min'."""
    match = len(header) < 200 and (_TRAILING_FUEL.fullmatch(header) or _TRAILING.fullmatch(header))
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
    names, (name, unit) = _by_name(kind), split(header)
    if (
        kind == "units"
        and columns.spelling(name) == "fuelcost"
        and re.search(r"/\s*(m+btu|gj)$", _plain(unit))
    ):
        return Reading("FUEL_PRICE")
    return names.get(columns.spelling(header)) or names.get(columns.spelling(name))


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
        if found.field == "minutes" and not unit and "minutes" not in name.casefold():
            raise InputError(f"{header!r} may be in minutes or in seconds: add '(min)' or '(s)'")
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
    if (kind == "cost_curves" and (per_energy or is_per_mw(header))) or (per_energy and field in WHOLE_COSTS):
        raise InputError("this cost is not for each MWh given: give the whole amount")


def is_share(header: str, field: str) -> bool:
    unit = _plain(split(header)[1])
    if field == "available" and re.fullmatch(r"%|p\.?u\.?", unit):
        return True
    return bool(re.fullmatch(r"(share|fraction)( of .*)?", unit))


def may_not_be_mw(header: str, values: list[Any]) -> bool:
    """Whether a column of what is available, with no unit, may hold shares, percentages, or yes and no."""
    name, unit = split(header)
    given = [cell for cell in values if cell is not None]
    if unit or not given:
        return False
    if columns.spelling(name) == "availability" or any("%" in str(cell) for cell in given):
        return True
    sizes = numbers(given)
    return not sizes or 0 < max(sizes) <= 1


def doubt_of_available(header: str) -> str:
    return f"{header!r} may not be in MW: give numbers, and add '(MW)', '(share)' or '(%)' to the header"


def minutes_in(header: str) -> float:
    """Of the unit of time in the header of a response time."""
    unit = columns.spelling(split(header)[1]) or "min"
    if (minutes := _MINUTES_IN.get(unit) or _MINUTES_IN.get(unit.removesuffix("s"))) is None:
        raise InputError("expected a time in minutes, seconds or hours")
    return minutes


def is_per_minute(header: str, field: str) -> bool:
    return field in RAMPS[:3] and bool(re.fullmatch(r"mw\s*(/|per)\s*min(ute)?\.?", _plain(split(header)[1])))
