"""The column that names the periods: numbers, timestamps or other labels, which must run without a gap."""

import re
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from uccuts.formats.tables import dates
from uccuts.formats.tables.columns import TIME_WORDS
from uccuts.formats.tables.table import Table

_WHOLE = re.compile(r"[+-]?\d{1,12}([.,]0+)?")
_NUMBER = re.compile(r"\d{1,12}([.,]\d+)?")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?(\s*[ap]m)?", re.IGNORECASE)
_MOMENT = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
_DAY = 24 * 60


@dataclass(frozen=True)
class Periods:
    labels: list[str] | None = None  # None for 1, 2, 3...
    step_minutes: float | None = None  # known from timestamps


def period_column(table: Table) -> int | None:
    """The column 'period', or else the only one with a name like 'time'."""
    found = [table.known[word] for word in TIME_WORDS if word in table.known]
    return found[0] if "period" in table.known or len(found) == 1 else None


def read_periods(table: Table) -> Periods:
    if stamps := dates.timestamps(table):
        labels, column = stamps, table.known.get("date", table.known.get("day"))
    elif (column := period_column(table)) is None:
        return Periods()
    else:
        labels = [table.value(row, column, "period", required=True) for row in range(len(table.rows))]

    def refuse(row: int, cause: str) -> Exception:
        return table.error(row, column, f"period {labels[row]!r} {cause}")

    if all(map(_WHOLE.fullmatch, labels)):
        numbers = [int(re.split("[.,]", label)[0]) for label in labels]
        for row in (row for row in range(1, len(labels)) if numbers[row] != numbers[row - 1] + 1):
            raise refuse(
                row, f"follows {labels[row - 1]!r}: periods must be in order, none missing or repeated"
            )
        return Periods(None if numbers[0] == 1 else labels)
    if len(labels) > 2 and not _NUMBER.fullmatch(labels[0]) and all(map(_NUMBER.fullmatch, labels[1:])):
        raise refuse(0, f"is not of the same kind as {labels[1]!r}")
    for pattern in (_MOMENT.search, _NUMBER.fullmatch):
        for row in (row for row, label in enumerate(labels) if pattern(labels[0]) and not pattern(label)):
            raise refuse(row, f"is not of the same kind as {labels[0]!r}")
    if len(labels) > 1 and (steps := _steps(labels)):
        if (row := _first_uneven(steps)) < len(labels):
            raise refuse(
                row,
                f"is {steps[row - 1]:g} minutes after {labels[row - 1]!r}, but periods must be in order "
                "and equally long (where the clocks change, add the UTC offset or number the periods)",
            )
        return Periods(labels, steps[0])
    first: dict[str, int] = {}
    for row in (row for row, label in enumerate(labels) if first.setdefault(label, row) != row):
        raise refuse(row, "is repeated")
    return Periods(labels)


def _first_uneven(steps: list[float]) -> int:
    """The first row that is not the usual step after the one before, or else the number of rows."""
    usual = Counter(steps).most_common(1)[0][0]
    return next((row for row, step in enumerate(steps, 1) if step != usual or step <= 0), len(steps) + 1)


def _steps(labels: list[str]) -> list[float] | None:
    found = moments(labels)
    return None if found is None else _minutes_between(found, labels)


def moments(labels: list[str]) -> list[datetime] | None:
    """None unless all are timestamps. Of day first and month first, the evenly spaced reading wins."""

    def evenness(reading: list[datetime]) -> tuple[float, float]:
        steps = _minutes_between(reading, labels) or [1.0]
        return _first_uneven(steps), -abs(steps[0])

    readings = []
    for day_first in (False, True) if _MOMENT.search(labels[0]) else ():
        with suppress(ValueError, OverflowError):
            readings.append([moment(label, day_first) for label in labels])
    return max(readings, key=evenness, default=None)


def _minutes_between(times: list[datetime], labels: list[str]) -> list[float]:
    steps = [round((b - a).total_seconds()) / 60 for a, b in pairwise(times)]
    if all(map(_CLOCK.fullmatch, labels)):  # with no date, midnight starts the count again
        return [step % _DAY if step < -_DAY / 2 else step for step in steps]
    return steps


def moment(label: str, day_first: bool) -> datetime:
    from dateutil import parser  # type: ignore[import-untyped, unused-ignore]

    text, midnights = re.subn(r"(?<![\d:])24:00", "00:00", label)
    try:
        found = datetime.fromisoformat(text)
    except ValueError:
        if re.search(r"\d:\d\d(\s*[ap]m)?\s*[-–]\s*\d\d?:\d\d", text, re.IGNORECASE):
            raise  # a span such as 01:00-02:00, whose end would be taken for a UTC offset
        with warnings.catch_warnings(action="ignore"):  # of zone names that it does not know
            found = parser.parse(
                text, default=datetime(2000, 1, 1), dayfirst=day_first and not text[:4].isdigit()
            )
    return found.replace(tzinfo=found.tzinfo or UTC) + timedelta(days=midnights)
