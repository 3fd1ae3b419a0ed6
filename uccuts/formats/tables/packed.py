"""A list in one cell, such as a start-up profile or a unit's prohibited zones."""

import re
import reprlib
from collections.abc import Callable, Iterable
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.tables import cells
from uccuts.formats.tables.shapes import Shape
from uccuts.records import fields

SHAPES = (Shape.NAMES, Shape.NUMBERS, Shape.RANGES)
DecimalMark = Callable[[str], str | None]
_BETWEEN_ITEMS = re.compile(r"[;|\n]|,\s")
_BETWEEN_ENDS = re.compile(r"\s+to\s+|\.\.+|(?<=[\d\s])[-–—]", re.IGNORECASE)
_BRACKETED = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_LONGEST_RANGE = 200  # characters


def numbers(cell: Any, decimal_mark: DecimalMark) -> list[float]:
    """From '20; 45', '20, 45' or '[20, 45]'."""
    if not isinstance(cell, str):
        return [fields.number(cell)]
    return [_number(item, decimal_mark) for item in _items(cell.removeprefix("[").removesuffix("]"))]


def ranges(cell: Any, decimal_mark: DecimalMark) -> list[list[float]]:
    """From '40 to 55; 80 to 90', '40-55, 80-90' or '[40, 55], [80, 90]'."""
    text = cells.text(cell)
    if "[" in text or "(" in text:
        is_whole = not _BRACKETED.sub("", text).strip("[],; \n")
        pairs = [re.split(";" if ";" in pair else ",", pair) for pair in _BRACKETED.findall(text)]
    else:
        is_whole = isinstance(cell, str)  # a spreadsheet turns 4-5 into a date
        pairs = [_BETWEEN_ENDS.split(item[:_LONGEST_RANGE], maxsplit=1) for item in _items(text)]
    if not is_whole or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"expected ranges such as '40 to 55; 80 to 90', found {reprlib.repr(text)}")
    return [[_number(end.strip(), decimal_mark) for end in pair] for pair in pairs]


def pack(values: Iterable[Any], shape: Shape | None) -> str:
    """The cell for a list of one of the SHAPES."""
    items = [" to ".join(map(str, item)) if fields.is_list(item) else str(item) for item in values]
    return (", " if shape is Shape.NAMES else "; ").join(items) or "none"


def _items(text: str) -> list[str]:
    if text.casefold() == "none":
        return []
    return [item.strip() for item in _BETWEEN_ITEMS.split(text) if item.strip()]


def _number(item: str, decimal_mark: DecimalMark) -> float:
    if re.search(r"\d\s+\d", item) or ("," in item and decimal_mark(",") != ","):
        raise InputError(
            f"{reprlib.repr(item)} may be one number or several: "
            "put semicolons between numbers, and write each with a decimal point and no other mark"
        )
    return fields.number(cells.number(item, decimal_mark))
