"""Solving one of the paper's formulations by branch-and-cut."""

from dataclasses import replace
from functools import partial

from uccuts.cut_families import HULL
from uccuts.formulation import Formulation
from uccuts.linear import Floats, values
from uccuts.search.branch_and_cut import Task, branch_and_cut
from uccuts.search.control.job import Job
from uccuts.search.control.proving import ProvingJob
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.heuristics.restricted import RestrictedProblem
from uccuts.search.provers.hull_rows import with_hull_rows

ROUND_FROM = 400  # units × periods
RETRYING = 4.0  # on the meter

_CUTS = {
    "callback": "cuts separated at every node",
    "root": "rounds of cuts at the root",
    "pool": "a static pool of cuts",
    "none": "no user cuts",
}


def cut_mode(job: Job, formulation: Formulation) -> str:
    """The one that was asked for, or else the best that the solver has. The result's method names it."""
    options = job.options
    if options.chosen_families or options.separators:
        default = "callback" if job.solver.has_callbacks else "root"
    else:
        default = "pool" if formulation.other_cuts else "none"
    mode = options.cuts or default
    job.state.tell(f"branch-and-cut with {_CUTS[mode]}")
    return mode


def solve(job: ProvingJob, formulation: Formulation) -> None:
    options, state = job.options, job.state
    if HULL in options.chosen_families:
        with state.during("bounding", "a hull cut for each unit from the Lagrangian dual"):
            rows = len(formulation.model.rows)
            formulation = with_hull_rows(formulation, options, job.solver, job.settings)
            state.count(cuts={HULL: len(formulation.model.rows) - rows})
    mode = cut_mode(job, formulation)
    task = Task(mode, job.options.gap, prove=job.state.prove)
    if mode == "callback" and not job.options.bare and formulation.fleet.cells >= ROUND_FROM:
        task = replace(task, at_root=partial(_round, job, formulation))
    with job.state.during("searching"):
        branch_and_cut(job, formulation, task)


def _round(job: Job, formulation: Formulation, point: Floats) -> None:
    """Among identical units, a solver that spends less on its root finds its first good schedule late."""
    job.state.tell("a first schedule rounded from the root's LP")
    share = values(point, formulation.units.on) / formulation.fleet.count[:, None]
    fractional = job.fleet.summed(share[formulation.fleet.group_of])
    with job.state.tolerating("rounding"):
        dive = LpDive(
            job.limited(job.work_left / 4), RestrictedProblem.around(job.fleet, fractional).model(job)
        )
        dive.offer(dive.dive(0.0))
        dive.keep_trying(min(RETRYING, job.work_left / 10))
