"""From an instance's scenarios to tables: one value goes in `scenarios`, and a list in rows of its own."""

from collections.abc import Iterator
from typing import Any

from uccuts.formats.tables.columns import SYSTEM_SERIES
from uccuts.formats.tables.parts import Fields
from uccuts.formats.tables.series import cells_of, titles
from uccuts.problem.scenario import LISTS

Rows = list[list[Any]]


def normalise(document: Fields, periods: int) -> None:
    """Drop empty changes. Every demand gets every bus, as an empty column is the instance's own load."""
    scenarios = document.get("scenarios", [])
    by_bus = [each for each in (document, *scenarios) if isinstance(each.get("demand"), dict)]
    nothing = {bus: [0] * periods for each in by_bus for bus in each["demand"]}
    for each in by_bus:
        each["demand"] = nothing | each["demand"]
    for scenario in scenarios:
        for kind in scenario.keys() & set(LISTS):
            scenario[kind] = {name: fields for name, fields in scenario[kind].items() if fields}
            if not scenario[kind]:
                del scenario[kind]


def add_scenarios(sheets: dict[str, Rows], document: Fields, periods: int) -> None:
    parts = {(kind, part["name"]): part for kind in LISTS for part in document.get(kind, [])}
    title = titles(document)
    # The table always has `shed_penalty`, by which the reader tells it from a user's notes of that name.
    listing: list[Fields] = []
    added: dict[str, list[Fields]] = {"demand": [], "series": [], "cost_curves": []}
    for scenario in document["scenarios"]:
        name, demand = scenario["name"], scenario.get("demand")
        row = {key: scenario.get(key) for key in ("name", "probability")} | {"shed_penalty": None}
        system = {} if demand is None else dict(demand) if isinstance(demand, dict) else {"demand": demand}
        for key in (key for key in SYSTEM_SERIES if key in scenario):
            (system if isinstance(scenario[key], list) else row)[key] = scenario[key]
        series = {}
        for kind, part, field, value in _changes(scenario):
            header = title(kind, part, field) + (" (MW)" if field == "available" else "")
            if field == "cost_curve":
                added["cost_curves"] += [{"scenario": name, "unit": part} | _point(each) for each in value]
            elif isinstance(value, list):
                series[header] = cells_of(parts[kind, part], value, periods)
            else:
                row[header] = value
        listing.append(row)
        added["demand"] += _by_period(name, system)
        added["series"] += _by_period(name, series)
    sheets["scenarios"] = _table([], listing)
    for kind, rows in added.items():
        if rows:
            sheets[kind] = _with_rows(sheets[kind], rows)


def _changes(scenario: Fields) -> Iterator[tuple[str, str, str, Any]]:
    for kind in LISTS:
        for part, fields in scenario.get(kind, {}).items():
            yield from ((kind, part, field, value) for field, value in fields.items())


def _point(point: Fields) -> Fields:
    """A value that varies by period is left out, so that the tables do not read back, and are refused."""
    return {key: value for key, value in point.items() if not isinstance(value, list)}


def _by_period(scenario: str, series: dict[str, list[Any]]) -> list[Fields]:
    return [
        {"scenario": scenario, "period": t} | dict(zip(series, values, strict=True))
        for t, values in enumerate(zip(*series.values(), strict=True), 1)
    ]


def _with_rows(own: Rows, added: list[Fields]) -> Rows:
    """The instance's own rows come first, with an empty cell for the scenario."""
    header = [f"{title} (MW)" if title.endswith(": available") else title for title in own[0]]
    return _table(["scenario", *header], [*(dict(zip(header, row, strict=True)) for row in own[1:]), *added])


def _table(first: list[str], rows: list[Fields]) -> Rows:
    header = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    return [header, *([row.get(key) for key in header] for row in rows)]
