"""One solve from start to end. The work runs in a thread, so that the caller can always leave on time."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event

from uccuts import jit, machine
from uccuts.components.thermal.commitment import add_commitment
from uccuts.errors import InputError, LicenceError, located, warn
from uccuts.formulation import Fleet, System, formulate, general
from uccuts.formulation.extensive import whole_model
from uccuts.linear import Builder, Model
from uccuts.options import Options
from uccuts.problem import Instance, Progress, Result, Schedule
from uccuts.problem.decisions import matching_commitment
from uccuts.problem.oddities import left_out
from uccuts.problem.stages import Stages
from uccuts.search import auto, diagnosis, paper
from uccuts.search.control.job import settings_for
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.search.control.result import own_cuts_note, result_of
from uccuts.search.control.solver_choice import choose, free_solver
from uccuts.search.control.workers import Worker
from uccuts.search.dispatch import dispatch, price
from uccuts.search.provers.convex_hull import find_hull
from uccuts.search.settlement import settle
from uccuts.search.stochastic import method as stochastic_method
from uccuts.search.stochastic import whole as stochastic_whole
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.diagnosis import quick_scenario_reason, scenario_violation
from uccuts.search.stochastic.evaluation import Evaluator

TICK = 0.1  # seconds between looks at the clock and at Ctrl-C
GRACE = 1.0  # seconds that a solver gets to notice that it should stop
CHECKPOINT = 3.0  # seconds between checkpoints
PRICING_WHEN_STOPPED = 2.0  # seconds
OVERRUN = 0.03  # the share by which the prices may exceed the time limit
LONG, FEW_UNITS = 336, 10  # periods, and units, from which a solve suggests a simulation
_SIMULATE = "simulate takes a long horizon one window after another"
OUTLINE_FROM = 5000  # groups × periods


def run(
    instance: Instance,
    options: Options,
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    began: float | None = None,
    improved: Callable[[Result], None] | None = None,
) -> Result:
    """The time limit counts from `began`. Setting `stop` interrupts; `improved` is given checkpoints."""
    state = ProvingState(instance, options.gap, time.monotonic() if began is None else began)
    if instance.periods > auto.MOST_PERIODS and sum(unit.count for unit in instance.units) > FEW_UNITS:
        warn(f"{instance.periods:,} periods are many to solve at once: {_SIMULATE}")
    result = Run(state, options, stop or Event(), progress, improved).result(start)
    if result.status == "time_limit" and result.objective is None and instance.periods >= LONG:
        return replace(result, reason=f"{result.reason}; {_SIMULATE}")
    return result


class Run:
    """What it finds is left in its `state`, which is a copy of the one that it was given."""

    def __init__(
        self,
        state: ProvingState,
        options: Options,
        stop: Event,
        progress: Callable[[Progress], None] | None,
        improved: Callable[[Result], None] | None = None,
    ) -> None:
        self.state, self.options, self.stop = state, options, stop
        self.progress, self.improved = progress, improved
        self.settings = settings_for(options, state.began, stop)
        self.job: ProvingJob | None = None
        self.saved = math.inf, -math.inf  # the cost and time of the last checkpoint

    def result(self, start: Result | None = None, explained: bool = True) -> Result:
        """If there is no schedule and that is to be `explained`, further solves look for the cause."""
        state, deadline = self.state, self.settings.deadline
        if self.options.prices == "convex-hull" and state.instance.periods > auto.MOST_PERIODS:
            raise InputError(
                f"convex-hull prices take at most {auto.MOST_PERIODS:,} periods at once: "
                "choose fewer, or simulate them in windows"
            )
        if self.options.prices == "convex-hull" and state.instance.scenarios:
            raise InputError("convex-hull prices are for one scenario: solve it as an instance of its own")
        if self.options.prices == "convex-hull" and not state.instance.units:
            raise InputError("convex-hull prices need at least one unit: choose prices fixed")
        if state.seconds > 0.01:
            state.spend("reading", state.seconds)
        self._supervise(lambda over: self._search(start, over), deadline - self._closing_time(), True)
        self.state.check_consistency(self.options)
        if self.state.best and self.options.prices and not self.state.best.outcomes:
            self._price_and_settle()
        elif explained and self.state.closed and not self.state.best and not self.state.reason:
            self._supervise(partial(self._afterwards, "diagnosis", _explain), deadline, False)
        return self._result()

    def priced(self, schedule: Schedule) -> Result:
        """In place of a search, only the prices that go with a known schedule."""

        def prepare(over: Callable[[], bool]) -> None:
            job, _ = self._build(over)
            job.state.offer(schedule)
            if self.options.prices == "convex-hull":
                _find_hull(job)

        self._supervise(prepare, self.settings.deadline, False)
        if self.state.best:
            self._price_and_settle()
        return self._result()

    def _price_and_settle(self) -> None:
        assert self.state.best
        if self.options.prices == "convex-hull":
            self.state.prices = self.state.hull.prices if self.state.hull else None
        elif self.state.best.prices:
            self.state.prices = self.state.best.prices
        else:
            self._supervise(partial(self._afterwards, "prices", _price), self._price_deadline(), False)
        if self.state.prices is None:
            self.state.notes.append("there are no prices: they could not be found, or not in time")
        elif not self.state.warm_start:
            self._supervise(partial(self._afterwards, "settlement", settle), self._price_deadline(), False)
            if not self.state.settlement:
                self.state.notes.append("there is no settlement: the time limit came first")

    def _price_deadline(self) -> float:
        """A solver that is slow to stop must not cost the prices."""
        return max(
            self.settings.deadline + OVERRUN * (self.options.time_limit or 0), time.monotonic() + GRACE / 2
        )

    def _closing_time(self) -> float:
        """What to keep back for prices and for writing, which take longer for a larger schedule."""
        cells = sum(unit.count for unit in self.state.instance.units) * self.state.instance.periods
        cells += cells * len(self.state.instance.scenarios) // 10  # whose prices are known by then
        return min((self.options.time_limit or 0) / 10, 0.2 + 4e-5 * cells)

    def _supervise(
        self, work: Callable[[Callable[[], bool]], None], deadline: float, searching: bool
    ) -> None:
        """Run `work`, which is told how to ask whether its time is over.

        A thread may outlive its time. So what follows goes on with a copy of the state, out of its reach.
        """
        left, patience = Event(), 0.0 if searching else PRICING_WHEN_STOPPED
        patient_until = time.monotonic() + patience

        def over() -> bool:
            now = time.monotonic()
            stopped = self.stop.is_set() and now >= patient_until
            if (
                searching
                and (best := self.state.best)
                and self.options.prices is True
                and not (best.prices or best.outcomes)
            ):
                stopped |= now >= self.settings.deadline - 1.5 * self.state.dispatch_seconds
            if stopped or now >= deadline:
                left.set()
            return left.is_set() or (searching and self.state.closed)

        worker, leave_at = Worker(lambda: work(over)), math.inf
        try:
            while time.monotonic() < leave_at:
                try:
                    self._report()
                    if worker.wait(TICK):
                        break
                except KeyboardInterrupt:
                    self.stop.set()
                if over():
                    leave_at = min(leave_at, time.monotonic() + GRACE)
        finally:
            left.set()
            self.state = self.state.snapshot()

    def _report(self) -> None:
        state = self.state
        if self.progress:
            self.progress(state.progress("compiling" if jit.compiling() else None))
        if self.improved and state.cost < self.saved[0] and state.seconds > self.saved[1] + CHECKPOINT:
            self.saved = state.cost, state.seconds
            self.improved(replace(self._result(), status="interrupted"))

    def _result(self) -> Result:
        solver = self.job.solver if self.job else None
        return result_of(
            self.state, self.options, solver, "interrupted" if self.stop.is_set() else "time_limit"
        )

    def _build(self, over: Callable[[], bool]) -> tuple[ProvingJob, Callable[[ProvingJob], None]]:
        """The job, and the method that solves it."""
        state, options, instance = self.state, self.options, self.state.instance
        settings = replace(
            self.settings, deadline=self.settings.deadline - self._closing_time(), cancelled=over
        )
        method: Callable[[ProvingJob], None] = auto.solve
        with state.during("building"):
            state.notes += left_out(instance) + own_cuts_note(options)
            system, fleet = System(instance), Fleet.of(instance)
            fleet = (state.warm_start.restrict(fleet) if state.warm_start else fleet).pooled()
            if instance.scenarios:
                model, whole, method = _with_scenarios(system, fleet, options.formulation)
            elif options.formulation == "auto":
                model, whole = _for_choosing(system, fleet)
            else:
                formulation = formulate(instance, options.formulation, system, lazy=True)
                model, whole, method = formulation.model, True, partial(paper.solve, formulation=formulation)
            state.size, solver = model.size if whole else {}, choose(options, model, state.notes, whole)
            self.job = ProvingJob(options, state, settings, solver, system, fleet)
        return self.job, method

    def _search(self, start: Result | None, over: Callable[[], bool]) -> None:
        job, method = self._build(over)
        state, options, instance = job.state, job.options, job.state.instance
        if reason := (quick_scenario_reason if instance.scenarios else diagnosis.quick_reason)(instance):
            state.refute(reason)
            return
        if options.prices == "convex-hull":
            _find_hull(job)
        if start is not None:
            _begin_from(job, start)
        try:
            method(job)
        except LicenceError:
            if options.solver != "auto":
                raise
            solver = free_solver(options, "the model outgrew CPLEX's licence", state.notes)
            self.job = replace(job, solver=solver)
            method(self.job)
        if not (job.over or state.out_of_time):
            state.finish()

    def _afterwards(self, phase: str, work: Callable[[ProvingJob], None], over: Callable[[], bool]) -> None:
        assert self.job
        deadline = self.settings.deadline if phase == "diagnosis" else self._price_deadline()
        settings = replace(self.settings, deadline=deadline, cancelled=over, verbose=False, bare=False)
        side_step(replace(self.job, state=self.state, settings=settings), phase, work)


def side_step(job: ProvingJob, phase: str, work: Callable[[ProvingJob], None]) -> None:
    """A step beside the search, which may fail, or need another solver, without harm to the schedule."""
    with job.state.during(phase), job.state.tolerating(f"the solve for {phase}"):
        try:
            work(job)
        except LicenceError:
            why = f"CPLEX's licence does not take the model for {phase}"
            if job.options.solver == "auto":
                work(replace(job, solver=free_solver(job.options, why, job.state.notes)))
            else:
                job.state.notes.append(why)


def _find_hull(job: ProvingJob) -> None:
    """These prices need no schedule, so they come first, and get half of the time."""
    halfway = time.monotonic() + job.settings.seconds_left() / 2
    with machine.serial_blas():
        side_step(job.limited(until=lambda: time.monotonic() > halfway), "convex-hull prices", find_hull)


def _price(job: ProvingJob) -> None:
    assert job.state.best
    job.state.prices = price(job, job.state.best.schedule)


def _explain(job: ProvingJob) -> None:
    explain = scenario_violation if job.state.instance.scenarios else diagnosis.least_violation
    job.state.reason = explain(job.state.instance, job.solver, job.settings)


def _for_choosing(system: System, fleet: Fleet) -> tuple[Model, bool]:
    """The general model and True, or only its commitment where that is far beyond any size limit."""
    if (~fleet.must_off).sum() < OUTLINE_FROM:
        return general(system, fleet).model, True
    add_commitment(builder := Builder(), fleet)
    return builder.model(), False


def _with_scenarios(
    system: System, fleet: Fleet, name: str
) -> tuple[Model, bool, Callable[[ProvingJob], None]]:
    """As `_for_choosing`, and the method. A licence must take the whole, not just a step."""
    stages, cells = Stages(system.instance), max(1, int((~fleet.must_off).sum()))
    if name != "auto":
        extensive, parts = whole_model(stages, name)
        model = extensive.model()
        return model, True, partial(stochastic_whole.solve, extensive=extensive, stages=parts, model=model)
    if cells >= OUTLINE_FROM:
        return *_for_choosing(system, fleet), stochastic_method.solve
    count = min(len(stages), 1 + OUTLINE_FROM // (2 * cells))
    return whole_model(stages, name, count)[0].model(), count == len(stages), stochastic_method.solve


def _begin_from(job: ProvingJob, start: Result) -> None:
    """The earlier commitment, dispatched afresh."""
    with located("start"):
        on = matching_commitment(start, job.state.instance)
    if job.state.instance.scenarios:
        is_feasible = Evaluator(job, Averages(Stages(job.state.instance)))(on).expected < math.inf
    else:
        is_feasible = dispatch(job, on)
    if not is_feasible and not job.over:
        job.state.notes.append("the start's commitment is not feasible for this instance, so it was not used")
