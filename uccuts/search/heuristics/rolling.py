"""Relax-and-fix: an LP dive through a long horizon, a day or so at a time."""

from dataclasses import replace

import numpy as np

from uccuts.formulation import Formulation
from uccuts.linear import Floats, Ints
from uccuts.search.control.job import Job
from uccuts.search.dispatch import offer_point
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.parameters import LP_DIVE


def roll(job: Job, formulation: Formulation, tolerance: float) -> None:
    """Dive in each window with the earlier ones fixed. Where that leads nowhere, go one window back."""
    periods, model = formulation.fleet.periods, formulation.model
    if periods < LP_DIVE.roll_from:
        dive = LpDive(job, formulation)
        dive.offer(dive.dive(tolerance))
        return
    period = model.periods()
    point, first, end = model.lower, 0, 0
    while end < periods and not job.over:
        end = min(periods, first + LP_DIVE.window_step + LP_DIVE.window_lookahead)
        formulation = formulation.with_limits(job.system.monitor.limits)
        patience = min(1.0, job.work_left * LP_DIVE.window_step / (periods - first) / 3)
        for begin in dict.fromkeys([first, max(0, first - LP_DIVE.window_step)]):
            window = _window(formulation, period, point, begin, end)
            if (found := LpDive(job, window).dive(tolerance, patience)) is not None:
                break
        else:
            return
        point, first = found, first + LP_DIVE.window_step
    if not job.over:
        offer_point(job, formulation, point)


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
