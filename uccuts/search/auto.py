"""Formulation `auto`."""

import math

from uccuts.formulation import Formulation, general
from uccuts.search.branching import Plan, branch_and_cut
from uccuts.search.job import Job


def solve(job: Job, formulation: Formulation) -> None:
    plan = Plan(job.options.cuts or "none", job.options.gap, outside=math.inf)
    with job.board.during("searching"):
        branch_and_cut(job, formulation, plan)
        if not job.over:
            branch_and_cut(job, general(job.system, job.fleet.separated()), plan)
