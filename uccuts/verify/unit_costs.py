"""What the thermal units' schedule costs."""

import numpy as np

from uccuts.components.thermal.record import StartupCost, Unit
from uccuts.records.fields import Bools, Floats, Ints
from uccuts.verify.curves import Curves
from uccuts.verify.operation import Operation, Timeline
from uccuts.verify.units import Units

_NO_CATEGORIES = (StartupCost(lag=0, cost=0),)


class UnitCosts:
    def __init__(self, units: Units, tangents: int) -> None:
        self._units = units
        self._fixed = units.series(lambda unit: unit.fixed_cost)
        self._linear = units.series(lambda unit: unit.linear_cost)
        self._quadratic = units.table(lambda unit: unit.quadratic_cost)
        self._any_start = units.series(lambda unit: unit.startup_cost)
        self._shutdown = units.series(lambda unit: unit.shutdown_cost)
        self._spacing = (units.max_output - units.min_output) / (tangents - 1)
        self._curves = Curves(units, lambda unit: [(point.mw, point.cost) for point in unit.cost_curve])
        width = max((len(_categories(unit)) for unit in units.entries), default=1)
        # Padding repeats the last category, so that it is always the last column.
        padded = {
            id(unit): (_categories(unit) + _categories(unit)[-1:] * width)[:width] for unit in units.entries
        }
        self._lags = units.table(lambda unit: [kind.lag for kind in padded[id(unit)]], width).astype(np.int64)
        self._startup = units.table(lambda unit: [kind.cost for kind in padded[id(unit)]], width)

    def parts(self, run: Operation) -> dict[str, Floats]:
        """Each by [unit, period]."""
        hourly = self._linear * run.output + self._tangent_cost(run.output) + self._curves.at(run.output)
        return {
            "production": np.where(run.on, hourly, 0.0),
            "no_load": self._fixed * run.on,
            "startup": self._any_start * run.own_starts + self._category_cost(run),
            "shutdown": self._shutdown * run.own_stops,
        }

    def _tangent_cost(self, output: Floats) -> Floats:
        """The highest tangent of a parabola is the one that touches it nearest to the output."""
        least, spacing = self._units.min_output, self._spacing
        span = np.clip(output, least, self._units.max_output) - least
        touch = least + spacing * np.round(span / np.where(spacing > 0, spacing, 1.0))
        return self._quadratic * touch * (2 * output - touch)

    def _category_cost(self, run: Operation) -> Floats:
        """Each start pays for the cheapest category that it may take; the last is always allowed."""
        g, t = np.nonzero(run.own_starts)
        allowed = self._allowed_categories(run.plant, g[:, None], t[:, None])
        cheapest = np.where(allowed, self._startup[g, :-1], np.inf).min(axis=1, initial=np.inf)
        costs = np.zeros(run.starts.shape)
        costs[g, t] = np.minimum(cheapest, self._startup[g, -1])
        return costs

    def _allowed_categories(self, plant: Timeline, g: Ints, t: Ints) -> Bools:
        """[start, each category but the last], for the starts of units g at positions t."""
        lag, next_lag = self._lags[g[:, 0], :-1], self._lags[g[:, 0], 1:]
        if self._units.rules.startup_category == "time off":
            return plant.age[g, t] < next_lag
        stops_before = np.pad(plant.stops.cumsum(axis=1), ((0, 0), (1, 0)))
        stopped = (
            stops_before[g, np.maximum(t - lag + 1, 0)] > stops_before[g, np.maximum(t - next_lag + 1, 0)]
        )
        off_before = np.maximum(-plant.status[g, 0], 0)
        if self._units.rules.startup_category == "window":
            return stopped | ((off_before > 0) & (lag <= t + off_before) & (t + off_before < next_lag))
        # pglib-uc looks for a stop only once the whole window lies within the horizon. Before that,
        # its equation 7 counts from the time off before period 1, even if the unit has run since.
        by_history = (t + 1 < next_lag) & (plant.status[g, 0] != 0)
        return np.where(by_history, t + off_before < next_lag, stopped)


def _categories(unit: Unit) -> tuple[StartupCost, ...]:
    return unit.startup_costs or _NO_CATEGORIES
