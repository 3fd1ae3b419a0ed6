"""IBM CPLEX, through docplex."""

import math
from functools import partial

import cplex
import numpy as np
from cplex.callbacks import Context

from uccuts.callbacks.cplex import Callback, Handler, lazy_rows, one_sided, user_cuts
from uccuts.callbacks.hook import Ledger
from uccuts.errors import SolverError
from uccuts.linear import Floats, Model
from uccuts.solvers.base import Lp, Outcome, Search, Settings, Verdict
from uccuts.solvers.cplex_engine import check_size, load, optimise, reporting
from uccuts.solvers.cplex_lp import CplexLp
from uccuts.solvers.watch import Listener, has_crossed_limits

_OFF = -1
# With every kind of cut off, CPLEX skips the root's cut loop and our callback with it. So `bare` leaves on
# the cuts for multi-commodity flows, a structure that our models lack.
_OWN_CUTS = (
    "bqp cliques covers disjunctive flowcovers gomory gubcovers implied liftproj localimplied mircut pathcut "
    "rlt zerohalfcut"
)
_OWN_HEURISTICS = "heuristicfreq rinsheur fpheur probe presolvenode"


class Cplex:
    name = "cplex"
    has_callbacks = True

    def version(self) -> str:
        return str(cplex.__version__)

    def check_size(self, model: Model) -> None:
        check_size(len(model.cost), len(model.rows))

    def search(self, search: Search, settings: Settings) -> Outcome:
        model = search.model
        pool = one_sided(search.pool) if search.pool else ([], "", [])
        check_size(len(model.cost), len(model.rows), len(pool[0]))
        if has_crossed_limits(model):
            return Outcome("infeasible", bound=search.cutoff)
        if settings.must_stop():
            return Outcome("stopped")
        ledger, listener = Ledger(), Listener(search, settings)
        with reporting(), load(model, settings) as loaded:
            engine = loaded.get_cplex()
            engine.set_problem_type(
                engine.problem_type.MILP
            )  # callbacks need it, even with no integer column
            _set_limits(engine, search)
            _set_strategy(engine, search, settings)
            if search.pool:
                engine.linear_constraints.advanced.add_user_cuts(*pool)
            if search.kept:
                engine.variables.advanced.protect(list(search.kept))
            if search.start is not None:
                _add_start(engine, search.start)
            Callback(_handlers(search, listener, ledger), ledger).install(engine)
            optimise(engine, settings, ledger)
            return _outcome(engine, search, listener, ledger)

    def relax(self, model: Model, settings: Settings) -> Lp:
        self.check_size(model)
        return CplexLp(model, settings)


def _set_limits(engine: cplex.Cplex, search: Search) -> None:
    mip = engine.parameters.mip
    # CPLEX stops at either gap, and the two together make ours.
    mip.tolerances.mipgap.set(search.gap)
    mip.tolerances.absmipgap.set(search.gap)
    if math.isfinite(search.cutoff):
        mip.tolerances.uppercutoff.set(search.cutoff)
    if search.node_limit is not None:
        mip.limits.nodes.set(search.node_limit)


def _set_strategy(engine: cplex.Cplex, search: Search, settings: Settings) -> None:
    mip, presolve = engine.parameters.mip, engine.parameters.preprocessing
    if settings.traditional:
        mip.strategy.search.set(mip.strategy.search.values.traditional)
    if settings.bare:
        for group, names in ((mip.cuts, _OWN_CUTS), (mip.strategy, _OWN_HEURISTICS)):
            for name in names.split():
                getattr(group, name).set(_OFF)
    if search.separator or search.pool or search.lazy:
        # Rows in the model's own columns must carry over to the presolved model, and points back.
        presolve.reformulations.set(presolve.reformulations.values.none)
    if search.lazy:
        # Both would draw conclusions from a model that is not the whole problem.
        presolve.reduce.set(presolve.reduce.values.primal)
        presolve.symmetry.set(presolve.symmetry.values.off)


def _add_start(engine: cplex.Cplex, start: Floats) -> None:
    if len(known := np.flatnonzero(~np.isnan(start))):
        starts = engine.MIP_starts
        starts.add([known.tolist(), start[known].astype(float).tolist()], starts.effort_level.solve_MIP)


def _handlers(search: Search, listener: Listener, ledger: Ledger) -> list[Handler]:
    handlers: list[Handler] = [(Context.id.global_progress, partial(_report, listener))]
    if search.separator:
        handlers.append(user_cuts(search.separator, ledger))
    if search.lazy:
        handlers.append(lazy_rows(search.lazy))
    return handlers


def _report(listener: Listener, context: Context) -> None:
    if context.get_int_info(Context.info.feasible):
        listener.solution(context.get_incumbent_objective(), lambda: np.array(context.get_incumbent()))
    _report_bound(listener, context.get_double_info(Context.info.best_bound))
    listener.worked(context.get_long_info(Context.info.iteration_count))
    if listener.settings.must_stop():  # now, and not when the watching thread next looks
        context.abort()


def _report_bound(listener: Listener, bound: float) -> None:
    if abs(bound) < cplex.infinity:
        listener.proof(bound)


def _outcome(engine: cplex.Cplex, search: Search, listener: Listener, ledger: Ledger) -> Outcome:
    solution = engine.solution
    if solution.is_primal_feasible():
        listener.solution(solution.get_objective_value(), lambda: np.array(solution.get_values()))
    verdict = _verdict(engine)
    if verdict != "infeasible":
        _report_bound(listener, solution.MIP.get_best_objective())
    if verdict == "optimal" and listener.point is None:  # CPLEX keeps a solution that only equals the cutoff
        verdict = "infeasible" if listener.bound >= search.cutoff else "stopped"
    kinds = solution.MIP.cut_type
    return Outcome(
        verdict,
        listener.point,
        listener.objective,
        search.cutoff if verdict == "infeasible" else min(listener.bound, listener.objective),
        nodes=solution.progress.get_num_nodes_processed(),
        pool_cuts=sum(map(solution.MIP.get_num_cuts, (kinds.user, kinds.table))) if search.pool else 0,
        cut_seconds=ledger.cut_seconds,
    )


def _verdict(engine: cplex.Cplex) -> Verdict:
    status, known = engine.solution.get_status(), engine.solution.status
    if status in (known.MIP_optimal, known.optimal_tolerance, known.MIP_optimal_infeasible):
        return "optimal"
    if status in (known.MIP_infeasible, known.MIP_infeasible_or_unbounded):
        return "infeasible"
    limits = ("MIP_time_limit", "MIP_abort", "node_limit", "mem_limit")
    if status in (getattr(known, f"{limit}_{end}") for limit in limits for end in ("feasible", "infeasible")):
        return "stopped"
    raise SolverError(f"CPLEX failed: {engine.solution.get_status_string()}")
