"""A result's named series as arrays. A result from a file may be partial, or contradict itself."""

from collections.abc import Mapping, Sequence

import numpy as np

from uccuts.errors import InputError
from uccuts.problem import Result
from uccuts.problem.fields import Floats


def periods(result: Result) -> int:
    if result.instance is not None:
        return result.instance.periods
    given = [*(unit["output"] for unit in result.units.values()), *result.renewables.values()]
    return len(given[0]) if given else 0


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
