"""Solving one of the paper's formulations by branch-and-cut."""

import math
from dataclasses import replace
from functools import partial

from uccuts.formulation import Formulation, general
from uccuts.linear import Floats, values
from uccuts.search.bounds.branching import Plan, branch_and_cut
from uccuts.search.control.job import Job
from uccuts.search.schedules import cores
from uccuts.search.schedules.diving import Diver

ROUND_FROM = 400  # units × periods
RETRYING = 4.0  # on the meter

_CUTS = {
    "callback": "cuts separated at every node",
    "root": "rounds of cuts at the root",
    "pool": "a static pool of cuts",
    "none": "no user cuts",
}


def solve(job: Job, formulation: Formulation) -> None:
    default = "callback" if job.solver.has_callbacks else "root"
    if not formulation.paper_cuts:
        default = "pool" if formulation.other_cuts else "none"
    mode = job.options.cuts or default
    job.board.tell(f"branch-and-cut with {_CUTS[mode]}")
    plan = Plan(mode, job.options.gap, outside=math.inf)
    if mode == "callback" and not job.options.bare and formulation.fleet.low.size >= ROUND_FROM:
        plan = replace(plan, at_root=partial(_round, job, formulation))
    with job.board.during("searching"):
        branch_and_cut(job, formulation, plan)


def _round(job: Job, formulation: Formulation, point: Floats) -> None:
    """Among twins, a solver that spends less on its root finds its first good schedule late."""
    job.board.tell("a first schedule rounded from the root's LP")
    share = values(point, formulation.units.on) / formulation.fleet.count[:, None]
    mix = job.fleet.summed(share[formulation.fleet.group_of])
    with job.board.tolerating("rounding"):
        diver = Diver(job.limited(job.work_left / 4), general(job.system, cores.around(job.fleet, mix)))
        diver.offer(diver.dive(0.0))
        diver.keep_trying(min(RETRYING, job.work_left / 10))
