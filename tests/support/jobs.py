"""The parts of a solve, for tests that run one step of it."""

import threading
import time

from uccuts import solvers
from uccuts.formulation import Fleet, System, formulate
from uccuts.options import Options
from uccuts.search.control.job import settings_for
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.solvers.base import Search, Settings


def job_for(instance, solver="highs", **options):
    options = Options(**{"threads": 1} | options)
    state = ProvingState(instance, options.gap, time.monotonic())
    settings = settings_for(options, state.began, threading.Event())
    return ProvingJob(
        options, state, settings, solvers.load(solver), System(instance), Fleet.of(instance).pooled()
    )


def optimum_of(model):
    """Infinite if there is none."""
    return solvers.load("highs").search(Search(model), Settings()).objective


def plain_optimum(instance, formulation="auto"):
    """Of the model with a column for each unit and a row for each line limit, or None."""
    cost = optimum_of(formulate(instance, formulation).model)
    return cost if cost < float("inf") else None
