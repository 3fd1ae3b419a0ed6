"""Which periods of an earlier result are those of an instance, going by their labels."""

import re
from datetime import datetime
from typing import Any

from uccuts.errors import warn
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result

_DATED = re.compile(r"\d{4}-\d\d-\d\d")


def _labels(result: Result) -> list[str]:
    if result.instance is not None and result.instance.period_labels:
        return list(result.instance.period_labels)
    series: list[Any] = [*(unit.get("on", ()) for unit in result.units.values()), *result.renewables.values()]
    return [str(t + 1) for t in range(len(series[0]) if series else 0)]


def offset(instance: Instance, result: Result) -> int | None:
    """How many periods after the result's first the instance begins. None unless their labels overlap."""
    own, earlier = list(instance.period_labels or map(str, range(1, instance.periods + 1))), _labels(result)
    for first, second, sign in ((earlier, own, 1), (own, earlier, -1)):
        if second and second[0] in first:
            shift = first.index(second[0])
            if first[shift : shift + len(second)] == second[: len(first) - shift]:
                return sign * shift
    return None


def periods_before(instance: Instance, result: Result) -> int | None:
    """How many of the result's periods come before the instance's first. None stands for all of them."""
    shift, earlier = offset(instance, result), _labels(result)
    if instance.period_labels and shift is not None and shift > 0:
        return shift
    if instance.period_labels and earlier and not _follows(earlier[-1], instance.period_labels):
        warn(
            f"the earlier result ends with period {earlier[-1]}, which is not the one before "
            f"{instance.period_labels[0]}; its end is taken as the history all the same"
        )
    return None


def _follows(last: str, labels: tuple[str, ...]) -> bool:
    """False only where numbers or dates plainly say so. Labels that begin anew each day say nothing."""
    if last.isdecimal() and labels[0].isdecimal():
        return int(labels[0]) in (0, 1, int(last) + 1)
    if not (len(labels) > 1 and all(map(_DATED.match, (last, *labels[:2])))):
        return True
    try:
        end, first, second = map(datetime.fromisoformat, (last, *labels[:2]))
        return first - end == second - first
    except (ValueError, TypeError):
        return True
