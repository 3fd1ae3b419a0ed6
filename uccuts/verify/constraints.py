"""The user's own rows."""

from collections.abc import Mapping

import numpy as np

from uccuts.problem import Instance
from uccuts.problem.constraint import (
    Constraint,
    entries_of,
    penalties_of,
    row_ends,
    row_limits,
    size_of,
    term_kinds,
)
from uccuts.records.fields import Floats, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings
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
    """By how much [constraint, period] soft ones are missed, and the cost. A row is in its last period."""
    periods, excess, cost = instance.periods, np.zeros(sums.shape), 0.0
    for missed, by_period, constraint in zip(excess, sums, instance.constraints, strict=True):
        ends = row_ends(constraint, periods)
        total, least, most = np.zeros(periods), np.full(periods, -np.inf), np.full(periods, np.inf)
        total[ends] = np.add.reduceat(by_period, np.append(0, ends[:-1] + 1))
        least[ends], most[ends] = row_limits(constraint, periods)
        if constraint.penalty is None:
            place, noun = [f"constraint {constraint.name!r}"], _noun(constraint)
            tolerance = SYSTEM_TOLERANCE * size_of(constraint)
            found.within(place, noun, total[None], ("min", least), ("max", most), tolerance=tolerance)
            continue
        for beyond, penalty in zip((least - total, total - most), penalties_of(constraint), strict=True):
            amounts, paid = charged(beyond, per_period(penalty, periods))
            missed += amounts
            cost += paid
    return excess, cost


def _noun(constraint: Constraint) -> str:
    if isinstance(constraint.over, int):
        return f"the sum over the {constraint.over}-period row that ends here"
    return "the sum over the horizon" if constraint.over == "horizon" else "the sum"
