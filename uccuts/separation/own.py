"""A separator of the user's own: a function from one unit's point to cuts on that unit."""

import math
import numbers
import reprlib
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.cuts import Columns
from uccuts.errors import InputError, warn
from uccuts.linear import ABSENT, Builder, Floats, Ints, Rows, values
from uccuts.options import separator_name
from uccuts.separation.loading import load

LEAST_VIOLATION = 1e-6  # of a cut's largest term


class Cut(NamedTuple):
    """Σ x[t] × output[t] + Σ y[t] × on[t] <= upper, for one unit. Periods count from 0."""

    x: Mapping[int, float] = {}
    y: Mapping[int, float] = {}
    upper: float = 0.0


class UnitNumbers(NamedTuple):
    """What a numba function gets in place of a Unit."""

    name: str
    min_output: float
    max_output: float
    ramp: float
    ramp_up: float
    ramp_down: float
    startup_ramp: float
    shutdown_ramp: float
    min_up: int
    min_down: int
    initial_status: int  # 0 without history


def as_seen(units: Sequence[Unit], names: Sequence[str], fleet: Fleet) -> list[Unit | None]:
    """Each unit with plain numbers for all its limits, which admit every schedule that its rule set does.

    So a cut that is valid for constant limits is valid here. History is left out where those limits would
    not hold into period 1. None stands for a unit that can take power.
    """
    safe, seen = fleet.envelope(), list[Unit | None]()
    for g, (unit, name) in enumerate(zip(units, names, strict=True)):
        low = float(np.min(unit.min_output))
        high = float(max(low, np.max(unit.max_output)))
        up, down, start, stop = (np.max(limit) for limit in ramps_of(unit))
        widest = high - low or max(high, 1.0)
        up, down = (
            widest if math.isinf(given) else float(max(given, needed))
            for given, needed in ((up, safe.up[g]), (down, safe.down[g]))
        )
        start, stop = (
            float(needed if math.isinf(given) else np.clip(given, needed, high))
            for given, needed in ((start, safe.start[g]), (stop, safe.stop[g]))
        )
        limits: dict[str, Any] = {
            "min_output": low,
            "max_output": high,
            "ramp": max(up, down),
            "ramp_up": up,
            "ramp_down": down,
            "startup_ramp": start,
            "shutdown_ramp": stop,
            "min_up": 1 if fleet.forced_off[g].any() else max(1, unit.min_up),
            "min_down": max(1, unit.min_down),
        }
        if not _history_fits(unit, limits, fleet, g):
            limits |= {"initial_status": None, "initial_output": None}
        takes_power = fleet.origin[g] < 0
        if takes_power:
            warn(f"unit {unit.name!r} can take power, so your separators are not called for it")
        seen.append(None if takes_power else unit.model_copy(update=limits | {"name": name, "count": 1}))
    return seen


def _history_fits(unit: Unit, limits: dict[str, Any], fleet: Fleet, g: int) -> bool:
    """Whether these limits also hold into period 1. Some rule sets are looser there."""
    if (unit.initial_status or 0) <= 0:
        return fleet.start_cap[g, 0] <= limits["startup_ramp"]
    if unit.available is not None or fleet.plant[g] != ABSENT:
        return False
    if unit.initial_output is None:
        return True
    may_stop = unit.initial_output <= limits["shutdown_ramp"] or fleet.must_on[g, 0]
    return bool(may_stop and limits["min_output"] <= unit.initial_output <= limits["max_output"])


class OwnFunction:
    """Calls the user's function, and turns whatever is wrong with it into an InputError that says where."""

    def __init__(self, separator: str | Callable[..., Any]) -> None:
        self.name = separator_name(separator)
        self._function = load(separator) if isinstance(separator, str) else separator
        self._is_compiled = type(self._function).__module__.startswith("numba.")

    def cuts(self, unit: Unit, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Coefficients [cut, x or y, period], and each cut's upper limit."""
        place = f"separator {self.name!r}, unit {unit.name!r}"
        try:
            answer = self._function(_numbers(unit) if self._is_compiled else unit, x.copy(), y.copy())
            is_many = isinstance(answer, Iterable) and not isinstance(answer, Cut | Mapping | str)
            found = list(answer) if is_many else [] if answer is None else [answer]
        except Exception as error:
            raise InputError(f"{place}: {_described(error)}") from error
        coefficients, upper = np.zeros((len(found), 2, len(x))), np.zeros(len(found))
        for number, cut in enumerate(found):
            try:
                upper[number] = _write(cut, coefficients[number])
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None
        return coefficients, upper


class OwnSeparator:
    """Keeps the cuts that are violated. Where y counts identical units, the function sees their mean."""

    def __init__(
        self,
        separator: str | Callable[..., Any],
        units: Sequence[Unit | None],
        columns: Columns,
        count: Ints,
    ) -> None:
        self._function, self._units, self._columns, self._count = (
            OwnFunction(separator),
            units,
            columns,
            count,
        )
        self._base = np.broadcast_to(0.0 if columns.base is None else columns.base, columns.y.shape)
        self.counts = {self._function.name: 0}
        self._lock = threading.Lock()  # the function need not be safe for threads

    def __call__(self, point: Floats) -> Rows:
        columns, builder = self._columns, Builder()
        y = values(point, columns.y) / self._count[:, None]
        x = values(point, columns.x) / self._count[:, None] + self._base * y
        with self._lock:
            for g, unit in enumerate(self._units):
                if unit is None:
                    continue
                coefficients, upper = self._function.cuts(unit, x[g], y[g])
                of_x, of_y = coefficients[:, 0], coefficients[:, 1]
                size = np.maximum(np.abs(of_x) * unit.max_output, np.abs(of_y)).max(axis=1, initial=0)
                violated = of_x @ x[g] + of_y @ y[g] - upper > LEAST_VIOLATION * size
                if violated.any():
                    rows = builder.rows(violated, [], upper=upper * self._count[g])[:, None]
                    builder.add(rows, [(of_x, columns.x[g]), (of_y + of_x * self._base[g], columns.y[g])])
            self.counts[self._function.name] += builder.row_count
        return builder.written_rows(len(point))


@cache
def _numbers(unit: Unit) -> UnitNumbers:
    fields = {field: getattr(unit, field) for field in UnitNumbers._fields}
    fields["initial_status"] = unit.initial_status or 0
    return UnitNumbers(**fields)


def _write(cut: Any, coefficients: Floats) -> float:
    """Returns its upper limit. Raises ValueError unless it is a sound Cut."""
    if not isinstance(cut, Cut):
        raise ValueError(f"expected a uccuts.Cut, found {reprlib.repr(cut)}")
    for field, terms, row in (("x", cut.x, coefficients[0]), ("y", cut.y, coefficients[1])):
        if not isinstance(terms, Mapping):
            raise ValueError(
                f"a cut's {field} must map periods to coefficients, not be {reprlib.repr(terms)}"
            )
        for period, coefficient in terms.items():
            if not isinstance(period, numbers.Integral) or not 0 <= int(period) < len(row):
                raise ValueError(
                    f"a cut's {field} has period {period!r}, but periods run from 0 to {len(row) - 1}"
                )
            row[int(period)] = _finite(f"{field}[{period}]", coefficient)
    return _finite("upper", cut.upper)


def _finite(field: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"a cut's {field} is {value!r}, and not a finite number")
    return float(value)


def _described(error: Exception) -> str:
    """With the innermost line of the user's own code."""
    libraries = (sys.prefix, sys.base_prefix, "<")
    inner = traceback.extract_tb(error.__traceback__)[1:]
    frames = [frame for frame in inner if not frame.filename.startswith(libraries)][-1:] or inner[:1]
    place = "".join(f"{frame.filename}, line {frame.lineno}: " for frame in frames)
    return f"{place}{type(error).__name__}: {' '.join(str(error).split())[:400]}"
