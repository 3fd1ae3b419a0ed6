"""What the thermal units' schedule costs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from uccuts.components.thermal.record import StartupCost, Unit
from uccuts.records.fields import Bools, Floats, Ints, by_period
from uccuts.verify.units import Operation, Units


class UnitCosts:
    def __init__(self, units: Units, tangents: int) -> None:
        self._units = units
        self._fixed = units.table(lambda unit: unit.fixed_cost)
        self._linear = units.table(lambda unit: unit.linear_cost)
        self._quadratic = units.table(lambda unit: unit.quadratic_cost)
        self._shutdown = units.table(lambda unit: unit.shutdown_cost)
        self._spacing = (units.max_output - units.min_output) / (tangents - 1)
        self._curves = list(_curves(units))
        width = max((len(_categories(unit)) for unit in units.entries), default=1)
        # Padding repeats the last category, so that it is always the last column.
        padded = {
            id(unit): (_categories(unit) + _categories(unit)[-1:] * width)[:width] for unit in units.entries
        }
        self._lags = units.table(lambda unit: [kind.lag for kind in padded[id(unit)]], width).astype(np.int64)
        self._startup = units.table(lambda unit: [kind.cost for kind in padded[id(unit)]], width)

    def parts(self, run: Operation) -> dict[str, Floats]:
        """Each by [unit, period]."""
        hourly = self._linear * run.output + self._tangent_cost(run.output) + self._curve_cost(run.output)
        return {
            "production": np.where(run.on, hourly, 0.0),
            "no_load": self._fixed * run.on,
            "startup": self._startup_cost(run),
            "shutdown": self._shutdown * run.stops,
        }

    def _tangent_cost(self, output: Floats) -> Floats:
        """The highest tangent of a parabola is the one that touches it nearest to the output."""
        least, spacing = self._units.min_output, self._spacing
        span = np.clip(output, least, self._units.max_output) - least
        touch = least + spacing * np.round(span / np.where(spacing > 0, spacing, 1.0))
        return self._quadratic * touch * (2 * output - touch)

    def _curve_cost(self, output: Floats) -> Floats:
        total = np.zeros(output.shape)
        for rows, mw, cost in self._curves:
            width = np.diff(mw, axis=1)
            filled = np.clip((output[rows, None] - mw[:, :-1]) / np.where(width > 0, width, np.inf), 0, 1)
            total[rows] = cost[:, 0] + (filled * np.diff(cost, axis=1)).sum(axis=1)
        return total

    def _startup_cost(self, run: Operation) -> Floats:
        """Each start pays for the cheapest category that it may take; the last is always allowed."""
        g, t = np.nonzero(run.starts)
        allowed = self._allowed_categories(run, g[:, None], t[:, None])
        cheapest = np.where(allowed, self._startup[g, :-1], np.inf).min(axis=1, initial=np.inf)
        costs = np.zeros(run.starts.shape)
        costs[g, t] = np.minimum(cheapest, self._startup[g, -1])
        return costs

    def _allowed_categories(self, run: Operation, g: Ints, t: Ints) -> Bools:
        """[start, each category but the last], for the starts of units g at positions t."""
        lag, next_lag = self._lags[g[:, 0], :-1], self._lags[g[:, 0], 1:]
        if self._units.rules.startup_category == "time off":
            return run.age[g, t] < next_lag
        stops_before = np.pad(run.stops.cumsum(axis=1), ((0, 0), (1, 0)))
        stopped = (
            stops_before[g, np.maximum(t - lag + 1, 0)] > stops_before[g, np.maximum(t - next_lag + 1, 0)]
        )
        off_before = np.maximum(-self._units.status[g, 0], 0)
        if self._units.rules.startup_category == "window":
            return stopped | ((off_before > 0) & (lag <= t + off_before) & (t + off_before < next_lag))
        # pglib-uc looks for a stop only once the whole window lies within the horizon. Before that,
        # its equation 7 counts from the time off before period 1, even if the unit has run since.
        by_history = (t + 1 < next_lag) & (self._units.status[g, 0] != 0)
        return np.where(by_history, t + off_before < next_lag, stopped)


def _categories(unit: Unit) -> tuple[StartupCost, ...]:
    return unit.startup_costs or (StartupCost.model_construct(lag=0, cost=unit.startup_cost),)


def _curves(units: Units) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Curves of one shape together: their units' rows, and outputs and costs [unit, point, period or 1]."""
    by_shape = defaultdict(list)
    for index, unit in enumerate(units.entries):
        if curve := unit.cost_curve:
            varies = any(isinstance(point.mw, tuple) or isinstance(point.cost, tuple) for point in curve)
            by_shape[len(curve), units.min_output.shape[1] if varies else 1].append(index)
    for (size, periods), entries in by_shape.items():
        points = [point for index in entries for point in units.entries[index].cost_curve]
        rows = np.flatnonzero(np.isin(units.entry, entries))
        which = np.searchsorted(entries, units.entry[rows])
        mw = by_period((point.mw for point in points), periods).reshape(-1, size, periods)
        cost = by_period((point.cost for point in points), periods).reshape(-1, size, periods)
        yield rows, mw[which], cost[which]
