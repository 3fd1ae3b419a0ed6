"""A schedule for a long horizon, found a day or so at a time."""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import Floats, Ints
from uccuts.search.control.job import Job
from uccuts.search.dispatch import harvest
from uccuts.search.schedules.diving import Diver

STEP, LOOKAHEAD = 32, 16  # periods
ROLL_FROM = 100  # periods; a shorter horizon is one window


def roll(job: Job, formulation: Formulation, haste: float) -> None:
    """Dive in each window with the earlier ones fixed. Where that leads nowhere, go one window back."""
    periods, model = formulation.fleet.periods, formulation.model
    if periods < ROLL_FROM:
        diver = Diver(job, formulation)
        diver.offer(diver.dive(haste))
        return
    period = model.periods()
    point, first, end = model.lower, 0, 0
    while end < periods and not job.over:
        end = min(periods, first + STEP + LOOKAHEAD)
        formulation = formulation.with_limits(job.system.watch.limits)
        patience = min(1.0, job.work_left * STEP / (periods - first) / 3)
        for begin in dict.fromkeys([first, max(0, first - STEP)]):
            window = _window(formulation, period, point, begin, end)
            if (found := Diver(job, window).dive(haste, patience)) is not None:
                break
        else:
            return
        point, first = found, first + STEP
    if not job.over:
        harvest(job, formulation, point)


def _window(formulation: Formulation, period: Ints, point: Floats, begin: int, end: int) -> Formulation:
    """Earlier columns keep their values. Later ones drop out, with every row that they are in."""
    model = formulation.model
    later, free = period >= end, (period >= begin) & (period < end)
    rows = model.rows.take(abs(model.rows.matrix(len(period))) @ later == 0)
    fixed = np.where(later, 0.0, np.where(model.integer, point.round(), point))
    lower, upper = (np.where(free, bound, fixed) for bound in (model.lower, model.upper))
    window = replace(model, lower=lower, upper=upper, rows=rows, offset=-float(model.cost @ (fixed * ~free)))
    parts = replace(formulation.parts, lines=replace(formulation.parts.lines, horizon=end))
    return replace(formulation, model=window, parts=parts)
