"""HiGHS, through highspy. It has no callback for cuts or lazy rows."""

import math
import sys
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from threading import Thread
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from uccuts.errors import SolverError
from uccuts.linear import Floats, Ints, Model, Rows
from uccuts.solvers.base import LpOutcome, Outcome, Search, Settings, Verdict

_Status = highspy.HighsModelStatus
_VERDICTS: dict[Any, Verdict] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",  # our models are bounded
    _Status.kObjectiveBound: "infeasible",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kSolutionLimit: "stopped",
}
_NODES_TO_COMPLETE = 100
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_SUB_SEARCHES = ("rins", "rens", "root_reduced_cost")
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_find_analytic_centre": False,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", *_SUB_SEARCHES)},
}
_BARE = {"presolve": "off", "mip_allow_cut_separation_at_nodes": False, **_NO_HEURISTICS}
_STYLES: dict[str, dict[str, Any]] = {
    "default": {},
    "brisk": {
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_find_analytic_centre": False,
        "mip_pool_soft_limit": 100,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_pscost_minreliable": 1,
    },
    "proof": {"mip_allow_cut_separation_at_nodes": False, "mip_pscost_minreliable": 3, **_NO_HEURISTICS},
}


class Highs:
    name = "highs"
    has_callbacks = False

    def version(self) -> str:
        return highspy.Highs().version()

    def check_size(self, model: Model) -> None:
        """HiGHS takes any size."""

    def relax(self, model: Model, settings: Settings) -> "HighsLp":
        return HighsLp(model, settings)

    def search(self, search: Search, settings: Settings) -> Outcome:
        if search.separator or search.lazy or search.pool is not None:
            raise SolverError("HiGHS has no callback for cuts or lazy rows")
        if not search.model.integer.any():
            return self._search_without_integers(search, settings)
        session = _Session(search.model, settings, settings.threads)
        highs = session.highs
        session.set(mip_rel_gap=search.gap, mip_abs_gap=max(search.gap, 1e-7), objective_bound=search.cutoff)
        session.set(**(_BARE if settings.bare else _STYLES[settings.style]))
        if search.node_limit is not None:
            session.set(mip_max_nodes=search.node_limit)
        if (start := self._completed(search.start, search, settings)) is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

        def report_bound(event: Any) -> None:
            if math.isfinite(bound := event.data_out.mip_dual_bound):
                search.proved(min(bound, search.cutoff))

        def take_tip(event: Any) -> None:
            if (tip := self._completed(search.tip(), search, settings)) is not None:
                event.data_in.setSolution(tip)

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
        return self.search(rest, replace(settings, verbose=False, bare=False, style="proof", threads=1)).point

    def _search_without_integers(self, search: Search, settings: Settings) -> Outcome:
        solved = self.relax(search.model, settings).solve()
        if solved.verdict == "stopped":
            return Outcome("stopped")
        if solved.verdict == "infeasible" or solved.objective > search.cutoff:
            return Outcome("infeasible", bound=search.cutoff)
        search.found(solved.point)
        return Outcome("optimal", solved.point, solved.objective, solved.objective)


class HighsLp:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._session = _Session(model.relaxed(), settings, threads=1)
        self._offset = model.offset
        self._highs = self._session.highs
        self._session.watch(self._highs.cbSimplexInterrupt)

    def add_rows(self, rows: Rows) -> None:
        self._session.set(simplex_strategy=_DUAL_SIMPLEX)
        _check(
            self._highs.addRows(
                len(rows), rows.lower, rows.upper, *_packed(rows.start, rows.index, rows.value)
            )
        )

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        self._session.set(simplex_strategy=_PRIMAL_SIMPLEX)  # the basis stays feasible
        packed = _packed(entries.indptr, entries.indices, entries.data)
        _check(self._highs.addCols(len(cost), cost, lower, upper, *packed))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _check(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        _check(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost))

    def solve(self) -> LpOutcome:
        if not self._highs.getNumCol():  # HiGHS would only call it empty
            lp = self._highs.getLp()
            met = max(lp.row_lower_, default=0) <= 1e-7 and min(lp.row_upper_, default=0) >= -1e-7
            return LpOutcome(
                "optimal" if met else "infeasible", self._offset, np.empty(0), np.zeros(lp.num_row_)
            )
        verdict = self._session.run()
        if verdict != "optimal":
            return LpOutcome(verdict, math.nan, np.empty(0), np.empty(0))
        solution, objective = self._highs.getSolution(), self._highs.getInfo().objective_function_value
        return LpOutcome(verdict, objective, np.array(solution.col_value), np.array(solution.row_dual))


class _Session:
    """A loaded model, with callbacks whose exceptions do not have to cross HiGHS's own code."""

    def __init__(self, model: Model, settings: Settings, threads: int) -> None:
        self.highs, self._settings = highspy.Highs(), settings
        self._errors: list[BaseException] = []
        self.set(
            output_flag=settings.verbose, log_to_console=False, threads=threads, random_seed=settings.seed
        )
        if settings.verbose:
            self.listen(self.highs.cbLogging, lambda event: print(event.message, end="", file=sys.stderr))
        rows = model.rows
        entries, *matrix = _packed(rows.start, rows.index, rows.value)
        shape = (
            len(model.cost),
            len(rows),
            entries,
            highspy.MatrixFormat.kRowwise,
            highspy.ObjSense.kMinimize,
        )
        sides = (model.cost, model.lower, model.upper, rows.lower, rows.upper)
        _check(
            self.highs.passModel(
                *map(int, shape), model.offset, *sides, *matrix, model.integer.astype(np.int32)
            )
        )

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            _check(self.highs.setOptionValue(name, value))

    def listen(self, hook: Any, function: Callable[[Any], None]) -> None:
        errors = self._errors  # not self: a cycle would keep the model in memory

        def guarded(event: Any) -> None:
            try:
                function(event)
            except BaseException as error:
                errors.append(error)

        hook.subscribe(guarded)

    def watch(self, hook: Any, function: Callable[[Any], None] = lambda event: None) -> None:
        """Listen to a hook that may also end the run."""
        errors, settings = self._errors, self._settings
        self.listen(hook, function)
        self.listen(hook, lambda event: event.interrupt(bool(errors) or settings.must_stop()))

    def run(self) -> Verdict:
        if self._settings.must_stop():
            return "stopped"
        status = self._run_in_new_thread()
        if status not in _VERDICTS:  # numerical trouble, which a cold start usually cures
            self.highs.clearSolver()
            self.set(presolve="off")
            status = self._run_in_new_thread()
        if status not in _VERDICTS:
            raise SolverError(f"HiGHS failed: {self.highs.modelStatusToString(status)}")
        return _VERDICTS[status]

    def _run_in_new_thread(self) -> Any:
        """HiGHS ties its pool of workers to the calling thread, and refuses to resize one that exists."""
        self.set(time_limit=self.highs.getRunTime() + self._settings.seconds_left())
        ended: Future[Any] = Future()

        def run() -> None:
            try:
                ended.set_result(self.highs.run())
            except BaseException as error:
                ended.set_exception(error)

        thread = Thread(target=run, daemon=True)
        thread.start()
        thread.join()
        ended.result()
        if self._errors:
            raise self._errors[0]
        return self.highs.getModelStatus()


def _packed(start: Ints, index: Ints, value: Floats) -> tuple[Any, ...]:
    return len(value), start[:-1].astype(np.int32), index.astype(np.int32), value


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: its numbers may be too large")
