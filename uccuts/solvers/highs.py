"""HiGHS, through highspy. It has no callback for cuts or lazy rows."""

import math
from dataclasses import replace
from itertools import count
from typing import Any

import highspy
import numpy as np

from uccuts.errors import SolverError
from uccuts.linear import Floats, Model
from uccuts.solvers.base import Emphasis, Outcome, Search, Settings
from uccuts.solvers.highs_engine import Session
from uccuts.solvers.highs_lp import HighsLp
from uccuts.solvers.watch import Listener

_NODES_TO_COMPLETE = 100
_ITERATIONS_PER_LOOK = 30  # a guess for each node and each callback, which is not told the true number
_SUBSTITUTIONS = 1 << 8 | 1 << 9 | 1 << 12  # presolve's rules for free columns, doubletons and aggregation
_SUB_SEARCHES = ("rins", "rens", "root_reduced_cost")
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_find_analytic_centre": False,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", *_SUB_SEARCHES)},
}
_BARE = {"presolve": "off", "mip_allow_cut_separation_at_nodes": False, **_NO_HEURISTICS}
_WITH_CUTS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 3,
}
_LEAN = _WITH_CUTS | {"mip_allow_cut_separation_at_nodes": False}
_EMPHASES: dict[Emphasis, dict[str, Any]] = {
    "default": {},
    "cuts": _WITH_CUTS,
    "nodes": _LEAN,
    "solutions": _LEAN | {"mip_pool_soft_limit": 100, "mip_pscost_minreliable": 1},
    "bound": _LEAN | _NO_HEURISTICS,
}


class Highs:
    name = "highs"
    has_callbacks = False

    def version(self) -> str:
        return highspy.Highs().version()

    def check_size(self, model: Model) -> None:
        """HiGHS takes any size."""

    def relax(self, model: Model, settings: Settings) -> HighsLp:
        return HighsLp(model, settings)

    def search(self, search: Search, settings: Settings) -> Outcome:
        if search.separator or search.lazy or search.pool is not None:
            raise SolverError("HiGHS has no callback for cuts or lazy rows")
        if not search.model.integer.any():
            return self._search_without_integers(search, settings)
        session = Session(search.model, settings, settings.threads)
        highs = session.highs
        session.set(mip_rel_gap=search.gap, mip_abs_gap=max(search.gap, 1e-7), objective_bound=search.cutoff)
        session.set(**(_BARE if settings.bare else _EMPHASES[settings.emphasis]))
        if search.kept:
            session.set(presolve_rule_off=_SUBSTITUTIONS)
        if search.node_limit is not None:
            session.set(mip_max_nodes=search.node_limit)
        if (start := self._completed(search.start, search, settings)) is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

        listener, looks = Listener(search, settings), count()

        def report_bound(event: Any) -> None:
            listener.worked(_ITERATIONS_PER_LOOK * (next(looks) + event.data_out.mip_node_count))
            if math.isfinite(bound := event.data_out.mip_dual_bound):
                search.proved(min(bound, search.cutoff))

        def take_tip(event: Any) -> None:
            if (better_start := self._completed(search.better_start(), search, settings)) is not None:
                event.data_in.setSolution(better_start)

        session.watch(highs.cbMipInterrupt, report_bound)
        session.listen(highs.cbMipUserSolution, take_tip)
        session.listen(
            highs.cbMipImprovingSolution, lambda e: search.found(np.array(e.data_out.mip_solution))
        )
        verdict, info = session.run(), highs.getInfo()
        nodes = max(0, info.mip_node_count)
        solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
        wanted = solved and info.objective_function_value <= search.cutoff
        if verdict == "infeasible":
            return Outcome(verdict, bound=search.cutoff, nodes=nodes)
        bound = min(info.mip_dual_bound, search.cutoff) if info.valid else -math.inf
        if not wanted:
            proved = verdict == "optimal" and bound >= search.cutoff
            return Outcome("infeasible" if proved else "stopped", bound=bound, nodes=nodes)
        point = np.array(highs.getSolution().col_value)
        return Outcome(verdict, point, info.objective_function_value, bound, nodes)

    def _completed(self, start: Floats | None, search: Search, settings: Settings) -> Floats | None:
        """HiGHS would complete a start itself, but then report that smaller search's bound as the model's."""
        model = search.model
        if start is None or not (unknown := np.isnan(start)).any():
            return start
        if (start < model.lower).any() or (start > model.upper).any():
            return None
        lower, upper = (np.where(unknown, bound, start) for bound in (model.lower, model.upper))
        rest = Search(replace(model, lower=lower, upper=upper), search.gap, node_limit=_NODES_TO_COMPLETE)
        return self.search(
            rest, replace(settings, verbose=False, bare=False, emphasis="bound", threads=1)
        ).point

    def _search_without_integers(self, search: Search, settings: Settings) -> Outcome:
        solved = self.relax(search.model, settings).solve()
        if solved.verdict == "stopped":
            return Outcome("stopped")
        if solved.verdict == "infeasible" or solved.objective > search.cutoff:
            return Outcome("infeasible", bound=search.cutoff)
        search.found(solved.point)
        return Outcome("optimal", solved.point, solved.objective, solved.objective)
