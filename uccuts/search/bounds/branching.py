"""Branch-and-cut on one formulation, with its cuts and with the line limits that it turns out to need."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from uccuts import cuts
from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Floats, Rows
from uccuts.network.grid import TOLERANCE
from uccuts.search.control.job import Job
from uccuts.search.dispatch import harvest
from uccuts.search.lp.relaxation import Relaxation, cut_rounds
from uccuts.solvers.base import Outcome, Search

ROOT_GAIN = 1e-7  # the relative rise of the bound for which another round of cuts is worth its time


@dataclass(frozen=True)
class Plan:
    cuts: str = "none"
    gap: float = 0.0
    # No schedule that the formulation leaves out costs less than this. Its bounds count up to here.
    outside: float = -math.inf
    cutoff: float = math.inf
    pulse: Callable[[], None] = lambda: None  # is called now and then from within the search
    at_root: Callable[[Floats], None] = lambda point: None  # is given the optimum after any rounds of cuts


def branch_and_cut(job: Job, formulation: Formulation, plan: Plan) -> Outcome:
    """Schedules and bounds go to the board as they are found."""
    return _BranchAndCut(job, formulation, plan).run()


def improve(job: Job, formulation: Formulation) -> None:
    """Look for a better schedule in a model that proves nothing."""
    plan = Plan(gap=job.board.gap / 10, cutoff=job.board.to_beat)
    branch_and_cut(job.styled("brisk"), formulation, plan)


class _BranchAndCut:
    def __init__(self, job: Job, formulation: Formulation, plan: Plan) -> None:
        self.job, self.formulation, self.plan = job, formulation, plan
        self.separator: cuts.Separator | None = None
        self.pool: cuts.Pool | None = None
        self.root_cuts = Rows.stack()
        self.misled = False  # whether the solver holds a solution that breaks a line limit
        self.seen = math.inf  # the cost of the solver's best solution
        self.tipped = job.board.cost

    def run(self) -> Outcome:
        self._prepare_cuts()
        outcome = self._search()
        while self.misled and not self.job.over:
            held = len(self.formulation.limits)
            self.formulation = self.formulation.with_limits(self.job.system.watch.limits)
            if len(self.formulation.limits) == held:
                break
            outcome = self._search()
        if self.separator:
            self.job.board.count(cuts=self.separator.counts)
        return outcome

    def _prepare_cuts(self) -> None:
        job, formulation, mode = self.job, self.formulation, self.plan.cuts
        if mode == "pool":
            self.pool = formulation.pool()
        elif mode != "none":
            if formulation.paper_cuts:
                self.separator = formulation.separator()
            self.pool = formulation.other_cuts() if formulation.other_cuts else None
        only_root = mode == "root" or (mode != "none" and not job.solver.has_callbacks)
        # On the small LP in which twins share their columns, the root's cuts take a moment to find.
        has_twins = formulation.twins is not None and len(set(formulation.twins)) < len(formulation.twins)
        at_root = only_root or (mode == "callback" and has_twins)
        if not (at_root or formulation.lacks_limits):
            return
        share = job.limited(job.work_left / 2)
        relaxation = Relaxation(job.solver, formulation, share.settings)
        separator = formulation.separator(cuts.EXHAUSTIVE) if at_root and self.separator else None
        rounds = cut_rounds(relaxation, separator, self.pool if at_root else None, self._prove, ROOT_GAIN)
        self.formulation, self.root_cuts = relaxation.formulation, rounds.binding
        job.board.count(cuts=rounds.counts)
        if at_root and rounds.last.verdict == "optimal":
            self.plan.at_root(rounds.last.point)
        if only_root:
            self.separator = self.pool = None

    def _search(self) -> Outcome:
        job, formulation, plan, board = self.job, self.formulation, self.plan, self.job.board
        self.misled, self.seen = False, math.inf
        model, sums = formulation.model.with_rows(self.root_cuts), formulation.units.class_counts
        best = board.best if plan.cutoff == math.inf else None  # with a cutoff, only better ones are wanted
        search = Search(
            model,
            plan.gap,
            start=formulation.start(best.schedule.on) if best else None,
            tip=self._tip,
            cutoff=plan.cutoff,
            kept=sorted(set(sums[sums != ABSENT].tolist())),
            separator=self.separator,
            pool=self.pool.rows if self.pool and len(self.pool.rows) else None,
            lazy=self._line_rows if formulation.lacks_limits and job.solver.has_callbacks else None,
            found=self._take,
            proved=self._prove,
        )
        if plan.outside > -math.inf:
            board.size = formulation.model.size
        outcome = job.solver.search(search, job.limited(until=lambda: self.misled).settings)
        if outcome.point is not None:
            self._take(outcome.point)
        self._prove(plan.cutoff if outcome.verdict == "infeasible" else outcome.bound)
        board.count(outcome.nodes, {"pool": outcome.pool_cuts})
        if outcome.cut_seconds:
            board.spend("cuts", outcome.cut_seconds)
        return replace(outcome, verdict="stopped") if self.misled else outcome

    def _tip(self) -> Floats | None:
        """A schedule that another search has found meanwhile."""
        best, proving = self.job.board.best, self.plan.outside > -math.inf
        if not (proving and best and best.verdict.cost < min(self.tipped, self.plan.cutoff)):
            return None
        self.tipped = best.verdict.cost
        return self.formulation.start(best.schedule.on) if self.tipped < self.seen else None

    def _line_rows(self, point: Floats) -> Rows:
        lines = self.formulation.parts.lines
        rows = lines.rows(lines.violated(point))
        return rows.take(rows.violation(point) > TOLERANCE) if lines.shares_relief(point) else rows

    def _prove(self, bound: float) -> None:
        self.job.board.prove(min(bound, self.plan.outside))
        self.plan.pulse()

    def _take(self, point: Floats) -> None:
        job, formulation = self.job, self.formulation
        cost = float(formulation.model.cost @ point) + formulation.model.offset
        if cost >= self.seen:
            return
        self.seen = cost
        if formulation.lacks_limits and not job.solver.has_callbacks:
            violated = formulation.parts.lines.violated(point)
            self.misled |= len(formulation.with_limits(violated).limits) > len(formulation.limits)
        if cost < job.board.cost:
            harvest(job, formulation, point)
