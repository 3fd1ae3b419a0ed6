"""Actual data, brought to the forecast's periods and order of parts."""

import math
from functools import partial
from typing import Any

import numpy as np

from uccuts.errors import InputError, warn
from uccuts.problem.actual.pairing import is_series, merged
from uccuts.problem.constraint import Constraint
from uccuts.problem.excerpt import cut
from uccuts.problem.history import split
from uccuts.problem.instance import Instance
from uccuts.records.record import Record

_LABELS = ("name", "description", "period_labels", "step_minutes", "tangents", "scenarios")
_HISTORY = ("initial_status", "initial_output", "initial_level", "arriving", "initial_flows", "initial_value")
_FROM_EITHER = ("kind", "fast_start", "forced_outage_rate", "repair_hours")
# The series whose meaning does not depend on the length of a period. Costs and ramps are for one period.
_AVERAGED = {
    *("demand", "reserve_factor", "amount", "price", "min_output", "max_output", "available", "mw"),
    *("limit", "emergency_limit", "phase_shift", "min_flow", "max_flow", "efficiency", "inflow"),
    *("min_level", "max_level", "min_charge", "max_charge", "min_discharge", "max_discharge"),
    *("charge_efficiency", "discharge_efficiency"),
}


def without_scenarios(instance: Instance) -> Instance:
    return instance.replace(scenarios=()) if instance.scenarios else instance


def split_alike(first: Instance, second: Instance) -> tuple[Instance, Instance]:
    """Each with an entry for each copy of a unit wherever the other has."""
    names = [{unit.name for unit in instance.units} for instance in (first, second)]
    return split(first, names[0] - names[1]), split(second, names[1] - names[0])


def matched(forecast: Instance, other: Instance) -> tuple[Instance, Instance]:
    """The forecast with the other's history, and the other as the actual data for the forecast's periods.

    Raises InputError unless they differ only in that and in their series.
    """
    if other.scenarios:
        warn("the actual data has scenarios, which are not used: its own series are what happens")
    ratio = _periods_in_each(forecast, other)
    forecast, other = split_alike(forecast, _same_periods(forecast, without_scenarios(other), ratio))
    choose = _actual_value if ratio == 1 else partial(_mean_value, ratio=ratio)
    actual = merged(without_scenarios(forecast), other, choose, _LABELS)
    actual = actual.model_copy(update={"name": other.name, "description": other.description})
    return merged(forecast, actual, _known_value, _LABELS), actual


def _periods_in_each(forecast: Instance, other: Instance) -> int:
    ratio = round(forecast.step_minutes / other.step_minutes)
    if not math.isclose(ratio * other.step_minutes, forecast.step_minutes):
        raise InputError(
            f"its step_minutes is {other.step_minutes:g}, "
            f"which must be the forecast's {forecast.step_minutes:g} or go into it a whole number of times"
        )
    return ratio


def _same_periods(forecast: Instance, other: Instance, ratio: int) -> Instance:
    """A longer one is cut where the forecast's first label says."""
    length, label = forecast.periods * ratio, (forecast.period_labels or ("1",))[0]
    first = None
    if other.period_labels and label in other.period_labels and (ratio == 1 or not label.isdecimal()):
        first = other.period_labels.index(label)
    elif other.periods == length:
        if ratio == 1 and forecast.period_labels and other.period_labels:
            warn(
                f"the actual data begins with {other.period_labels[0]}, and is taken for {label} all the same"
            )
        return other
    elif label.isdecimal() and (other.period_labels or ("1",))[0] == "1":
        first = (int(label) - 1) * ratio
    if first is None or not 0 <= first <= other.periods - length:
        raise InputError(
            f"its {other.periods:,} periods of {other.step_minutes:g} minutes do not cover "
            f"the forecast's {forecast.periods:,} from period {label}"
        )
    return other if other.periods == length else cut(other, slice(first, first + length))


def _is_limit_of_sum(part: Record) -> bool:
    return isinstance(part, Constraint) and part.over != "period"


def _are_equal(own: Any, theirs: Any) -> bool:
    """Of two series, either of which may be one number."""
    if own is None or theirs is None or (np.ndim(own) and np.ndim(theirs) and len(own) != len(theirs)):
        return False
    return bool(np.allclose(own, theirs, rtol=1e-9, atol=0))


def _actual_value(part: Record, field: str, own: Any, theirs: Any) -> Any:
    if field in _FROM_EITHER:
        return own or theirs
    if field in _HISTORY or (is_series(part, field) and not _is_limit_of_sum(part)):
        return theirs
    if not is_series(part, field):
        raise InputError(f"{field} differs from the forecast's, but only series and history may")
    if not _are_equal(own, theirs):
        raise InputError(f"{field} differs from the forecast's, but the limit of a sum over periods may not")
    return own


def _mean_value(part: Record, field: str, own: Any, theirs: Any, ratio: int) -> Any:
    """What goes by periods is the forecast's: its costs, ramps, minimum times and history."""
    if field in _FROM_EITHER:
        return own or theirs
    if not is_series(part, field) or field == "commitment" or _is_limit_of_sum(part):
        return own
    mean = (
        tuple(np.reshape(theirs, (-1, ratio)).mean(axis=1).tolist()) if isinstance(theirs, tuple) else theirs
    )
    if field in _AVERAGED or isinstance(part, Constraint):
        return mean
    if isinstance(mean, tuple) and not (_are_equal(own, mean) or _are_equal(own, np.multiply(mean, ratio))):
        raise InputError(
            f"{field} differs from the forecast's, but it goes by the period, so it cannot be averaged: "
            "give the actual data at the forecast's step_minutes"
        )
    return own


def _known_value(part: Record, field: str, own: Any, actual: Any) -> Any:
    return actual if field in (*_HISTORY, *_FROM_EITHER) else own
