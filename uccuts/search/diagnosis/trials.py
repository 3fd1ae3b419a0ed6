"""Solves of easier instances, which share one allowance of time."""

import time
from dataclasses import replace

from uccuts.formulation import Fleet, System, general
from uccuts.problem import Instance, Schedule
from uccuts.search.diagnosis.quick import quick_reason
from uccuts.solvers.base import Search, Settings, Solver

ALLOWANCE = 60.0  # seconds: an explanation is not worth a longer wait
GAP = 1e-4


class Undecided(Exception):
    """The time for a trial ran out."""


class Trials:
    def __init__(self, solver: Solver, settings: Settings) -> None:
        self._solver = solver
        self._settings = replace(settings, deadline=min(settings.deadline, time.monotonic() + ALLOWANCE))

    def feasible(self, instance: Instance) -> bool:
        return quick_reason(instance) is None and self.best(instance) is not None

    def best(self, instance: Instance) -> tuple[Schedule, bool] | None:
        """The best schedule found in half of the time left, and whether it is optimal. None if infeasible."""
        settings = replace(self._settings, deadline=time.monotonic() + self._settings.seconds_left() / 2)
        if settings.must_stop():
            raise Undecided
        formulation = general(System(instance), Fleet.of(instance).separated())
        while True:
            outcome = self._solver.search(Search(formulation.model, GAP), settings)
            if outcome.verdict == "infeasible":
                return None
            if outcome.point is None:
                raise Undecided
            limited = formulation.with_limits(formulation.parts.lines.violated(outcome.point))
            if len(limited.limits) == len(formulation.limits):
                schedule = formulation.schedule(outcome.point)
                assert schedule  # each unit has columns of its own
                return schedule, outcome.verdict == "optimal"
            formulation = limited
