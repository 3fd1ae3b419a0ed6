"""A date that is spread over several columns, as one timestamp for the start of each period."""

import re
from datetime import datetime, timedelta

from uccuts.formats.tables.table import Table

_DAY = 24 * 60
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WHOLE = re.compile(r"\d{1,9}([.,]0+)?")


def timestamps(table: Table) -> list[str] | None:
    """None unless the table has a day (`date`, or `year`, `month` and `day`) and a time within it."""
    known, rows = table.known, range(len(table.rows))
    within = next((word for word in ("hour", "time", "period") if word in known), None)
    if not (within and ("date" in known or "day" in known)):
        return None

    def texts(word: str) -> list[str]:
        return [table.value(row, known[word], "period", required=True) for row in rows]

    if "date" not in known and not all(map(_WHOLE.fullmatch, texts("day"))):
        return None  # such as Monday
    if "period" in known and _counts_on(texts("period")):
        return None  # it numbers the whole horizon
    days = [text.removesuffix(" 00:00") for text in texts("date")] if "date" in known else _days(table)
    times = texts(within)
    if not all(map(_WHOLE.fullmatch, times)):
        return [f"{day} {time}" for day, time in zip(days, times, strict=True)]
    numbers = [int(float(time.replace(",", "."))) for time in times]
    first = 0 if min(numbers) == 0 or ("minute" in known and max(numbers) < 24) else 1
    if within == "hour" or "minute" in known:
        length = 60.0
    elif len(set(days)) > 1:
        length = _DAY / (max(numbers) + 1 - first)
    else:
        return None  # nothing says how long a period lasts
    extra = [_whole(table, row, "minute") for row in rows] if "minute" in known else [0] * len(rows)
    minutes = [(number - first) * length + more for number, more in zip(numbers, extra, strict=True)]
    for row in (row for row in rows if not 0 <= minutes[row] < _DAY):
        raise table.error(row, known[within], f"{within} {times[row]!r} is not within a day")
    return [f"{day} {int(at // 60):02}:{round(at % 60):02}" for day, at in zip(days, minutes, strict=True)]


def _counts_on(labels: list[str]) -> bool:
    numbers = [int(re.split("[.,]", label)[0]) for label in labels if _WHOLE.fullmatch(label)]
    return len(numbers) == len(labels) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _whole(table: Table, row: int, word: str) -> int:
    text = table.value(row, table.known[word], "period", required=True)
    if _WHOLE.fullmatch(text):
        return int(re.split("[.,]", text)[0])
    if word == "month" and text[:3].casefold() in _MONTHS:
        return 1 + _MONTHS.index(text[:3].casefold())
    raise table.error(row, table.known[word], f"{word}: expected a whole number, found {text!r}")


def _days(table: Table) -> list[str]:
    """Without a month, days count on from 1 January. Without a year, it is one in which the dates exist."""
    rows = range(len(table.rows))
    day, month, year = (
        [_whole(table, row, word) for row in rows] if word in table.known else None
        for word in ("day", "month", "year")
    )
    assert day
    leap = month is not None and (2, 29) in zip(month, day, strict=True)
    dates = []
    for row in rows:
        try:
            start = datetime(
                year[row] if year else 2001 - leap, month[row] if month else 1, day[row] if month else 1
            )
            dates.append((start + timedelta(days=0 if month else day[row] - 1)).date().isoformat())
        except (ValueError, OverflowError) as error:
            raise table.error(row, table.known["day"], f"there is no such date: {error}") from None
    return dates
