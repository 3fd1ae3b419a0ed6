"""A part over other periods than its instance's: some of them, or blocks of them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from uccuts.records.fields import Floats, Ints
from uccuts.records.record import Record, series_fields

Part = TypeVar("Part", bound=Record)


class Blocks:
    """Runs of consecutive periods. `firsts` has the first period of each."""

    def __init__(self, firsts: Ints, periods: int) -> None:
        self.firsts, self.lengths = firsts, np.diff(firsts, append=periods)
        self.lasts = firsts + self.lengths - 1
        self.of_period = np.repeat(np.arange(len(firsts)), self.lengths)

    def sums(self, series: Floats | tuple, axis: int = -1) -> Floats:
        return np.add.reduceat(np.asarray(series, float), self.firsts, axis)

    def means(self, series: Floats | tuple) -> Floats:
        return self.sums(series) / self.lengths


def resampled(part: Part, change: Callable[[tuple], Any], **given: Any) -> Part:
    """With `change` applied to each series of the part and of its own parts, but for the fields `given`."""
    changes: dict[str, Any] = {}
    for field in part.model_fields_set - given.keys():
        value = getattr(part, field)
        if field == "demand" and isinstance(value, dict):
            changes[field] = {bus: change(loads) for bus, loads in value.items()}
        elif isinstance(value, dict):  # such as a scenario's changes, by part and field
            changes[field] = _changed(value, change)
        elif isinstance(value, tuple) and field in (*series_fields(type(part)), "commitment", "demand"):
            changes[field] = change(value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Record):
            changes[field] = tuple(resampled(inner, change) for inner in value)
    return part.replace(**changes, **given) if changes or given else part


def _changed(value: Any, change: Callable[[tuple], Any]) -> Any:
    if isinstance(value, dict):
        return {key: _changed(inner, change) for key, inner in value.items()}
    if isinstance(value, tuple) and value and isinstance(value[0], Record):
        return tuple(resampled(inner, change) for inner in value)
    return change(value) if isinstance(value, tuple) and value else value
