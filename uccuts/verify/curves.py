"""Piecewise linear functions of the units' output."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.records.fields import Floats, Ints, Values, by_period
from uccuts.verify.units import Units


class Curves:
    """`points` gives a unit's pairs of an output and the value there. A unit with none has the value 0."""

    def __init__(self, units: Units, points: Callable[[Unit], Sequence[tuple[Values, Values]]]) -> None:
        curves = [points(unit) for unit in units.entries]
        by_shape = defaultdict(list)
        for index, curve in enumerate(curves):
            if curve:
                varies = any(isinstance(mw, tuple) or isinstance(value, tuple) for mw, value in curve)
                by_shape[len(curve), units.periods if varies else 1].append(index)
        # Curves of one shape together: their units' rows, and outputs and values [unit, point, period or 1].
        self._groups: list[tuple[Ints, Floats, Floats]] = []
        for (size, periods), entries in by_shape.items():
            pairs = [pair for index in entries for pair in curves[index]]
            rows = np.flatnonzero(np.isin(units.entry, entries))
            which = np.searchsorted(entries, units.entry[rows])
            mw = by_period((pair[0] for pair in pairs), periods).reshape(-1, size, periods)
            values = by_period((pair[1] for pair in pairs), periods).reshape(-1, size, periods)
            self._groups.append((rows, mw[which], values[which]))

    def at(self, output: Floats) -> Floats:
        """[unit, period]"""
        total = np.zeros(output.shape)
        for rows, mw, values in self._groups:
            width = np.diff(mw, axis=1)
            filled = np.clip((output[rows, None] - mw[:, :-1]) / np.where(width > 0, width, np.inf), 0, 1)
            total[rows] = values[:, 0] + (filled * np.diff(values, axis=1)).sum(axis=1)
        return total
