"""The sections on prices and on the lines that set them apart."""

from collections.abc import Iterator

import numpy as np

from uccuts.problem import Result
from uccuts.problem.fields import by_period
from uccuts.problem.result import ByName
from uccuts.report import figures, page, series

MOST_CURVES = 6
MOST_LINES = 20
_HEAT = ((0, "#f7f4ec"), (0.6, "#f3dfa2"), (0.9, figures.ORANGE), (1, "#b3202c"))


def prices(result: Result) -> Iterator[str]:
    if not result.prices:
        yield page.section("Prices", "The result has no prices.")
        return
    by_bus = result.prices if isinstance(result.prices, dict) else {"system": result.prices}
    caption = "The cost of one more MW of demand for a period, with the commitment fixed."
    yield _curves(result, "Prices", caption, by_bus)
    values = series.array(result, by_bus)
    if len(by_bus) > MOST_CURVES and np.ptp(values, axis=0).max() > 0.005:
        order = np.argsort(-values.mean(axis=1), kind="stable")
        buses = list(by_bus)
        figure = figures.grid(
            [buses[b] for b in order], values[order], "Price", "%{z:,.2f}", colorscale="YlOrBr"
        )
        yield page.chart("Prices by bus", "The dearest buses come first.", figure)


def reserve_prices(result: Result) -> Iterator[str]:
    if result.reserve_prices:
        caption = "The cost of one more MW of reserve for a period."
        yield _curves(result, "Reserve prices", caption, result.reserve_prices)


def loaded_lines(result: Result) -> Iterator[str]:
    if not result.flows:
        return
    given = {line.name: line.limit for line in (result.instance.lines if result.instance else ())}
    limited = {name: flow for name, flow in result.flows.items() if given.get(name) is not None}
    names, flows = list(limited or result.flows), series.array(result, limited or result.flows)
    if limited:
        limits = by_period(map(given.get, names), flows.shape[1])
        load, unit = 100 * np.abs(flows) / np.maximum(limits, 1e-9), "% of limit"
        scale, hover = {"zmin": 0, "zmax": 100}, "%{customdata:,.1f} MW (%{z:.0f}% of its limit)"
    else:
        load, unit, scale, hover = np.abs(flows), "MW", {"zmin": 0}, "%{customdata:,.1f} MW"
    top = np.lexsort((-load.mean(axis=1), -load.max(axis=1).round(1)))[:MOST_LINES]
    figure = figures.grid(
        [names[k] for k in top], load[top], unit, hover, customdata=flows[top], colorscale=_HEAT, **scale
    )
    which = f"the {len(top)} most loaded of {len(names):,} lines" if len(top) < len(names) else "each line"
    yield page.chart(
        "Loaded lines", f"The flow on {which}{' with a limit' * bool(limited)}, before any outage.", figure
    )


def links(result: Result) -> Iterator[str]:
    if result.link_flows:
        yield _curves(result, "Links", "The flow on each link, where it leaves.", result.link_flows, "MW")


def constraint_prices(result: Result) -> Iterator[str]:
    caption = "What raising its limit by 1 adds to the cost, with the commitment fixed."
    by_period = {name: row for name, row in result.constraint_prices.items() if isinstance(row, list)}
    if by_period:
        yield _curves(result, "Constraint prices", caption, by_period, "Cost")
    if sums := {name: price for name, price in result.constraint_prices.items() if name not in by_period}:
        columns = [
            page.Column("Constraint", list(sums)),
            page.Column("Price", list(sums.values()), "{:z,.4g}".format),
        ]
        yield page.table("Constraints over the horizon", caption, columns)


def _curves(result: Result, title: str, caption: str, by_name: ByName, unit: str = "Cost per MW") -> str:
    values = series.array(result, by_name)
    if len(by_name) <= MOST_CURVES:
        traces = [figures.steps(name, row) for name, row in zip(by_name, values, strict=True)]
    else:
        traces = [
            figures.steps("lowest", values.min(axis=0), line_color="#9db9e0"),
            figures.steps(
                "highest", values.max(axis=0), line_color="#9db9e0", fill="tonexty", fillcolor="#e4edf8"
            ),
            figures.steps("median", np.median(values, axis=0), line_color=figures.BLUE),
        ]
    figure = figures.by_period(traces, values.shape[1], unit, 260, showlegend=list(by_name) != ["system"])
    return page.chart(title, caption, figure)
