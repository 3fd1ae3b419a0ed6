"""The sections on who runs when: dispatch, commitment, storage and the table of units."""

from typing import Any

import numpy as np
from plotly import graph_objects as go

from uccuts.problem import Result
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import Floats
from uccuts.report import figures, page, series
from uccuts.report.layers import Kinds, Layer, layers

MOST_BARS = 200  # periods; beyond that, bars are slow to draw and too thin to see


def dispatch(result: Result, kinds: Kinds) -> str:
    stack = layers(result, kinds)
    traces = list(map(_trace, figures.labels([layer.name for layer in stack]), stack))
    caption = "The result records no instance, so its demand is unknown."
    if result.instance is not None:
        traces.append(figures.steps("demand", bus_loads(result.instance).sum(axis=0), line_color=figures.INK))
        below = any(mw.min() < 0 for _, mw, _ in stack)
        caption = "Output against demand." + " Other uses of power are below zero." * below
    layout = {"barmode": "relative", "bargap": 0.08, "legend_traceorder": "reversed", "showlegend": True}
    return page.chart(
        "Dispatch", caption, figures.by_period(traces, series.timeline(result), "MW", 340, **layout)
    )


def starts(result: Result) -> Floats:
    """[unit, period]"""
    on, history = (
        series.on(result),
        {name: unit.initial_status for name, unit in series.units(result).items()},
    )
    was_off = np.array([(history.get(name) or 0) < 0 for name in result.units])
    return np.diff(on, prepend=(on[:, 0] * ~was_off)[:, None]).clip(0)


def commitment(result: Result) -> str:
    names, on, output = list(result.units), series.on(result), series.output(result)
    units = series.units(result)
    limits = [
        (units[name].min_output, units[name].max_output) if name in units else (0, output[g])
        for g, name in enumerate(names)
    ]
    capacity = [max(-np.min(least), np.abs(most).max()) for least, most in limits]
    share = np.where(on > 0, 100 * np.abs(output) / np.maximum(capacity, 1e-9)[:, None], np.nan)
    caption = "Grey is off; darker blue is nearer the unit's maximum."
    order = np.arange(len(names))
    if len(names) > figures.MOST_NAMED:
        order = np.lexsort((-np.nansum(share, axis=1), on.argmax(axis=1), -on.sum(axis=1)))
        caption += (
            " The units that run longest come first. Drag over rows to zoom in; double-click to return."
        )
    figure = figures.grid(
        [names[g] for g in order],
        share[order],
        series.timeline(result),
        "% of max",
        "%{customdata:,.1f} MW (%{z:.0f}%)",
        customdata=output[order].astype(np.float32),
        colorscale=["#bcd4ee", "#1c4580"],
        zmin=0,
        zmax=100,
    )
    return page.chart("Commitment", caption, figure)


def unit_table(result: Result) -> str:
    on, output = series.on(result), series.output(result)
    hours = result.instance.step_minutes / 60 if result.instance else 1.0
    columns = [
        page.Column("Unit", list(result.units)),
        page.Column("Periods on", on.sum(axis=1).tolist(), "{:,.0f}".format),
        page.Column("Starts", starts(result).sum(axis=1).tolist(), "{:,.0f}".format),
        page.Column("Energy (MWh)", (hours * output.sum(axis=1)).tolist(), "{:z,.1f}".format),
        page.Column("Peak (MW)", output.max(axis=1).tolist(), "{:z,.1f}".format),
    ]
    return page.table("Units", "", columns)


def _trace(label: str, layer: Layer) -> Any:
    _, mw, colour = layer
    if len(mw) <= MOST_BARS:
        return go.Bar(x0=1, dx=1, y=mw, name=label, marker_color=colour)
    side = "above" if mw.sum() >= 0 else "below"
    return figures.steps(label, mw, stackgroup=side, fillcolor=colour, line_color=colour, line_width=0)
