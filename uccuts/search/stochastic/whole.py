"""A named formulation with scenarios: the extensive form, with the cuts on each scenario's output."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from uccuts import cuts
from uccuts.formulation.extensive import Extensive, Stage
from uccuts.linear import Model, values
from uccuts.search.control.proving import ProvingJob
from uccuts.search.lp.relaxation import PlainRelaxation, cut_rounds
from uccuts.search.paper import cut_mode
from uccuts.search.parameters import PROOF
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.evaluation import Evaluator
from uccuts.search.stochastic.method import plan_on_mean
from uccuts.separation.scenarios import scenario_pool, scenario_separator
from uccuts.solvers.base import Search


def solve(job: ProvingJob, extensive: Extensive, stages: Sequence[Stage], model: Model) -> None:
    state, options, averages = job.state, job.options, Averages(extensive.stages)
    evaluator = Evaluator(job, averages)
    plan_on_mean(job, averages, evaluator, proving=False)
    evaluator.become_thorough()
    mode = cut_mode(job, stages[0].formulation)
    separator = None if mode == "none" else scenario_separator(stages, options, cuts.NODE)
    pool = None if mode == "none" else scenario_pool(stages, options)
    with state.during("searching"):
        if mode == "root" or (mode != "none" and not job.solver.has_callbacks):
            relaxation = PlainRelaxation(job.solver.relax(model, job.limited(job.work_left / 2).settings))
            at_root = scenario_separator(stages, options, cuts.EXHAUSTIVE)
            rounds = cut_rounds(relaxation, at_root, pool, state.prove, PROOF.root_gain)
            state.count(cuts=rounds.counts)
            model, separator, pool = model.with_rows(rounds.binding), None, None
        leave_at = job.settings.deadline - 1.5 * evaluator.seconds
        search = Search(model, options.gap / 2, separator=separator, proved=state.prove)
        if pool and len(pool.rows):
            search = replace(search, pool=pool.rows)
        outcome = job.solver.search(search, job.limited(until=lambda: time.monotonic() > leave_at).settings)
    state.prove(outcome.bound)
    state.count(
        outcome.nodes, Counter(separator.counts if separator else ()) + Counter(pool=outcome.pool_cuts)
    )
    if outcome.point is not None:
        with state.during("dispatching"):
            evaluator(values(outcome.point, extensive.on) > 0.5)
    state.out_of_time = outcome.verdict == "stopped"
