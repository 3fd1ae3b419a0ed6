"""The sections on who runs when: dispatch, commitment, storage and the table of units."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from plotly import graph_objects as go

from uccuts.problem import Result, Unit
from uccuts.problem.buses import bus_loads
from uccuts.problem.fields import Floats
from uccuts.problem.result import ByName
from uccuts.problem.unit import real_names
from uccuts.report import figures, page, series
from uccuts.report.wording import counted

MOST_BARS = 200  # periods; beyond that, bars are slow to draw and too thin to see
GREENS = (figures.GREEN, "#a9d18e", "#2f6b4a", "#d3e3a1", "#7cc7a8", "#8a9a3c", "#4f8f86", "#c2e6c9")


def dispatch(result: Result) -> str:
    periods = series.periods(result)
    stack = layers(result)
    traces = [_layer(name, mw, colour) for name, mw, colour in stack]
    caption = "The result records no instance, so its demand is unknown."
    if result.instance is not None:
        traces.append(figures.steps("demand", bus_loads(result.instance).sum(axis=0), line_color=figures.INK))
        below = any(mw.min() < 0 for _, mw, _ in stack)
        caption = "Output against demand." + " Other uses of power are below zero." * below
    layout = {"barmode": "relative", "bargap": 0.08, "legend_traceorder": "reversed", "showlegend": True}
    return page.chart("Dispatch", caption, figures.by_period(traces, periods, "MW", 340, **layout))


def layers(result: Result) -> list[tuple[str, Floats, str]]:
    """All that gives or takes power, each with its name, its MW and its colour."""
    return [layer for layer in (*_thermal_layers(result), *_other_layers(result)) if layer[1].any()]


def kinds(result: Result) -> dict[str, str | None]:
    return {name: unit.kind for name, unit in _units_by_name(result).items()}


def starts(result: Result) -> Floats:
    """[unit, period]"""
    on, history = (
        series.on(result),
        {name: unit.initial_status for name, unit in _units_by_name(result).items()},
    )
    was_off = np.array([(history.get(name) or 0) < 0 for name in result.units])
    return np.diff(on, prepend=(on[:, 0] * ~was_off)[:, None]).clip(0)


def commitment(result: Result) -> str:
    names, on, output = list(result.units), series.on(result), series.output(result)
    units = _units_by_name(result)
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
        "% of max",
        "%{customdata:,.1f} MW (%{z:.0f}%)",
        customdata=output[order].astype(np.float32),
        colorscale=["#bcd4ee", "#1c4580"],
        zmin=0,
        zmax=100,
    )
    return page.chart("Commitment", caption, figure)


def storage(result: Result) -> Iterator[str]:
    levels = {name: store["level"] for name, store in result.storage.items() if "level" in store}
    if not levels:
        return
    rows = dict(zip(levels, series.array(result, levels), strict=True))
    if len(rows) > len(figures.PALETTE):
        rows = {counted(len(rows), "store"): np.sum(list(rows.values()), axis=0)}
    traces = [figures.steps(name, level) for name, level in rows.items()]
    figure = figures.by_period(traces, series.periods(result), "MWh", showlegend=True)
    yield page.chart("Storage", "The level at the end of each period.", figure)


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


def _units_by_name(result: Result) -> dict[str, Unit]:
    units = result.instance.units if result.instance else ()
    return {name: unit for unit in units for name in real_names(unit)}


def _thermal_layers(result: Result) -> Iterator[tuple[str, Floats, str]]:
    """A layer for each kind of unit that runs or, where those are too many to tell apart, for each role."""
    names, output = list(result.units), series.output(result)
    share_on = series.on(result).mean(axis=1)
    running = sorted(np.flatnonzero(share_on), key=lambda g: (-share_on[g], -output[g].sum()))
    units = _units_by_name(result)
    keys = [units[names[g]].kind or units[names[g]].name if names[g] in units else names[g] for g in running]
    if len(set(keys)) > len(figures.PALETTE):
        keys = [_role(share_on[g]) for g in running]
    groups = defaultdict(list)
    for key, g in zip(keys, running, strict=True):
        groups[key].append(g)
    for (key, members), colour in zip(groups.items(), figures.PALETTE, strict=False):
        name = key if len(members) == 1 else f"{key} ({len(members):,} units)"
        yield name, output[members].sum(axis=0), colour


def _role(share_on: float) -> str:
    return "always on" if share_on == 1 else "mostly on" if share_on >= 0.5 else "peaking"


def _other_layers(result: Result) -> Iterator[tuple[str, Floats, str]]:
    stores, green = result.storage.items(), defaultdict[str, ByName](dict)
    kind_of = {part.name: part.kind for part in (result.instance.renewables if result.instance else ())}
    few = len({*kind_of.values(), None}) <= len(GREENS)
    for name, output in result.renewables.items():
        green[(few and kind_of.get(name)) or "renewables"][name] = output
    for name, by_name, sign, colour in (
        *((kind, own, 1, colour) for (kind, own), colour in zip(green.items(), GREENS, strict=False)),
        ("storage discharge", {name: store["discharge"] for name, store in stores}, 1, figures.PURPLE),
        ("load shed", result.shed, 1, figures.RED),
        ("storage charge", {name: store["charge"] for name, store in stores}, -1, "#cbb9dc"),
        ("price-sensitive load", result.price_sensitive_loads, -1, "#b8c0c9"),
    ):
        yield name, sign * series.array(result, by_name).sum(axis=0), colour


def _layer(name: str, mw: Floats, colour: str) -> Any:
    if len(mw) <= MOST_BARS:
        return go.Bar(x0=1, dx=1, y=mw, name=figures.label(name), marker_color=colour)
    side = "above" if mw.sum() >= 0 else "below"
    return figures.steps(name, mw, stackgroup=side, fillcolor=colour, line_color=colour, line_width=0)
