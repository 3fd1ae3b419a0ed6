"""The sections on a result's scenarios. They draw ranges, so the page does not grow with their number."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from plotly import graph_objects as go

from uccuts.errors import located
from uccuts.problem import Result
from uccuts.records.fields import Floats
from uccuts.report import figures, page, series, spread
from uccuts.report.wording import money, percent

MOST_ROWS = 50
BINS = 30


def sections(result: Result) -> Iterator[str]:
    if not result.scenarios:
        return
    demands = _demands(result)
    net_load, prices, shed = [], [], []
    for name, own in result.scenarios.items():
        with located(f"scenario {name!r}"):
            shed.append(series.array(result, own.get("shed", {})).sum(axis=0))
            if name in demands:
                load = series.array(result, demands[name]).sum(axis=0)
                net_load.append(load - series.array(result, own.get("renewables", {})).sum(axis=0))
            if own.get("prices"):
                prices.append(_mean_price(result, own["prices"], demands.get(name, {})))
    yield _costs(result)
    if len(net_load) == len(shed):
        yield _bands(
            result, "Range of net load", "Demand less what renewables give.", np.array(net_load), "MW"
        )
    if len(prices) == len(shed):
        caption = "The buses' mean, weighted by load." if isinstance(result.prices, dict) else ""
        yield _bands(result, "Range of prices", caption, np.array(prices), "Cost per MW")
    if np.any(shed):
        yield _bands(result, "Range of load shed", "", np.array(shed), "MW")
    else:
        yield page.section("Range of load shed", "No scenario sheds any load.", half=True)
    yield _dearest(result, np.sum(shed, axis=1))


def _demands(result: Result) -> dict[str, Mapping[str, Any]]:
    """By scenario and bus, if the result records its instance."""
    if (instance := result.instance) is None:
        return {}
    demands = {scenario.name: scenario.demand or instance.demand for scenario in instance.scenarios}
    return {name: own if isinstance(own, dict) else {"system": own} for name, own in demands.items()}


def _mean_price(result: Result, prices: Any, demand: Mapping[str, Any]) -> Floats:
    by_bus = prices if isinstance(prices, dict) else {"system": prices}
    nothing = [0.0] * series.periods(result)
    loads = series.array(result, {bus: demand.get(bus, nothing) for bus in by_bus})
    return np.average(series.array(result, by_bus), axis=0, weights=loads.clip(0) + 1e-12)


def _bands(result: Result, title: str, caption: str, values: Floats, unit: str) -> str:
    """`values` is by [scenario, period]."""
    weights = spread.column(result, "probability")
    bands = [(("lowest", "highest"), (values.min(axis=0), values.max(axis=0)), "#e4edf8")]
    caption += " The band holds every scenario."
    if len(values) >= spread.FEW:
        low, high = spread.likely_range(values, weights)
        bands.append(((f"{spread.TAIL:.0%}", f"{1 - spread.TAIL:.0%}"), (low, high), "#b9cfeb"))
        caption += f" Its darker part holds {1 - 2 * spread.TAIL:.0%} of the probability."
    traces = []
    for names, ends, colour in bands:
        edge = {"line_color": "#9db9e0", "line_width": 1}
        traces.append(figures.steps(names[0], ends[0], **edge))
        traces.append(figures.steps(names[1], ends[1], fill="tonexty", fillcolor=colour, **edge))
    traces.append(figures.steps("expected", weights @ values, line_color=figures.BLUE))
    figure = figures.by_period(traces, series.timeline(result), unit, 260, showlegend=False)
    return page.chart(title, f"{caption} The line is the expected value.".strip(), figure, half=True)


def _costs(result: Result) -> str:
    costs, weights = spread.column(result, "cost"), spread.column(result, "probability")
    reach = max(1.0, 1e-6 * np.abs(costs).max())  # so that equal costs still have a bin
    shares, edges = np.histogram(costs, BINS, (costs.min() - reach, costs.max() + reach), weights=weights)
    bars = go.Bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=100 * shares,
        customdata=np.column_stack([edges[:-1], edges[1:]]),
        hovertemplate="%{customdata[0]:,.2f} to %{customdata[1]:,.2f}: %{y:.2f}%<extra></extra>",
    )
    figure = figures.figure([bars], "Cost", "Probability (%)", 260, bargap=0.08)
    figure.add_vline(float(weights @ costs), line_color=figures.INK, line_dash="dash")
    caption = "How likely each cost is under this commitment. The dashed line is the expected cost."
    return page.chart("Spread of cost", caption, figure, half=True)


def _dearest(result: Result, shed: Floats) -> str:
    """`shed` is each scenario's sum over the periods, in MW."""
    names, costs = list(result.scenarios), spread.column(result, "cost")
    hours = result.instance.step_minutes / 60 if result.instance else 1.0
    shown = np.argsort(-costs, kind="stable")[:MOST_ROWS]
    columns = [
        page.Column("Scenario", [names[k] for k in shown]),
        page.Column("Probability", spread.column(result, "probability")[shown].tolist(), percent),
        page.Column("Cost", costs[shown].tolist(), money),
        page.Column("Load shed (MWh)", (hours * shed[shown]).tolist(), "{:z,.1f}".format),
    ]
    caption = f"The {MOST_ROWS} dearest of {len(names):,}." if len(names) > MOST_ROWS else ""
    return page.table("Scenarios", caption, columns)
