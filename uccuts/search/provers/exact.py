"""The prover that always ends: the solver's branch-and-cut, after reduced-cost fixing if there is a dual.

Identical units are first modelled by their sums, which is a relaxation. Where its optimum cannot be shared
out among the units, that group gets a more exact model and the search is repeated.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.formulation import Formulation, general
from uccuts.linear import ABSENT, Bools, Floats, values
from uccuts.search import assignment
from uccuts.search.branch_and_cut import Task, branch_and_cut
from uccuts.search.control.proving import ProvingJob
from uccuts.search.control.state import PRECISION
from uccuts.search.parameters import PROOF
from uccuts.search.provers import Callback, fixing
from uccuts.solvers.base import Emphasis, Search


class Detail(IntEnum):
    """Ever more exact models of a group of identical units, and ever slower ones."""

    SUMMED, BY_RUNS, SEPARATE = range(3)


@dataclass(frozen=True)
class BranchAndCut:
    solution: LagrangianSolution | None
    emphasis: Emphasis = "nodes"
    counted: bool = False  # whether it may branch on the counts of similar units

    def helpers(self, threads: int) -> int:
        return 0

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        job.state.tell("reduced-cost fixing and branch-and-cut")
        prove(job.emphasising(self.emphasis), self.solution, lambda: callback(None), self.counted)


@dataclass(frozen=True)
class ConcurrentBranchAndCut:
    """Searches differ so much in their luck that runs with other seeds are the best use of spare cores."""

    solution: LagrangianSolution | None

    def helpers(self, threads: int) -> int:
        return min(threads - 1, max(1, threads // 3))

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        emphases: tuple[Emphasis, ...] = ("solutions", "default", "nodes")
        job = job.emphasising(emphases[number % len(emphases)], reseed=number)
        if number == 0:
            job.state.tell("branch-and-cut")
            prove(job, self.solution)
        else:
            with job.state.tolerating("a concurrent search"):
                prove(job, self.solution)


def prove(
    job: ProvingJob,
    solution: LagrangianSolution | None = None,
    callback: Callable[[], None] = lambda: None,
    counted: bool = False,
) -> None:
    """Each model holds every schedule below its cutoff, so its bound, up to there, holds for the problem."""
    state, detail = job.state, np.full(len(job.fleet), Detail.SUMMED)
    runs_do_not_pay = (job.fleet.count <= 2) | (job.fleet.periods > PROOF.most_periods_for_runs)
    while not job.over and not state.closed:
        cutoff = state.cutoff
        fleet = fixing.reduced_cost_fixing(job.fleet, solution, cutoff) if solution else job.fleet
        fleet = fleet.separated(detail == Detail.SEPARATE)
        origin = job.fleet.group_of[fleet.firsts]
        by_runs = detail[origin] == Detail.BY_RUNS
        formulation = job.counted_model(fleet, by_runs) if counted else general(job.system, fleet, by_runs)
        if solution:
            formulation = solution.tightened(formulation)

        def outdated(cutoff: float = cutoff) -> bool:
            return solution is not None and fixing.outdated(state, solution, cutoff)

        attempt = job.limited(until=outdated)
        if not state.best and job.settings.emphasis == "bound":
            attempt = attempt.emphasising("solutions")
        task = Task(job.options.cuts or "none", state.gap / 2, cutoff, state.prove, cutoff, callback)
        point = branch_and_cut(attempt, formulation, task).point
        if outdated() or job.over or state.closed:
            continue
        if point is None:
            return
        if formulation.parts.lines.outdated:
            continue
        suspects = origin[_overstated(job, formulation, point)]
        if not len(suspects):
            return
        detail[suspects] = np.where(runs_do_not_pay, Detail.SEPARATE, detail + 1)[suspects]
        state.tell("the aggregation of identical units refined")


def _overstated(job: ProvingJob, formulation: Formulation, point: Floats) -> Bools:
    """The groups whose sums promise what their units cannot do; if none stands out, all that might."""
    fleet, units = formulation.fleet, formulation.units
    assert units.start is not None
    counts, cost = formulation.counts(point), formulation.model.cost @ point
    starts = values(point, units.start).round()
    stops = np.roll(counts, 1, axis=1) + starts - counts
    used = fleet.barring(starts == 0, (stops == 0) & (np.arange(fleet.periods) > 0))
    split = assignment.split(formulation, point)
    overstated = np.zeros_like(split)
    for g in np.flatnonzero(split):
        exact = general(job.system, used, np.arange(len(fleet)) == g)
        lower, upper, on = exact.model.lower.copy(), exact.model.upper.copy(), exact.units.on
        lower[on[on != ABSENT]] = upper[on[on != ABSENT]] = counts[on != ABSENT]
        outcome = job.solver.search(Search(replace(exact.model, lower=lower, upper=upper)), job.settings)
        overstated[g] = outcome.objective - cost > max(job.state.gap / 20, PRECISION) * job.state.scale
    return overstated if overstated.any() else split
