"""What to do with a file or a column that was not read: name it or, if it may change the answer, stop."""

import difflib
import re
from collections.abc import Iterable

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, readings
from uccuts.formats.tables.sheet import Sheet

NEAR = 0.8  # how alike two names must be for one to pass as a slip for the other
WEIGHTY = re.compile(
    r"cost|price|tariff|penalt|limit|rating|capacity|ramp|heatrate|initial|^p?m(in|ax)|m(in|ax)$"
)
_PRICES = re.compile(r"fuel(cost|price)|^(costs?|prices?|tariffs?)$")
_WEIGHTY_FILE = re.compile(r"cost|limit|^init|availab|outage|constraint|^demand$|^loads?$|inflow")
_COPY = re.compile(r"(?i)([\s_-]*(copy|kopie|old|new|final|v?\d+|\(\d+\)))+$")


def slip_for(name: str, absent: Iterable[str]) -> str | None:
    """The one of the `absent` names that this may have been meant as."""
    spelt = {columns.spelling(each): each for each in absent}
    for text in (name, readings.split(name)[0], _COPY.sub("", name[:200])):
        if near := difflib.get_close_matches(columns.spelling(text[:100]), spelt, 1, NEAR):
            return spelt[near[0]]
    return None


def check_file(name: str, stem: str, absent: Iterable[str], notes: Notes) -> None:
    """`absent` are the tables that the format has, and the folder lacks."""
    absent, spelt = list(absent), columns.spelling(stem)
    alike = [
        table for table in absent if len(spelt) > 4 and "-" not in table and spelt in columns.spelling(table)
    ]
    if (meant := slip_for(stem, absent) or next(iter(alike), None)) and not _PRICES.search(spelt):
        raise InputError(f"{name} was not read: if it is the table {meant}, name it so, or else move it away")
    if _PRICES.search(spelt) or _WEIGHTY_FILE.search(spelt):
        raise InputError(
            f"{name} looks like costs, limits or history, but is not a table that we read: "
            "move its values to one that is, or move it away"
        )
    notes.add("these files are not part of the format, and were not read", name)


def check_column(
    sheet: Sheet, column: int, absent: Iterable[str], notes: Notes, weighty: bool = False
) -> None:
    """`absent` are the columns that we read and the table lacks. A `weighty` name is cause to stop."""
    header = sheet.headers[column]
    if not any(cell is not None for cell in sheet.column(column)):
        return
    if meant := slip_for(header, absent):
        raise sheet.error(
            None, column, f"{header!r} was not read: if it is {meant!r}, name it so, or else delete it"
        )
    if weighty and sheet.has_numbers(column):
        raise sheet.error(
            None,
            column,
            f"{header!r} looks like a cost, a limit or history, but is not a column that we read: "
            "move its values to one that is, or delete it",
        )
    notes.add(f"{sheet.title}: these columns are not part of the format, and were not read", repr(header))
