"""Branch-and-cut on one formulation, with its cuts and with the line limits that it turns out to need."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from uccuts import cuts
from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Rows
from uccuts.network.grid import TOLERANCE
from uccuts.search.control.job import Job
from uccuts.search.dispatch import offer_point
from uccuts.search.lp.relaxation import Relaxation, cut_rounds
from uccuts.search.parameters import PROOF
from uccuts.separation.combined import Separator, pool_for, separator_for
from uccuts.solvers.base import Outcome, Search


@dataclass(frozen=True)
class Task:
    cuts: str = "none"
    gap: float = 0.0
    cutoff: float = math.inf
    # A prover passes this to hear of bounds. Without it, the search only looks for schedules.
    prove: Callable[[float], None] | None = None
    bound_valid_up_to: float = math.inf  # no schedule that the formulation leaves out costs less
    callback: Callable[[], None] = lambda: None  # is called now and then from within the search
    at_root: Callable[[Floats], None] = lambda point: None  # is given the optimum after any rounds of cuts


def branch_and_cut(job: Job, formulation: Formulation, task: Task) -> Outcome:
    """Schedules are offered to the job's state as they are found."""
    return _BranchAndCut(job, formulation, task).run()


class _BranchAndCut:
    def __init__(self, job: Job, formulation: Formulation, task: Task) -> None:
        self.job, self.formulation, self.task = job, formulation, task
        self.separator: Separator | None = None
        self.pool: cuts.Pool | None = None
        self.root_cuts = Rows.stack()
        self.breaks_limit = False  # whether the solver holds a solution that breaks a line limit
        self.solver_cost = math.inf  # the cost of the solver's best solution
        self.offered_cost = job.state.cost

    def run(self) -> Outcome:
        self._prepare_cuts()
        outcome = self._search()
        while self.breaks_limit and not self.job.over:
            held = len(self.formulation.limits)
            self.formulation = self.formulation.with_limits(self.job.system.monitor.limits)
            if len(self.formulation.limits) == held:
                break
            outcome = self._search()
        if self.separator:
            self.job.state.count(cuts=self.separator.counts)
        return outcome

    def _prepare_cuts(self) -> None:
        job, formulation, mode = self.job, self.formulation, self.task.cuts
        if mode != "none":
            self.separator = separator_for(formulation, job.options, cuts.NODE)
            self.pool = pool_for(formulation, job.options)
        only_root = mode == "root" or (mode != "none" and not job.solver.has_callbacks)
        # On the small LP in which identical units share their columns, the root's cuts take a moment to find.
        labels = formulation.identical
        has_identical = labels is not None and len(set(labels)) < len(labels)
        at_root = only_root or (mode == "callback" and has_identical)
        if not (at_root or formulation.lacks_limits):
            return
        share = job.limited(job.work_left / 2)
        relaxation = Relaxation(job.solver, formulation, share.settings)
        separator = separator_for(formulation, job.options, cuts.EXHAUSTIVE) if at_root else None
        rounds = cut_rounds(
            relaxation, separator, self.pool if at_root else None, self._prove, PROOF.root_gain
        )
        self.formulation, self.root_cuts = relaxation.formulation, rounds.binding
        job.state.count(cuts=rounds.counts)
        if at_root and rounds.last.verdict == "optimal":
            self.task.at_root(rounds.last.point)
        if only_root:
            self.separator = self.pool = None

    def _search(self) -> Outcome:
        job, formulation, task, state = self.job, self.formulation, self.task, self.job.state
        self.breaks_limit, self.solver_cost = False, math.inf
        model, sums = formulation.model.with_rows(self.root_cuts), formulation.units.class_counts
        best = state.best if task.cutoff == math.inf else None  # with a cutoff, only better ones are wanted
        search = Search(
            model,
            task.gap,
            start=formulation.start(best.schedule.on) if best else None,
            better_start=self._better_start,
            cutoff=task.cutoff,
            kept=sorted(set(sums[sums != ABSENT].tolist())),
            separator=self.separator,
            pool=self.pool.rows if self.pool and len(self.pool.rows) else None,
            lazy=self._line_rows if formulation.lacks_limits and job.solver.has_callbacks else None,
            found=self._take,
            proved=self._prove,
        )
        if task.prove:
            state.size = formulation.model.size
        outcome = job.solver.search(search, job.limited(until=lambda: self.breaks_limit).settings)
        if outcome.point is not None:
            self._take(outcome.point)
        self._prove(task.cutoff if outcome.verdict == "infeasible" else outcome.bound)
        state.count(outcome.nodes, {"pool": outcome.pool_cuts})
        if outcome.cut_seconds:
            state.spend("cuts", outcome.cut_seconds)
        return replace(outcome, verdict="stopped") if self.breaks_limit else outcome

    def _better_start(self) -> Floats | None:
        """A schedule that another search has found meanwhile."""
        best = self.job.state.best
        if not (self.task.prove and best and best.verdict.cost < min(self.offered_cost, self.task.cutoff)):
            return None
        self.offered_cost = best.verdict.cost
        return self.formulation.start(best.schedule.on) if self.offered_cost < self.solver_cost else None

    def _line_rows(self, point: Floats) -> Rows:
        lines = self.formulation.parts.lines
        rows = lines.rows(lines.violated(point))
        return rows.take(rows.violation(point) > TOLERANCE) if lines.shares_relief(point) else rows

    def _prove(self, bound: float) -> None:
        if self.task.prove:
            self.task.prove(min(bound, self.task.bound_valid_up_to))
        self.task.callback()

    def _take(self, point: Floats) -> None:
        job, formulation = self.job, self.formulation
        cost = float(formulation.model.cost @ point) + formulation.model.offset
        if cost >= self.solver_cost:
            return
        self.solver_cost = cost
        if formulation.lacks_limits and not job.solver.has_callbacks:
            violated = formulation.parts.lines.violated(point)
            self.breaks_limit |= len(formulation.with_limits(violated).limits) > len(formulation.limits)
        if cost < job.state.cost:
            offer_point(job, formulation, point)
