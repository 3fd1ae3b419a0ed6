"""A result with scenarios as tables."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from uccuts.formats.tables import outcome
from uccuts.problem import Result
from uccuts.problem.outcomes import scenario_result

# A result leaves out the parts for which these are 0 throughout.
_SPARSE = ("reserves", "shed", "shortfall", "overflow")


def schedule_rows(result: Result) -> Iterator[list[Any]]:
    """Each scenario's schedule in turn, with its name in the first column and its probability in the last."""
    for number, (name, own) in enumerate(_results(result)):
        rows, probability = outcome.schedule_rows(own), result.scenarios[name].get("probability")
        header = next(rows)
        if number == 0:
            yield ["scenario", *header, "probability"]
        yield from ([name, *row, probability] for row in rows)


def result_sheets(result: Result, widest: int) -> dict[str, list[Any]]:
    """The sheets of the shared commitment and the expected values, and then the same for every scenario."""
    sheets = outcome.result_sheets(result, widest)
    for title in ("modes", "fuel"):  # these do not follow from expected outputs
        sheets.pop(title, None)
    by_scenario = {name: outcome.quantities(own) for name, own in _results(result)}
    titles = dict.fromkeys(title for quantities in by_scenario.values() for title in quantities)
    own_sheets = {f"scenario_{title}": _by_scenario(result, title, by_scenario) for title in titles}
    return {"summary": sheets.pop("summary"), "scenarios": _costs(result), **sheets, **own_sheets}


def _results(result: Result) -> Iterator[tuple[str, Result]]:
    """They keep the whole's instance, as the tables read nothing from it that a scenario may change."""
    bare = replace(result, instance=None)
    for name in result.scenarios:
        yield name, replace(scenario_result(bare, name), instance=result.instance)


def _costs(result: Result) -> list[Any]:
    """A row for each scenario, with its figures that are not by period."""
    figures = {name: dict(outcome.totals(own)) for name, own in _results(result)}
    keys = list(dict.fromkeys(key for own in figures.values() for key in own))
    rows = [
        [name, own.get("probability"), own.get("cost"), *map(figures[name].get, keys)]
        for name, own in result.scenarios.items()
    ]
    return [["scenario", "probability", "cost", *keys], *rows]


def _by_scenario(result: Result, title: str, by_scenario: dict[str, dict[str, outcome.ByName]]) -> list[Any]:
    """A row for each scenario and period, and a column for each part."""
    tables = {name: quantities.get(title, {}) for name, quantities in by_scenario.items()}
    parts = list(dict.fromkeys(part for table in tables.values() for part in table))
    length = max(len(series) for table in tables.values() for series in table.values())
    periods = (result.instance.period_labels if result.instance else None) or range(1, length + 1)
    absent = [0 if title in _SPARSE else None] * len(periods)
    rows: list[Any] = [["scenario", "period", *parts]]
    for name, table in tables.items():
        rows += ((name, *row) for row in zip_longest(periods, *(table.get(part, absent) for part in parts)))
    return rows
