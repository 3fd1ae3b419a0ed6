"""One solve: its data, its solver, its limits and its state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import Self

from uccuts import machine
from uccuts.errors import LicenceError
from uccuts.formulation import Fleet, Formulation, System, general
from uccuts.linear import Bools
from uccuts.options import Options
from uccuts.search.control.state import SearchState
from uccuts.solvers.base import Emphasis, Meter, Settings, Solver


@dataclass(frozen=True)
class Job:
    options: Options
    state: SearchState
    settings: Settings
    solver: Solver
    system: System
    fleet: Fleet  # with identical units pooled

    @property
    def over(self) -> bool:
        return self.settings.must_stop()

    @property
    def work(self) -> float:
        """What this thread has done so far, on its meter."""
        return self.settings.meter.total

    @property
    def work_left(self) -> float:
        """What a step may plan for. The meter may outrun the clock, so a time limit never makes it 0."""
        planned = math.inf if self.options.time_limit is None else self.options.time_limit
        return max(0.0, min(self.settings.work_limit - self.work, max(planned - self.work, planned / 4)))

    def counted_model(self, fleet: Fleet, by_runs: Bools | None = None) -> Formulation:
        """The general model with counts for each class of units, or without if the licence has no room."""
        formulation = general(self.system, fleet, by_runs, counted=True)
        try:
            self.solver.check_size(formulation.model)
        except LicenceError:
            return general(self.system, fleet, by_runs)
        return formulation

    def spend(self, work: float) -> None:
        self.settings.meter.total += work

    def for_thread(self) -> Self:
        """The same job for another thread, with a meter of its own."""
        return replace(self, settings=replace(self.settings, meter=Meter(), work_limit=math.inf, threads=1))

    def emphasising(self, emphasis: Emphasis, reseed: int = 0) -> Self:
        return replace(
            self, settings=replace(self.settings, emphasis=emphasis, seed=self.settings.seed + reseed)
        )

    def limited(
        self, work: float = math.inf, until: Callable[[], bool] | None = None, threads: int | None = None
    ) -> Self:
        """The same job, for a part of the work that has tighter limits."""
        settings, cancelled = self.settings, self.settings.cancelled
        return replace(
            self,
            settings=replace(
                settings,
                work_limit=min(settings.work_limit, self.work + work),
                cancelled=(lambda: cancelled() or until()) if until else cancelled,
                threads=threads or settings.threads,
            ),
        )


def settings_for(options: Options, began: float, stop: Event) -> Settings:
    return Settings(
        deadline=math.inf if options.time_limit is None else began + options.time_limit,
        cancelled=stop.is_set,
        threads=options.threads or machine.cores(),
        seed=options.seed,
        traditional=options.traditional,
        bare=options.bare,
        verbose=options.verbose,
    )
