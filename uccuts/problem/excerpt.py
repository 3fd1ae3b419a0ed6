"""Some of an instance's periods."""

import re
from typing import Any

import numpy as np

from uccuts.components.periods import resampled
from uccuts.errors import InputError
from uccuts.problem.constraint import Constraint, row_ends, row_limits, row_span
from uccuts.problem.instance import Instance
from uccuts.problem.scenario import Scenario

_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d(:\d\d){0,2})?)?")


def span(instance: Instance, text: str) -> slice:
    """For "FIRST:LAST". Either may be left out, and one alone is both. A date stands for its whole day."""
    words = re.fullmatch(
        rf"\s*({_DATE.pattern}|\d{{1,9}}|)\s*(?P<last>:\s*({_DATE.pattern}|\d{{1,9}}|))?\s*", str(text)
    )
    if not words or not words[0].strip():
        raise InputError(f"expected FIRST:LAST, such as 25:48 or 2020-07-06:2020-07-07, found {text!r}")
    first = _covered(instance, words[1])[0]
    last = _covered(instance, words["last"][1:].strip() if words["last"] else words[1])[-1]
    if first > last:
        raise InputError(f"{text!r} ends before it begins")
    return slice(first, last + 1)


def _covered(instance: Instance, word: str) -> list[int]:
    if not word:
        return [0, instance.periods - 1]
    if word.isdigit():
        if not 1 <= int(word) <= instance.periods:
            raise InputError(f"there is no period {word}: they run from 1 to {instance.periods}")
        return [int(word) - 1]
    import pandas

    labels = instance.period_labels or ("",)
    try:  # by the local time, whatever its offset
        times = pandas.to_datetime(
            [label[:19] if _DATE.match(label) else "?" for label in labels], format="ISO8601"
        )
    except ValueError:
        raise InputError("the instance's periods have no dates: give their numbers") from None
    try:
        named = pandas.Period(word)
    except ValueError:
        raise InputError(f"{word} is not a date") from None
    inside = np.flatnonzero((times >= named.start_time) & (times <= named.end_time)).tolist()
    if not inside:
        raise InputError(f"no period falls in {word}: they run from {labels[0]} to {labels[-1]}")
    return inside


def excerpt(instance: Instance, periods: slice) -> Instance:
    """History and final levels apply to the excerpt's own ends."""
    if len(range(instance.periods)[periods]) == instance.periods:
        return instance
    for constraint in instance.constraints:
        check_whole_rows(constraint, instance.periods, periods)
    return cut(instance, periods)


def check_whole_rows(constraint: Constraint, horizon: int, periods: slice) -> None:
    """Raise InputError if these periods hold only a part of one of its rows."""
    first, end, _ = periods.indices(horizon)
    head, tail = row_span(constraint, horizon, first), row_span(constraint, horizon, end - 1)
    if (head.start, tail.stop) == (first, end):
        return
    if constraint.over == "horizon":
        raise InputError(
            f"constraint {constraint.name!r} is a sum over all periods, so it has no share for some; "
            "to plan again from some period to the last, give the earlier result with --after"
        )
    if tail.stop > end:
        row, advice = tail, f"go on to period {tail.stop}"
    else:
        row, advice = (
            head,
            f"begin with period {head.start + 1}, or give a result that holds them all with --after",
        )
    raise InputError(
        f"constraint {constraint.name!r} has a sum over periods {row.start + 1} to {row.stop}, "
        f"so it has no share for some of them: {advice}"
    )


def cut(instance: Instance, periods: slice) -> Instance:
    """Every series, and nothing else. A row that reaches beyond these periods keeps its whole limits."""
    labels = instance.period_labels or tuple(str(t + 1) for t in range(instance.periods))
    rows = [_rows_within(constraint, instance.periods, periods) for constraint in instance.constraints]
    given: dict[str, Any] = {"period_labels": labels[periods], "constraints": rows}
    if instance.scenarios:
        given["scenarios"] = [_scenario_within(each, instance, periods) for each in instance.scenarios]
    return resampled(instance, lambda series: series[periods], **given)


def _scenario_within(scenario: Scenario, instance: Instance, periods: slice) -> Scenario:
    """A constraint's limits go by its rows, which may not be the periods."""
    if not scenario.constraints:
        return resampled(scenario, lambda series: series[periods])
    limits = {}
    for constraint in (each for each in instance.constraints if each.name in scenario.constraints):
        sides = scenario.constraints[constraint.name]
        within = _rows_within(constraint.replace(**sides), instance.periods, periods)
        limits[constraint.name] = {side: getattr(within, side) for side in sides}
    return resampled(scenario, lambda series: series[periods], constraints=limits)


def _rows_within(constraint: Constraint, horizon: int, periods: slice) -> Constraint:
    """With `over` a number, it gets the limits of each row that these periods touch, as a list."""
    changes: dict[str, Any] = {}
    if isinstance(constraint.over, int):
        first, end, _ = periods.indices(horizon)
        ends = row_ends(constraint, horizon)
        head, tail = np.searchsorted(ends, [first, end - 1])
        for side, limits in zip(("min", "max"), row_limits(constraint, horizon), strict=True):
            if getattr(constraint, side) is not None:
                changes[side] = limits[head : tail + 1]
        length = int(ends[head]) + 1 - first
        changes["first_row"] = length if length < constraint.over and head < len(ends) - 1 else None
    return resampled(constraint, lambda series: series[periods], **changes)
