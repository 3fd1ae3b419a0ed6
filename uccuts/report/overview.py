"""The sections that sum a long horizon up: by month, and by how long each level lasts."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from plotly import graph_objects as go

from uccuts.problem import Instance, Result
from uccuts.problem.buses import bus_loads
from uccuts.problem.fields import Floats, by_period
from uccuts.report import figures, market, page, schedule, series

LONG = 96  # periods; a shorter horizon can be read period by period
MOST_BARS = 60
CONGESTED = 0.999  # of a line's limit


class Calendar:
    """Months where the labels are dates that span several, else days, or runs of days."""

    def __init__(self, instance: Instance) -> None:
        labels, self.hours = instance.period_labels or ("",), instance.step_minutes / 60
        dated = all(re.match(r"\d{4}-\d\d-\d\d", label) for label in labels)
        if dated and len({label[:10] for label in labels}) > 31:
            self.noun, keys = "month", [label[:7] for label in labels]
        elif dated:
            self.noun, keys = "day", [label[:10] for label in labels]
        else:
            day = max(1, round(24 / self.hours))
            size = day if instance.periods <= MOST_BARS * day else 30 * day
            self.noun = "day" if size == day else "30 days"
            keys = [str(1 + t // size) for t in range(instance.periods)]
        self._firsts = [t for t, key in enumerate(keys) if not t or key != keys[t - 1]]
        self._names = [keys[t] for t in self._firsts]

    def chart(
        self,
        title: str,
        caption: str,
        unit: str,
        layers: Mapping[str, Floats],
        colours: Mapping[str, str] | None = None,
    ) -> str:
        """Stacked bars, of each layer's sum over each stretch. One with `colours` takes the whole width."""
        half, colours = colours is None, colours or {}
        bars = [
            go.Bar(
                x=self._names,
                y=np.add.reduceat(values, self._firsts),
                name=label,
                marker_color=colours.get(name),
            )
            for label, (name, values) in zip(figures.labels(list(layers)), layers.items(), strict=True)
            if values.any()
        ]
        if not bars:
            return page.section(title, "There is none.", half=half)
        layout = {
            "barmode": "relative",
            "xaxis_type": "category",
            "yaxis_hoverformat": ",.0f",
            "showlegend": True,
        }
        return page.chart(
            title, caption, figures.figure(bars, self.noun.capitalize(), unit, 340, **layout), half
        )


def sections(result: Result) -> Iterator[str]:
    if (instance := result.instance) is None or instance.periods <= LONG:
        return
    calendar = Calendar(instance)
    stack = schedule.layers(result)
    energy = {name: calendar.hours * mw for name, mw, _ in stack}
    colours = {name: colour for name, _, colour in stack}
    yield calendar.chart(
        f"Energy by {calendar.noun}", "By kind. Other uses of power are below zero.", "MWh", energy, colours
    )
    if result.prices:
        yield _price_duration(result, instance)
    kinds = schedule.kinds(result)
    if result.units:
        starts = _by_kind([kinds.get(name) or "all units" for name in result.units], schedule.starts(result))
        yield calendar.chart("Starts", "By kind of unit.", "Starts", starts)
    if given := [part for part in instance.renewables if part.name in result.renewables]:
        output = series.array(result, {part.name: result.renewables[part.name] for part in given})
        unused = (by_period((part.max_output for part in given), instance.periods) - output).round(6).clip(0)
        curtailed = _by_kind([part.kind or "renewables" for part in given], calendar.hours * unused)
        yield calendar.chart(
            "Curtailment", "What renewables could have given, and did not.", "MWh", curtailed
        )
    if (limited := market.shares_of_limits(result)) is not None:
        names, hours = limited[0], np.where(limited[1] >= CONGESTED, calendar.hours, 0.0)
        worst = np.argsort(-hours.sum(axis=1), kind="stable")
        caption = "Hours that lines spend at their limits, before any outage."
        yield calendar.chart(
            "Congestion", caption, "Line-hours", _by_kind([names[k] for k in worst], hours[worst])
        )


def _by_kind(kinds: Sequence[str], values: Floats) -> dict[str, Floats]:
    """Those for which there are no more colours go together."""
    sums: dict[str, Floats] = {}
    for kind, row in zip(kinds, values, strict=True):
        if row.any():
            key = kind if kind in sums or len(sums) < len(figures.PALETTE) - 1 else "others"
            sums[key] = sums.get(key, 0) + row
    return sums


def _price_duration(result: Result, instance: Instance) -> str:
    loads = bus_loads(instance).clip(0) + 1e-12
    if isinstance(result.prices, dict):
        weights = dict(zip(instance.buses, loads, strict=False))
        table = series.array(result, result.prices)
        mean = np.average(
            table, 0, [weights.get(bus, np.full(instance.periods, 1e-12)) for bus in result.prices]
        )
        curves = {"weighted by load": mean, "highest bus": table.max(axis=0), "lowest bus": table.min(axis=0)}
    else:
        curves = {"system": series.array(result, {"system": result.prices or []})[0]}
    traces = [
        go.Scatter(x0=0, dx=100 / (len(row) - 1), y=-np.sort(-row), name=name, mode="lines")
        for name, row in curves.items()
    ]
    figure = figures.figure(
        traces, "% of periods", "Cost per MW", 340, hovermode="x unified", yaxis_hoverformat=",.2f"
    )
    return page.chart(
        "Price duration", "For how much of the time the price is at least so high.", figure, half=True
    )
