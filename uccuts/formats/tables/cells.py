"""The value in one cell, as people and spreadsheets write it."""

import datetime
import math
import re
import reprlib
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from uccuts.errors import InputError
from uccuts.records import fields

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,234 is near one or above a thousand
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([, '’][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([. '’][0-9]{3})+(,[0-9]*)?"),
}
_ORNAMENT = re.compile(r"^'|\s*[$€£¥]\s*|\s*MW$")
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "on", "x", "1", "1.0", "wahr", "vrai", "verdadero", "ja"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "0.0", "falsch", "faux", "falso", "nein"), False),
}


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error, but only if its value is needed."""

    cause: str


def clean(cell: Any) -> Any:
    """Text with accents in one form and no space around it, and None for an empty cell."""
    if not isinstance(cell, str):
        return cell
    return (
        cell if cell.isascii() else unicodedata.normalize("NFC", cell).strip("\u200b\ufeff")
    ).strip() or None


def text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell) if cell.is_integer() else cell)
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="seconds" if cell.second else "minutes").replace("T", " ")
    return str(cell)


def flag(cell: Any) -> bool:
    return fields.flag(_TRUTH.get(cell.casefold(), cell) if isinstance(cell, str) else cell)


def names(cell: Any) -> list[str]:
    listed = text(cell)
    return [] if listed.casefold() == "none" else list(filter(None, map(clean, re.split("[,;|]", listed))))


def number(cell: Any, decimal_mark: Callable[[str], str | None], fraction: bool = False) -> float:
    """`decimal_mark` is asked only about a cell that could be read both ways, and is given the mark in it."""
    if not isinstance(cell, str):
        return math.inf if cell == math.inf else fields.number(cell)
    if _PLAIN.fullmatch(cell) and not _EITHER.fullmatch(cell):
        return fields.number(float(cell))
    if cell.casefold() in _INFINITE:
        return math.inf
    digits = _digits(cell)
    if fraction and digits.endswith("%"):
        return number(digits[:-1].strip(), decimal_mark) / 100
    readings = _readings(digits)
    if not readings:
        raise InputError(f"expected a number, found {reprlib.repr(cell)}")
    if either := _EITHER.fullmatch(digits):
        if (mark := decimal_mark(either[1])) is None:
            small, large = sorted(readings.values(), key=abs)
            raise InputError(
                f"{cell!r} is ambiguous, as {either[1]!r} may mark decimals or thousands: "
                f"write {digits}0 for {small:g}, or {large:.0f}"
            )
        return readings[mark]
    return fields.number(next(iter(readings.values())))


def shown_mark(cell: str) -> str | None:
    """The decimal mark, if the cell can be read with just one of the two."""
    readings = _readings(_digits(cell).removesuffix("%").strip()) if "," in cell or "." in cell else {}
    return next(iter(readings)) if len(readings) == 1 else None


def _digits(cell: str) -> str:
    plain = cell if cell.isascii() else re.sub("[−–]", "-", re.sub(r"\s", " ", cell))
    if re.search("[！-～]", plain):  # full-width forms; NFKC on all text would turn 10² into 102
        plain = unicodedata.normalize("NFKC", plain)
    plain = _ORNAMENT.sub("", plain) if len(plain) <= 100 else ""
    return f"-{plain[1:-1]}" if plain.startswith("(") and plain.endswith(")") else plain  # as accountants do


def _readings(digits: str) -> dict[str, float]:
    """The number under each decimal mark that fits."""
    readings = {}
    for mark, other in (".,", ",."):
        bare = re.sub(f"[{other} '’]", "", digits) if _GROUPED[mark].fullmatch(digits) else digits
        if other not in bare and _PLAIN.fullmatch(bare := bare.replace(mark, ".")):
            readings[mark] = float(bare)
    return readings
