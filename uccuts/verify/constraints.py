"""The user's own rows."""

from collections.abc import Mapping

import numpy as np

from uccuts.problem import Instance
from uccuts.problem.constraint import entries_of, penalties_of, size_of, term_kinds
from uccuts.records.fields import Floats, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.system import charged


def sums_of(instance: Instance, variables: Mapping[str, Mapping[str, Floats]]) -> Floats:
    """[constraint, period]: the sum of the terms. `variables` are by the name of their kind's list."""
    sums, kinds = np.zeros((len(instance.constraints), instance.periods)), term_kinds()
    if not instance.constraints:
        return sums
    places = {
        kind: {part.name: k for k, part in enumerate(getattr(instance, group))}
        for kind, (group, _) in term_kinds().items()
    }
    for total, constraint in zip(sums, instance.constraints, strict=True):
        for kind, part, variable, coefficient in entries_of(constraint):
            total += np.multiply(coefficient, variables[kinds[kind][0]][variable][places[kind][part]])
    return sums


def check_constraints(instance: Instance, sums: Floats, found: Findings) -> tuple[Floats, float]:
    """By how much [constraint, period] soft ones are missed, and the cost. A sum is in the last period."""
    periods, excess, cost = instance.periods, np.zeros(sums.shape), 0.0
    for row, total, constraint in zip(excess, sums, instance.constraints, strict=True):
        size, counts = size_of(constraint), np.ones(periods, bool)
        if constraint.over == "horizon":
            total, counts = total.cumsum(), np.arange(periods) == periods - 1
        least, most = per_period(constraint.min, periods, -np.inf), per_period(constraint.max, periods)
        if constraint.penalty is None:
            noun, place = (
                "the sum" + " over the horizon" * (constraint.over == "horizon"),
                [f"constraint {constraint.name!r}"],
            )
            for words, limit, pair in (
                ("below min", least, (least, total)),
                ("above max", most, (total, most)),
            ):
                broken = counts & exceeds(pair[0], pair[1], SYSTEM_TOLERANCE * size)
                found.add(place, broken[None], f"{noun} {{}} is {words} {{}}", total, limit)
        else:
            for missed, penalty in zip((least - total, total - most), penalties_of(constraint), strict=True):
                amounts, paid = charged(np.where(counts, missed, 0), per_period(penalty, periods))
                row += amounts
                cost += paid
    return excess, cost
