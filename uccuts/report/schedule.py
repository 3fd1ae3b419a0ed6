"""The sections on who runs when: dispatch, commitment, storage and the table of units."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly import graph_objects as go

from uccuts.problem import Result
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import Floats
from uccuts.report import figures, page, series
from uccuts.report.layers import PROFILE, Kinds, Layer, layers
from uccuts.report.plan import Plan

MOST_BARS = 200  # periods; beyond that, bars are slow to draw and too thin to see


def dispatch(result: Result, kinds: Kinds) -> str:
    stack = layers(result, kinds)
    traces = stacked(stack)
    caption = "The result records no instance, so its demand is unknown."
    if result.instance is not None:
        traces.append(figures.steps("demand", bus_loads(result.instance).sum(axis=0), line_color=figures.INK))
        below = any(mw.min() < 0 for _, mw, _ in stack)
        caption = "Expected output against expected demand." if result.scenarios else "Output against demand."
        caption += " Other uses of power are below zero." * below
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


def commitment(result: Result, plan: Plan | None) -> str:
    names, on, output = list(result.units), series.on(result), series.output(result)
    units = series.units(result)
    limits = [
        (units[name].min_output, units[name].max_output) if name in units else (0, output[g])
        for g, name in enumerate(names)
    ]
    capacity = [max(-np.min(least), np.abs(most).max()) for least, most in limits]
    share = np.where(on > 0, 100 * np.abs(output) / np.maximum(capacity, 1e-9)[:, None], np.nan)
    caption = "Grey is off; darker blue is nearer the unit's maximum."
    if result.scenarios:
        caption = f"All scenarios share it, and the output is the expected one. {caption}"
        if any(unit.fast_start for unit in units.values()):
            caption += " A fast starter is on where it runs in any scenario."
    order = np.arange(len(names))
    if len(names) > figures.MOST_NAMED:
        order = np.lexsort((-np.nansum(share, axis=1), on.argmax(axis=1), -on.sum(axis=1)))
        caption += (
            " The units that run longest come first. Drag over rows to zoom in; double-click to return."
        )
    rows, timeline = [names[g] for g in order], series.timeline(result)
    figure = figures.grid(
        rows,
        share[order],
        timeline,
        "% of max",
        "%{customdata:,.1f} MW (%{z:.0f}%)",
        customdata=output[order].astype(np.float32),
        colorscale=["#bcd4ee", "#1c4580"],
        zmin=0,
        zmax=100,
    )
    forced_off = (
        _in_order_of(result, plan, plan.outages().forced_off) > 0 if plan else np.zeros(on.shape, bool)
    )
    in_profile = (on == 0) & (output > PROFILE)
    for where, colour, hover, words in (
        (forced_off & ~in_profile, "#e9a9a4", "Forced off", "Red is forced off."),
        (in_profile, "#f3cf7a", "%{z:,.1f} MW of a profile", "Yellow is a start-up or shut-down profile."),
    ):
        if where.any():
            marked = np.where(where, output, np.nan)[order]
            marks = figures.grid(rows, marked, timeline, "", hover, colorscale=[colour] * 2, showscale=False)
            figure.add_traces(marks.data)
            caption += f" {words}"
    return page.chart("Commitment", caption, figure)


def _in_order_of(result: Result, plan: Plan, values: NDArray[Any]) -> Floats:
    """Rows in the order of the instance's units, in that of the result's."""
    place = {name: g for g, name in enumerate(plan.instance.unit_names)}
    return values[[place[name] for name in result.units]].astype(float)


def unit_table(result: Result, plan: Plan | None) -> str:
    on, output = series.on(result), series.output(result)
    hours = result.instance.step_minutes / 60 if result.instance else 1.0
    columns = [
        page.Column("Unit", list(result.units)),
        page.Column("Periods on", on.sum(axis=1).tolist(), "{:,.0f}".format),
        page.Column("Starts", starts(result).sum(axis=1).tolist(), "{:,.0f}".format),
        page.Column("Energy (MWh)", (hours * output.sum(axis=1)).tolist(), "{:z,.1f}".format),
        page.Column("Peak (MW)", output.max(axis=1).tolist(), "{:z,.1f}".format),
    ]
    if plan and plan.instance.fuels:
        entries, burnt = series.units(result), _in_order_of(result, plan, plan.fuel().by_unit.sum(axis=1))
        fuels = [entries[name].fuel for name in result.units]
        amounts = [None if fuel is None else total for fuel, total in zip(fuels, burnt, strict=True)]
        columns += [page.Column("Fuel", fuels), page.Column("Burnt", amounts, "{:z,.1f}".format)]
    caption = "By the shared commitment and the expected output." if result.scenarios else ""
    return page.table("Units", caption, columns)


def stacked(stack: Sequence[Layer]) -> list[Any]:
    return list(map(_trace, figures.labels([layer.name for layer in stack]), stack))


def _trace(label: str, layer: Layer) -> Any:
    _, mw, colour = layer
    if len(mw) <= MOST_BARS:
        return go.Bar(x0=1, dx=1, y=mw, name=label, marker_color=colour)
    side = "above" if mw.sum() >= 0 else "below"
    return figures.steps(label, mw, stackgroup=side, fillcolor=colour, line_color=colour, line_width=0)
