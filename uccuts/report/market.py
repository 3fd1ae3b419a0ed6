"""The sections on prices and on the lines that set them apart."""

from collections.abc import Iterator

import numpy as np

from uccuts.problem import Result
from uccuts.problem.result import SETTLED
from uccuts.records.fields import Floats, by_period
from uccuts.report import figures, page, series, summary
from uccuts.report.curves import curves
from uccuts.report.wording import money

MOST_BUSES = 6  # that each have a curve of prices
MOST_LINES = 20
_HEAT = ((0, "#f7f4ec"), (0.6, "#f3dfa2"), (0.9, figures.ORANGE), (1, "#b3202c"))


def prices(result: Result) -> Iterator[str]:
    if not result.prices:
        yield page.section("Prices", "The result has no prices.")
        return
    by_bus = result.prices if isinstance(result.prices, dict) else {"system": result.prices}
    caption = "The cost of one more MW of demand for a period, " + price_rule(result)
    values, timeline = series.array(result, by_bus), series.timeline(result)
    if len(by_bus) <= MOST_BUSES:
        yield curves(result, "Prices", caption, by_bus)
        return
    traces = [
        figures.steps("lowest", values.min(axis=0), line_color="#9db9e0"),
        figures.steps(
            "highest", values.max(axis=0), line_color="#9db9e0", fill="tonexty", fillcolor="#e4edf8"
        ),
        figures.steps("median", np.median(values, axis=0), line_color=figures.BLUE),
    ]
    yield page.chart("Prices", caption, figures.by_period(traces, timeline, "Cost per MW", 260))
    if np.ptp(values, axis=0).max() > 0.005:
        order, buses = np.lexsort((-values.mean(axis=1), -values.max(axis=1).round(2))), list(by_bus)
        figure = figures.grid(
            [buses[b] for b in order], values[order], timeline, "Price", "%{z:,.2f}", colorscale="YlOrBr"
        )
        caption = f"Buses are in the order of their highest price. The dearest is {summary.dearest(result)}."
        yield page.chart("Prices by bus", caption, figure)


def plan_prices(result: Result) -> Iterator[str]:
    if not (result.plan_prices and result.prices):
        return
    means = {}
    for name, given in (("plan", result.plan_prices), ("real time", result.prices)):
        by_bus = given if isinstance(given, dict) else {"system": given}
        means[name] = series.array(result, by_bus).mean(axis=0).tolist()
    caption = "Each step's prices on the forecast, and on what happened."
    if isinstance(result.prices, dict):
        caption += " Both are the buses' mean."
    yield curves(result, "Planned and real-time prices", caption, means)


def reserve_prices(result: Result) -> Iterator[str]:
    if result.reserve_prices:
        caption = "The cost of one more MW of reserve for a period."
        yield curves(result, "Reserve prices", caption, result.reserve_prices)


def shares_of_limits(result: Result) -> tuple[list[str], Floats] | None:
    """The lines that have a limit, if any do, and their flows [line, period] as shares of it."""
    given = {line.name: line.limit for line in (result.instance.lines if result.instance else ())}
    if not (limited := {name: flow for name, flow in result.flows.items() if given.get(name) is not None}):
        return None
    flows = series.array(result, limited)
    return list(limited), np.abs(flows) / np.maximum(by_period(map(given.get, limited), flows.shape[1]), 1e-9)


def loaded_lines(result: Result) -> Iterator[str]:
    if not result.flows:
        return
    limited = shares_of_limits(result)
    names = limited[0] if limited else list(result.flows)
    flows = series.array(result, {name: result.flows[name] for name in names})
    if limited:
        load, unit = 100 * limited[1], "% of limit"
        scale, hover = {"zmin": 0, "zmax": 100}, "%{customdata:,.1f} MW (%{z:.0f}% of its limit)"
    else:
        load, unit, scale, hover = np.abs(flows), "MW", {"zmin": 0}, "%{customdata:,.1f} MW"
    if figures.columns_per_cell(flows.shape[1]) > 1:  # in a mean, flows that reverse would cancel
        flows, hover = np.abs(flows), hover.replace("MW", "MW either way")
    top = np.lexsort((-load.mean(axis=1), -load.max(axis=1).round(1)))[:MOST_LINES]
    figure = figures.grid(
        [names[k] for k in top],
        load[top],
        series.timeline(result),
        unit,
        hover,
        customdata=flows[top],
        colorscale=_HEAT,
        **scale,
    )
    which = f"the {len(top)} most loaded of {len(names):,} lines" if len(top) < len(names) else "each line"
    flow = "expected flow" if result.scenarios else "flow"
    yield page.chart(
        "Loaded lines", f"The {flow} on {which}{' with a limit' * bool(limited)}, before any outage.", figure
    )


def settlement(result: Result) -> Iterator[str]:
    if result.uplift:
        rows = [result.settlement.get(name, {}) for name in result.uplift]
        columns = [
            page.Column("Generator", list(result.uplift)),
            *(
                page.Column(key.replace("_", "-").capitalize(), [row.get(key) for row in rows], money)
                for key in SETTLED
            ),
            page.Column("Uplift", list(result.uplift.values()), money),
        ]
        caption = (
            "Make-whole covers a loss. Uplift is the best profit at these prices, less that on this schedule."
        )
        yield page.table("Settlement", caption, columns)


def price_rule(result: Result) -> str:
    rule = "with the commitment fixed." if result.dual_gap is None else "over the units' convex hulls."
    return f"{rule} These are expected values." if result.scenarios else rule
