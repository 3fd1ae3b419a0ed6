"""The LP bound of a formulation, once none of its cuts is violated."""

import time
from dataclasses import dataclass
from threading import Event

from uccuts import cuts
from uccuts.cut_families import HULL
from uccuts.errors import LicenceError
from uccuts.formulation import Fleet, System, formulate, general
from uccuts.formulation.extensive import Stage, whole_model
from uccuts.options import Options
from uccuts.problem import Instance
from uccuts.problem.result import Status
from uccuts.problem.stages import Stages
from uccuts.search.control.job import settings_for
from uccuts.search.control.proving import ProvingJob
from uccuts.search.control.result import own_cuts_note
from uccuts.search.control.solver_choice import choose, free_solver
from uccuts.search.lp.relaxation import PlainRelaxation, Relaxation, Rounds, cut_rounds
from uccuts.search.parameters import PROOF
from uccuts.search.provers.hull_rows import hull_rows
from uccuts.separation.combined import pool_for, separator_for
from uccuts.separation.scenarios import scenario_pool, scenario_separator
from uccuts.solvers.base import Solver


@dataclass(frozen=True)
class LpBound:
    status: Status
    bound: float | None
    user_cuts: int
    cuts: dict[str, int]
    variables: int
    binaries: int
    rows: int
    seconds: float
    solver: str
    formulation: str
    notes: list[str]


def lp_bound(instance: Instance, options: Options, *, stop: Event | None = None) -> LpBound:
    """If it is stopped early, the bound is that of the last round."""
    began, stop = time.monotonic(), stop or Event()
    bounds: list[float] = []
    notes = own_cuts_note(options)
    if instance.scenarios:
        extensive, stages = whole_model(Stages(instance), options.formulation)
        model = extensive.model()
    else:
        if options.formulation == "auto":
            formulation = general(System(instance), Fleet.of(instance).pooled())
        else:
            formulation = formulate(instance, options.formulation, lazy=True)
        model = formulation.model

    def rounds_on(solver: Solver) -> Rounds:
        settings = settings_for(options, began, stop)
        if instance.scenarios:
            return _rounds_on_scenarios(
                PlainRelaxation(solver.relax(model, settings)), stages, options, bounds
            )
        if options.cuts == "none":
            return cut_rounds(Relaxation(solver, formulation, settings), None, None, bounds.append)
        separator, pool = separator_for(formulation, options, cuts.EXHAUSTIVE), pool_for(formulation, options)
        relaxation, first_cuts = (
            Relaxation(solver, formulation, settings),
            hull_rows(formulation, options, solver, settings),
        )
        if not len(first_cuts):
            return cut_rounds(relaxation, separator, pool, bounds.append)
        cut_rounds(relaxation, None, None, bounds.append)  # the dense rows go in much faster from a basis
        relaxation.add(first_cuts)
        # `hull` goes on finding cuts long after they have stopped raising the bound.
        rounds = cut_rounds(relaxation, separator, pool, bounds.append, PROOF.root_gain)
        rounds.counts[HULL] += len(first_cuts)
        return rounds

    solver = choose(options, model, notes)
    try:
        rounds = rounds_on(solver)
    except LicenceError:
        if options.solver != "auto":
            raise
        solver = free_solver(options, "the model outgrew CPLEX's licence", notes)
        rounds = rounds_on(solver)
    verdict, unfinished = rounds.last.verdict, "interrupted" if stop.is_set() else "time_limit"
    return LpBound(
        status=unfinished if verdict == "stopped" else verdict,  # type: ignore[arg-type]
        bound=bounds[-1] if bounds and verdict != "infeasible" else None,
        user_cuts=rounds.counts.total(),
        cuts=dict(sorted(rounds.counts.items())),
        seconds=time.monotonic() - began,
        solver=solver.name,
        formulation=options.formulation,
        notes=notes,
        **model.size,
    )


def _rounds_on_scenarios(
    relaxation: PlainRelaxation, stages: list[Stage], options: Options, bounds: list[float]
) -> Rounds:
    if options.cuts == "none":
        return cut_rounds(relaxation, None, None, bounds.append)
    separator, pool = scenario_separator(stages, options, cuts.EXHAUSTIVE), scenario_pool(stages, options)
    least_gain = PROOF.root_gain if HULL in options.chosen_families else None
    return cut_rounds(relaxation, separator, pool, bounds.append, least_gain)


def whole_lp(job: ProvingJob) -> Relaxation:
    """Solve the general model's LP, and record its bound."""
    relaxation = Relaxation.presolved(job.solver, general(job.system, job.fleet), job.settings)
    if (solved := relaxation.solve()).verdict == "optimal":
        job.state.prove(solved.objective)
    return relaxation
