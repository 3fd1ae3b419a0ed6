"""A result as tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from uccuts.components.registry import other_kinds
from uccuts.formats.tables import operation
from uccuts.problem import Result
from uccuts.problem.constraint import row_ends
from uccuts.problem.result import SETTLED

ByName = Mapping[str, Sequence[Any]]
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
    "mean_plan_cost",
)
_METHOD = ("solver", "formulation", "method")


def schedule_rows(result: Result) -> Iterator[list[Any]]:
    """A row for each unit and period. All else that meets demand follows, so the outputs add up to it."""
    burnt = operation.burnt(result)
    yield ["unit", "period", "on", "output", "reserve", "kind", *(["fuel", "burnt"] if burnt else [])]
    blank = [None, None] if burnt else []
    for name, unit in result.units.items():
        held = unit.get("reserve", {}).values()
        for t, (on, output) in enumerate(zip(unit["on"], unit["output"], strict=True)):
            fuel = [burnt[name][0], float(burnt[name][1][t])] if name in burnt else blank
            yield [name, t + 1, int(on), output, sum(product[t] for product in held), "thermal", *fuel]
    for kind in other_kinds():
        for name, series in kind.net_output(result).items():
            own = kind.results_in(result).get(name)
            held = (own.get("reserve", {}) if isinstance(own, dict) else {}).values()
            for t, output in enumerate(series):
                reserve = sum(product[t] for product in held) if held else None
                yield [name, t + 1, None, output, reserve, kind.label, *blank]
    for name, series in result.shed.items():
        yield from ([name, t, None, output, None, "shed", *blank] for t, output in enumerate(series, 1))


def result_sheets(result: Result, widest: int) -> dict[str, list[Any]]:
    """The summary, and a sheet for each quantity that the result has, at most `widest` columns wide."""
    labels = result.instance.period_labels if result.instance else None
    sheets = {title: _by_period(by_name, labels, widest) for title, by_name in quantities(result).items()}
    if result.uplift:
        sheets["settlement"] = [
            ["unit", *SETTLED, "uplift"],
            *(
                [name, *map(result.settlement.get(name, {}).get, SETTLED), lost]
                for name, lost in result.uplift.items()
            ),
        ]
    return {"summary": _summary(result), **sheets}


def quantities(result: Result) -> dict[str, ByName]:
    """Each quantity by period that the result has, under its sheet's title."""
    prices, planned = result.prices or {}, result.plan_prices or {}
    found: dict[str, ByName] = {
        "schedule": {name: unit["output"] for name, unit in result.units.items()},
        "commitment": {name: unit["on"] for name, unit in result.units.items()},
        "prices": prices if isinstance(prices, dict) else {"price": prices},
        "plan_prices": planned if isinstance(planned, dict) else {"price": planned},
        "flows": result.flows,
        "modes": operation.modes(result),
        "fuel": _fuel(result),
        "reserves": {
            f"{name}: {product}": series
            for name, part in (*result.units.items(), *result.storage.items())
            for product, series in part.get("reserve", {}).items()
            if any(series)
        },
        "reserve_prices": result.reserve_prices,
        **{kind.result_field: _flat(kind.results_in(result)) for kind in other_kinds()},
        "shed": result.shed,
        "shortfall": result.shortfall,
        "overflow": result.overflow,
        "constraint_prices": _lists(result, result.constraint_prices),
        "constraint_excess": _lists(result, result.constraint_excess),
    }
    return {title: by_name for title, by_name in found.items() if by_name}


def totals(result: Result) -> Iterator[tuple[str, Any]]:
    """The parts of the cost, and the figures of constraints over the horizon."""
    yield from ((f"cost: {part}", cost) for part, cost in result.costs.items())
    for label, by_name in (("price", result.constraint_prices), ("excess", result.constraint_excess)):
        yield from (
            (f"{label}: {name}", value) for name, value in by_name.items() if not isinstance(value, list)
        )


def _flat(by_part: Mapping[str, Any]) -> ByName:
    """A part with several series has a column for each, such as 'dam: level'."""
    flat: dict[str, Any] = {}
    for name, own in by_part.items():
        if isinstance(own, dict):
            flat |= {f"{name}: {key}": series for key, series in own.items() if key != "reserve"}
        else:
            flat[name] = own
    return flat


def _fuel(result: Result) -> ByName:
    """All that is burnt of each fuel, and then each unit's share."""
    burnt = operation.burnt(result)
    totals: dict[str, Any] = {}
    for fuel, series in burnt.values():
        totals[fuel] = totals.get(fuel, 0) + series
    shares = {f"{name}: {fuel}": series for name, (fuel, series) in burnt.items()}
    return {name: series.tolist() for name, series in (totals | shares).items()}


def _lists(result: Result, by_name: Mapping[str, Any]) -> ByName:
    """A row over several periods lies in its last. Single numbers are left to the summary."""
    lists = {name: value for name, value in by_name.items() if isinstance(value, list)}
    if instance := result.instance:
        for row in (row for row in instance.constraints if row.name in lists and isinstance(row.over, int)):
            by_end = dict(zip(row_ends(row, instance.periods).tolist(), lists[row.name], strict=False))
            lists[row.name] = [by_end.get(t) for t in range(instance.periods)]
    return lists


def _summary(result: Result) -> list[list[Any]]:
    items = [
        ("instance", result.instance.name if result.instance else None),
        *((key, getattr(result, key)) for key in (*_HEADLINE, *_METHOD)),
        ("scenarios", len(result.scenarios) or None),
        *totals(result),
        *((f"cuts: {family}", count) for family, count in result.cuts.items()),
        *((f"seconds: {phase}", seconds) for phase, seconds in result.timings.items()),
        *(("note", note) for note in result.notes),
    ]
    return [["item", "value"], *([key, value] for key, value in items if value not in (None, ""))]


def _by_period(by_name: ByName, labels: Sequence[str] | None, widest: int) -> list[Any]:
    periods = labels or range(1, max(map(len, by_name.values())) + 1)
    rows = [["period", *periods], *([name, *series] for name, series in by_name.items())]
    return rows if len(rows) > widest else list(zip_longest(*rows))
