"""The sections on plants' modes, outages and fuel."""

from collections.abc import Iterator

import numpy as np
from plotly import graph_objects as go

from uccuts.records.fields import Bools
from uccuts.report import figures, page, series
from uccuts.report.curves import curves
from uccuts.report.plan import Plan
from uccuts.report.wording import money

_MODE_COLOURS = ("#bcd4ee", "#7fa8d9", figures.BLUE, "#1c4580", "#f3dfa2", figures.ORANGE, "#b5651d")
_PLANT_HEIGHT = 30  # pixels


def modes(plan: Plan) -> Iterator[str]:
    """A bar for each run of a mode, in its plant's row."""
    if not (plants := plan.instance.plants):
        return
    timeline, rows = series.timeline(plan.result), figures.labels([plant.name for plant in plants])
    on = dict(zip(plan.instance.unit_names, plan.schedule.on, strict=True))
    runs = [
        (row, figures.label(mode), _MODE_COLOURS[place % len(_MODE_COLOURS)], first, last)
        for row, plant in zip(rows, plants, strict=True)
        for place, mode in enumerate(plant.modes)
        for first, last in _runs(on[mode])
    ]
    if not runs:
        yield page.section("Plants", "No mode of any plant is on.")
        return
    row, mode, colour, first, last = zip(*runs, strict=True)
    bars = go.Bar(
        orientation="h",
        y=row,
        base=[timeline.at(period - 0.5) for period in first],
        x=[timeline.span(end - begin + 1) for begin, end in zip(first, last, strict=True)],
        text=mode,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        marker_color=colour,
        customdata=np.column_stack([first, last]),
        hovertemplate="%{y}: %{text}<br>Periods %{customdata[0]} to %{customdata[1]}<extra></extra>",
    )
    height = 90 + min(len(plants) * _PLANT_HEIGHT, figures.CROWDED_HEIGHT)
    figure = figures.by_period([], timeline, "", height, hovermode="closest", barmode="overlay").add_trace(
        bars
    )
    figure.update_yaxes(type="category", categoryarray=rows, range=[len(rows) - 0.5, -0.5], showgrid=False)
    yield page.chart("Plants", "The mode that each plant is in. A gap is off.", figure)


def _runs(on: Bools) -> list[list[int]]:
    """The first and the last period of each, counting from 1."""
    edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
    return np.column_stack([edges[::2] + 1, edges[1::2]]).tolist()


def outages(plan: Plan) -> Iterator[str]:
    lost, names = plan.outages().lost, plan.instance.unit_names
    if not (affected := np.flatnonzero(lost.any(axis=1))).size:
        return
    figure = figures.grid(
        [names[g] for g in affected],
        np.where(lost[affected] > 0, lost[affected], np.nan),
        series.timeline(plan.result),
        "MW",
        "%{z:,.1f} MW are not available",
        colorscale=["#f6d5d0", figures.RED],
        zmin=0,
    )
    caption = "What is not available of each unit's maximum. A unit that is forced off loses all of it."
    yield page.chart("Outages and deratings", caption, figure)


def fuel(plan: Plan) -> Iterator[str]:
    if not (names := [fuel.name for fuel in plan.instance.fuels]):
        return
    use = plan.fuel()
    caption = "In each period, starts included, and each in its own unit of measure."
    yield curves(
        plan.result, "Fuel burnt", caption, dict(zip(names, use.burnt.tolist(), strict=True)), "Fuel"
    )
    burnt, cost = use.burnt.sum(axis=1).tolist(), use.cost.sum(axis=1).tolist()
    prices = [paid / used if used else None for used, paid in zip(burnt, cost, strict=True)]
    columns = [
        page.Column("Fuel", names),
        page.Column("Burnt", burnt, "{:z,.1f}".format),
        page.Column("Mean price", prices, money),
        page.Column("Cost", cost, money),
    ]
    yield page.table("Fuels", "", columns)
