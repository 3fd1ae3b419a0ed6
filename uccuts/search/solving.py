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
from uccuts.linear import Builder, Model
from uccuts.options import Options
from uccuts.problem import Instance, Progress, Result, Schedule
from uccuts.problem.decisions import matching_commitment
from uccuts.problem.oddities import left_out
from uccuts.search import auto, diagnosis, paper
from uccuts.search.bounds.prices.hull import find_hull
from uccuts.search.control.board import Board
from uccuts.search.control.job import Job, settings_for
from uccuts.search.control.result import result_of
from uccuts.search.control.solver_choice import choose, free_solver
from uccuts.search.control.workers import Worker
from uccuts.search.dispatch import dispatch, price
from uccuts.search.settlement import settle

TICK = 0.1  # seconds between looks at the clock and at Ctrl-C
GRACE = 1.0  # seconds that a solver gets to notice that it should stop
CHECKPOINT = 3.0  # seconds between checkpoints
PRICING_WHEN_STOPPED = 2.0  # seconds
OVERRUN = 0.05  # the share by which the prices may exceed the time limit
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
    board = Board(instance, options.gap, time.monotonic() if began is None else began)
    if instance.periods > auto.MOST_PERIODS and sum(unit.count for unit in instance.units) > FEW_UNITS:
        warn(f"{instance.periods:,} periods are many to solve at once: {_SIMULATE}")
    result = Run(board, options, stop or Event(), progress, improved).result(start)
    if result.status == "time_limit" and result.objective is None and instance.periods >= LONG:
        return replace(result, reason=f"{result.reason}; {_SIMULATE}")
    return result


class Run:
    """What it finds is left on its `board`, which is a copy of the one that it was given."""

    def __init__(
        self,
        board: Board,
        options: Options,
        stop: Event,
        progress: Callable[[Progress], None] | None,
        improved: Callable[[Result], None] | None = None,
    ) -> None:
        self.board, self.options, self.stop = board, options, stop
        self.progress, self.improved = progress, improved
        self.settings = settings_for(options, board.began, stop)
        self.job: Job | None = None
        self.saved = math.inf, -math.inf  # the cost and time of the last checkpoint

    def result(self, start: Result | None = None, explained: bool = True) -> Result:
        """If there is no schedule and that is to be `explained`, further solves look for the cause."""
        board, deadline = self.board, self.settings.deadline
        if self.options.prices == "convex-hull" and board.instance.periods > auto.MOST_PERIODS:
            raise InputError(
                f"convex-hull prices take at most {auto.MOST_PERIODS:,} periods at once: "
                "choose fewer, or simulate them in windows"
            )
        if board.seconds > 0.01:
            board.spend("reading", board.seconds)
        self._supervise(lambda over: self._search(start, over), deadline - self._closing_time(), True)
        self.board.check_consistency()
        if self.board.best and self.options.prices:
            self._price_and_settle()
        elif explained and self.board.closed and not self.board.best and not self.board.reason:
            self._supervise(partial(self._afterwards, "diagnosis", _explain), deadline, False)
        return self._result()

    def priced(self, schedule: Schedule) -> Result:
        """In place of a search, only the prices that go with a known schedule."""

        def prepare(over: Callable[[], bool]) -> None:
            job, _ = self._build(over)
            job.board.offer(schedule)
            if self.options.prices == "convex-hull":
                _find_hull(job)

        self._supervise(prepare, self.settings.deadline, False)
        if self.board.best:
            self._price_and_settle()
        return self._result()

    def _price_and_settle(self) -> None:
        assert self.board.best
        if self.options.prices == "convex-hull":
            self.board.prices = self.board.hull.prices if self.board.hull else None
        elif self.board.best.prices:
            self.board.prices = self.board.best.prices
        else:
            self._supervise(partial(self._afterwards, "prices", _price), self._price_deadline(), False)
        if self.board.prices is None:
            self.board.notes.append("there are no prices: they could not be found, or not in time")
        elif not self.board.lead:
            self._supervise(partial(self._afterwards, "settlement", settle), self._price_deadline(), False)
            if not self.board.settlement:
                self.board.notes.append("there is no settlement: the time limit came first")

    def _price_deadline(self) -> float:
        """A solver that is slow to stop must not cost the prices."""
        return max(
            self.settings.deadline + OVERRUN * (self.options.time_limit or 0), time.monotonic() + GRACE / 2
        )

    def _closing_time(self) -> float:
        """What to keep back for prices and for writing, which take longer for a larger schedule."""
        cells = sum(unit.count for unit in self.board.instance.units) * self.board.instance.periods
        return min((self.options.time_limit or 0) / 10, 0.2 + 4e-5 * cells)

    def _supervise(
        self, work: Callable[[Callable[[], bool]], None], deadline: float, searching: bool
    ) -> None:
        """Run `work`, which is told how to ask whether its time is over.

        A thread may outlive its time. So what follows goes on with a copy of the board, out of its reach.
        """
        left, patience = Event(), 0.0 if searching else PRICING_WHEN_STOPPED
        patient_until = time.monotonic() + patience

        def over() -> bool:
            now = time.monotonic()
            stopped = self.stop.is_set() and now >= patient_until
            if searching and (best := self.board.best) and self.options.prices is True and not best.prices:
                stopped |= now >= self.settings.deadline - 1.5 * self.board.dispatch_seconds
            if stopped or now >= deadline:
                left.set()
            return left.is_set() or (searching and self.board.closed)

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
            self.board = self.board.snapshot()

    def _report(self) -> None:
        board = self.board
        if self.progress:
            self.progress(board.progress("compiling" if jit.compiling() else None))
        if self.improved and board.cost < self.saved[0] and board.seconds > self.saved[1] + CHECKPOINT:
            self.saved = board.cost, board.seconds
            self.improved(replace(self._result(), status="interrupted"))

    def _result(self) -> Result:
        solver = self.job.solver if self.job else None
        return result_of(
            self.board, self.options, solver, "interrupted" if self.stop.is_set() else "time_limit"
        )

    def _build(self, over: Callable[[], bool]) -> tuple[Job, Callable[[Job], None]]:
        """The job, and the method that solves it."""
        board, options, instance = self.board, self.options, self.board.instance
        settings = replace(
            self.settings, deadline=self.settings.deadline - self._closing_time(), cancelled=over
        )
        method: Callable[[Job], None] = auto.solve
        with board.during("building"):
            board.notes += left_out(instance)
            system, fleet = System(instance), Fleet.of(instance)
            fleet = (board.lead.restrict(fleet) if board.lead else fleet).pooled()
            if options.formulation == "auto":
                model, whole = _for_choosing(system, fleet)
            else:
                formulation = formulate(instance, options.formulation, system)
                model, whole, method = formulation.model, True, partial(paper.solve, formulation=formulation)
            board.size, solver = model.size if whole else {}, choose(options, model, board.notes, whole)
            self.job = Job(options, board, settings, solver, system, fleet)
        return self.job, method

    def _search(self, start: Result | None, over: Callable[[], bool]) -> None:
        job, method = self._build(over)
        board, options, instance = job.board, job.options, job.board.instance
        if reason := diagnosis.quick_reason(instance):
            board.refute(reason)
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
            solver = free_solver(options, "the model outgrew CPLEX's licence", board.notes)
            self.job = replace(job, solver=solver)
            method(self.job)
        if not job.over:
            board.settle()

    def _afterwards(self, phase: str, work: Callable[[Job], None], over: Callable[[], bool]) -> None:
        assert self.job
        deadline = self.settings.deadline if phase == "diagnosis" else self._price_deadline()
        settings = replace(self.settings, deadline=deadline, cancelled=over, verbose=False, bare=False)
        side_step(replace(self.job, board=self.board, settings=settings), phase, work)


def side_step(job: Job, phase: str, work: Callable[[Job], None]) -> None:
    """A step beside the search, which may fail, or need another solver, without harm to the schedule."""
    with job.board.during(phase), job.board.tolerating(f"the solve for {phase}"):
        try:
            work(job)
        except LicenceError:
            why = f"CPLEX's licence does not take the model for {phase}"
            if job.options.solver == "auto":
                work(replace(job, solver=free_solver(job.options, why, job.board.notes)))
            else:
                job.board.notes.append(why)


def _find_hull(job: Job) -> None:
    """These prices need no schedule, so they come first, and get half of the time."""
    halfway = time.monotonic() + job.settings.seconds_left() / 2
    with machine.serial_blas():
        side_step(job.limited(until=lambda: time.monotonic() > halfway), "convex-hull prices", find_hull)


def _price(job: Job) -> None:
    assert job.board.best
    job.board.prices = price(job, job.board.best.schedule)


def _explain(job: Job) -> None:
    job.board.reason = diagnosis.least_violation(job.board.instance, job.solver, job.settings)


def _for_choosing(system: System, fleet: Fleet) -> tuple[Model, bool]:
    """The general model and True, or only its commitment where that is far beyond any size limit."""
    if (~fleet.must_off).sum() < OUTLINE_FROM:
        return general(system, fleet).model, True
    add_commitment(builder := Builder(), fleet)
    return builder.model(), False


def _begin_from(job: Job, start: Result) -> None:
    """The earlier commitment, dispatched afresh."""
    with located("start"):
        on = matching_commitment(start, job.board.instance)
    if not dispatch(job, on) and not job.over:
        job.board.notes.append("the start's commitment is not feasible for this instance, so it was not used")
