"""A result's named series as arrays. A result from a file may be partial, or contradict itself."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from uccuts.components.thermal.record import Unit, real_names
from uccuts.errors import InputError
from uccuts.problem import Result
from uccuts.records.fields import Floats
from uccuts.report.figures import Timeline


def periods(result: Result) -> int:
    if result.instance is not None:
        return result.instance.periods
    given = [*(unit["output"] for unit in result.units.values()), *result.renewables.values()]
    return len(given[0]) if given else 0


def timeline(result: Result) -> Timeline:
    labels = (result.instance.period_labels if result.instance else None) or ()
    with suppress(ValueError, TypeError):  # labels that are not dates, or only some with an offset
        moments = [datetime.fromisoformat(label if "-" in label else "") for label in labels]
        steps = {later - earlier for earlier, later in pairwise(moments)}
        if len(steps) == 1 and min(steps) > timedelta():
            return Timeline(len(labels), moments[0].replace(tzinfo=None), min(steps))
    return Timeline(periods(result))


def units(result: Result) -> dict[str, Unit]:
    """The entry of each real unit, if the result records its instance."""
    entries = result.instance.units if result.instance else ()
    return {name: unit for unit in entries for name in real_names(unit)}


def array(result: Result, by_name: Mapping[str, Sequence[float]]) -> Floats:
    """[name, period]"""
    length = periods(result)
    for name, values in by_name.items():
        if len(values) != length:
            raise InputError(f"{name!r} has {len(values)} values, but the result has {length} periods")
    return np.array(list(by_name.values()), dtype=float).reshape(len(by_name), length)


def on(result: Result) -> Floats:
    return array(result, {name: unit["on"] for name, unit in result.units.items()})


def output(result: Result) -> Floats:
    return array(result, {name: unit["output"] for name, unit in result.units.items()})
