"""Some of an instance's periods."""

import re

import numpy as np

from uccuts.components.periods import resampled
from uccuts.errors import InputError
from uccuts.problem.instance import Instance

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
        if constraint.over == "horizon":
            raise InputError(
                f"constraint {constraint.name!r} is a sum over all periods, so it has no share for some; "
                "to plan again from some period to the last, give the earlier result with --after"
            )
    return cut(instance, periods)


def cut(instance: Instance, periods: slice) -> Instance:
    """Every series, and nothing else."""
    labels = instance.period_labels or tuple(str(t + 1) for t in range(instance.periods))
    return resampled(instance, lambda series: series[periods], period_labels=labels[periods])
