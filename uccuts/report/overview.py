"""The sections that sum a long horizon up: by month, and by how long each level lasts."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from plotly import graph_objects as go

from uccuts.problem import Instance, Result
from uccuts.problem.buses import bus_loads
from uccuts.records.fields import Floats, by_period
from uccuts.report import figures, market, page, schedule, series
from uccuts.report.layers import Kinds, Layer, layers
from uccuts.report.wording import money

LONG = 96  # periods; a shorter horizon can be read period by period
MOST_BARS = 60
SPIKES = 2  # the percentage of prices, at either end, that may lie off the scale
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

    def chart(self, title: str, caption: str, unit: str, stack: Sequence[Layer], half: bool = True) -> str:
        """Stacked bars, of each layer's sum over each stretch."""
        bars = [
            go.Bar(x=self._names, y=np.add.reduceat(values, self._firsts), name=label, marker_color=colour)
            for label, (_, values, colour) in zip(
                figures.labels([each.name for each in stack]), stack, strict=True
            )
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


def sections(result: Result, kinds: Kinds) -> Iterator[str]:
    if (instance := result.instance) is None or instance.periods <= LONG:
        return
    calendar = Calendar(instance)
    energy = [layer._replace(mw=calendar.hours * layer.mw) for layer in layers(result, kinds)]
    caption = "By kind. Other uses of power are below zero."
    yield calendar.chart(f"Energy by {calendar.noun}", caption, "MWh", energy, half=False)
    if result.prices:
        yield _price_duration(result, instance)
    if result.units:
        own = [kinds.of_units.get(name, "") for name in result.units]
        starts = _summed(own, schedule.starts(result), kinds.colours)
        yield calendar.chart("Starts", "By kind of unit.", "Starts", starts)
    if given := [part for part in instance.renewables if part.name in result.renewables]:
        output = series.array(result, {part.name: result.renewables[part.name] for part in given})
        unused = (by_period((part.max_output for part in given), instance.periods) - output).round(6).clip(0)
        own = [kinds.of_renewables[part.name] for part in given]
        curtailed = _summed(own, calendar.hours * unused, kinds.colours)
        yield calendar.chart(
            "Curtailment", "What renewables could have given, and did not.", "MWh", curtailed
        )
    if (limited := market.shares_of_limits(result)) is not None:
        names, hours = limited[0], np.where(limited[1] >= CONGESTED, calendar.hours, 0.0)
        worst = np.argsort(-hours.sum(axis=1), kind="stable")
        caption = "Hours that lines spend at their limits, before any outage."
        colours = dict(zip([names[k] for k in worst], figures.PALETTE[:-1], strict=False))
        own = [names[k] if names[k] in colours else "other lines" for k in worst]
        stack = _summed(own, hours[worst], {"other lines": figures.PALETTE[-1]} | colours)
        yield calendar.chart("Congestion", caption, "Line-hours", stack)


def _summed(kinds: Sequence[str], values: Floats, colours: Mapping[str, str]) -> list[Layer]:
    sums: dict[str, Floats] = {}
    for kind, row in zip(kinds, values, strict=True):
        if row.any():
            sums[kind] = sums.get(kind, 0) + row
    return [Layer(kind, total, colours[kind]) for kind, total in sums.items()]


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
    caption = "For how much of the time the price is at least so high."
    prices = np.array(list(curves.values()))
    low, high = np.percentile(prices, [SPIKES, 100 - SPIKES])
    reach = max(high - low, abs(high) / 2, 1.0)
    if prices.max() > high + 2 * reach or prices.min() < low - 2 * reach:
        figure.update_yaxes(
            range=[max(prices.min() - reach / 20, low - reach), min(prices.max() + reach / 20, high + reach)]
        )
        caption += (
            f" Prices run from {money(prices.min())} to {money(prices.max())}: double-click to see all."
        )
    return page.chart("Price duration", caption, figure, half=True)
