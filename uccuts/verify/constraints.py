"""The user's own rows."""

import numpy as np

from uccuts.problem import Instance, Schedule
from uccuts.problem.constraint import KINDS, entries_of, penalties_of, size_of
from uccuts.problem.fields import Floats, per_period
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.resources import charged
from uccuts.verify.units import Operation, Units


def sums_of(
    instance: Instance, schedule: Schedule, units: Units, run: Operation, flows: Floats, levels: Floats
) -> Floats:
    """[constraint, period]: the sum of the terms."""
    periods, sums = instance.periods, np.zeros((len(instance.constraints), instance.periods))
    if not instance.constraints:
        return sums
    tables = {
        ("renewable", "output"): schedule.renewable,
        ("storage", "charge"): schedule.charge,
        ("storage", "discharge"): schedule.discharge,
        ("storage", "level"): levels,
        ("line", "flow"): flows,
        ("link", "flow"): schedule.link_flow,
    }
    for variable, by_unit in (("output", run.output), ("on", run.on), ("starts", run.starts)):
        np.add.at(
            tables.setdefault(("unit", variable), np.zeros((len(units.entries), periods))),
            units.entry,
            by_unit,
        )
    places = {
        kind: {part.name: k for k, part in enumerate(getattr(instance, group))}
        for kind, (group, _) in KINDS.items()
    }
    for total, constraint in zip(sums, instance.constraints, strict=True):
        for kind, part, variable, coefficient in entries_of(constraint):
            total += np.multiply(coefficient, tables[kind, variable][places[kind][part]])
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
