"""A result as tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from uccuts.components.registry import other_kinds
from uccuts.problem import Result
from uccuts.problem.result import SETTLED

ByName = Mapping[str, Sequence[float]]
_HEADLINE = (
    "status",
    "reason",
    "objective",
    "bound",
    "gap",
    "seconds",
    "nodes",
    "user_cuts",
    "dual_value",
    "dual_gap",
)
_METHOD = ("solver", "formulation", "method")


def schedule_rows(result: Result) -> Iterator[list[Any]]:
    """A row for each unit and period. All else that meets demand follows, so the outputs add up to it."""
    yield ["unit", "period", "on", "output", "reserve", "kind"]
    for name, unit in result.units.items():
        held = unit.get("reserve", {}).values()
        for t, (on, output) in enumerate(zip(unit["on"], unit["output"], strict=True)):
            yield [name, t + 1, int(on), output, sum(product[t] for product in held), "thermal"]
    injections = {kind.label: kind.net_output(result) for kind in other_kinds()} | {"shed": result.shed}
    for kind, by_name in injections.items():
        for name, series in by_name.items():
            yield from ([name, t, None, output, None, kind] for t, output in enumerate(series, 1))


def result_sheets(result: Result, widest: int) -> dict[str, list[Any]]:
    """The summary, and a sheet for each quantity that the result has, at most `widest` columns wide."""
    prices = result.prices or {}
    quantities: dict[str, ByName] = {
        "schedule": {name: unit["output"] for name, unit in result.units.items()},
        "commitment": {name: unit["on"] for name, unit in result.units.items()},
        "prices": prices if isinstance(prices, dict) else {"price": prices},
        "flows": result.flows,
        "reserves": {
            f"{name}: {product}": series
            for name, unit in result.units.items()
            for product, series in unit.get("reserve", {}).items()
            if any(series)
        },
        "reserve_prices": result.reserve_prices,
        **{kind.result_field: _flat(kind.results_in(result)) for kind in other_kinds()},
        "shed": result.shed,
        "shortfall": result.shortfall,
        "overflow": result.overflow,
        "constraint_prices": _lists(result.constraint_prices),
        "constraint_excess": _lists(result.constraint_excess),
    }
    labels = result.instance.period_labels if result.instance else None
    sheets = {title: _by_period(by_name, labels, widest) for title, by_name in quantities.items() if by_name}
    if result.uplift:
        sheets["settlement"] = [
            ["unit", *SETTLED, "uplift"],
            *(
                [name, *map(result.settlement.get(name, {}).get, SETTLED), lost]
                for name, lost in result.uplift.items()
            ),
        ]
    return {"summary": _summary(result), **sheets}


def _flat(by_part: Mapping[str, Any]) -> ByName:
    """A part with several series has a column for each, such as 'dam: level'."""
    flat: dict[str, Any] = {}
    for name, own in by_part.items():
        if isinstance(own, dict):
            flat |= {f"{name}: {key}": series for key, series in own.items()}
        else:
            flat[name] = own
    return flat


def _lists(by_name: Mapping[str, Any]) -> ByName:
    """The rest are single numbers, which the summary has."""
    return {name: value for name, value in by_name.items() if isinstance(value, list)}


def _summary(result: Result) -> list[list[Any]]:
    items = [
        ("instance", result.instance.name if result.instance else None),
        *((key, getattr(result, key)) for key in (*_HEADLINE, *_METHOD)),
        *((f"cost: {part}", cost) for part, cost in result.costs.items()),
        *(
            (f"{label}: {name}", value)
            for label, by_name in (("price", result.constraint_prices), ("excess", result.constraint_excess))
            for name, value in by_name.items()
            if not isinstance(value, list)
        ),
        *((f"cuts: {family}", count) for family, count in result.cuts.items()),
        *((f"seconds: {phase}", seconds) for phase, seconds in result.timings.items()),
        *(("note", note) for note in result.notes),
    ]
    return [["item", "value"], *([key, value] for key, value in items if value not in (None, ""))]


def _by_period(by_name: ByName, labels: Sequence[str] | None, widest: int) -> list[Any]:
    periods = labels or range(1, len(next(iter(by_name.values()))) + 1)
    rows = [["period", *periods], *([name, *series] for name, series in by_name.items())]
    return rows if len(rows) > widest else list(zip_longest(*rows))
