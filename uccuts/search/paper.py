"""Solving one of the paper's formulations, and nothing cleverer."""

import math

from uccuts.formulation import Formulation
from uccuts.search.bounds.branching import Plan, branch_and_cut
from uccuts.search.control.job import Job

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
    with job.board.during("searching"):
        branch_and_cut(job, formulation, Plan(mode, job.options.gap, outside=math.inf))
