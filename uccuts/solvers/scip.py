"""SCIP, through PySCIPOpt. It searches on one thread."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE, Eventhdlr, Variable

from uccuts.callbacks.hook import Ledger
from uccuts.callbacks.scip import INFINITY, LazyRows, UserCuts, guarding, solution_point, stop
from uccuts.errors import SolverError
from uccuts.linear import Floats, Model, Rows
from uccuts.solvers.base import Lp, Outcome, Search, Settings, Verdict
from uccuts.solvers.scip_engine import load, optimise, reporting
from uccuts.solvers.scip_lp import ScipLp
from uccuts.solvers.scip_rows import waiting_rows
from uccuts.solvers.watch import Listener, has_crossed_limits

_LEAST_EFFICACY = 1e-4  # SCIP's own threshold for a cut
_BESIDE_OUR_CUTS = {
    **{f"constraints/{kind}/sepafreq": 1 for kind in ("linear", "varbound", "logicor", "setppc", "knapsack")},
    "constraints/linear/maxrounds": -1,  # these bring in the waiting rows
    "constraints/linear/maxsepacuts": 1000,
    "constraints/linear/maxsepacutsroot": 5000,
    "presolving/maxrestarts": 0,  # a restart repeats the root's rounds
    "branching/relpscost/maxreliable": 1,
}


class Scip:
    name = "scip"
    has_callbacks = True

    def version(self) -> str:
        scip = pyscipopt.Model(createscip=False)
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def check_size(self, model: Model) -> None:
        """SCIP takes any size."""

    def search(self, search: Search, settings: Settings) -> Outcome:
        if has_crossed_limits(search.model):
            return Outcome("infeasible", bound=search.cutoff)
        waiting = waiting_rows(search.model, settings) if _relies_on_our_cuts(search, settings) else None
        scip = pyscipopt.Model()
        scip.hideOutput()
        try:
            with reporting():
                variables = load(scip, search.model, settings, waiting)
            return Outcome("stopped") if variables is None else _search(scip, variables, search, settings)
        finally:
            scip.free()

    def relax(self, model: Model, settings: Settings) -> Lp:
        return ScipLp(model, settings)


def _search(scip: pyscipopt.Model, variables: list[Variable], search: Search, settings: Settings) -> Outcome:
    ledger, listener = Ledger(), Listener(search, settings)
    _configure(scip, search, settings)
    for column in search.kept:
        scip.markDoNotMultaggrVar(variables[column])
    reporter = _Reporter(listener, variables, ledger)
    scip.includeEventhdlr(reporter, "reporter", "passes on solutions and bounds")
    pool = _Pool(search.pool, len(variables)) if search.pool else None
    for name, finder in (("user_cuts", search.separator), ("user_pool", pool)):
        if finder:
            UserCuts(finder, variables, ledger).install(scip, name)
    if search.lazy:
        LazyRows(search.lazy, variables, ledger).install(scip)
    if search.start is not None:
        _add_start(scip, variables, search.start)
    optimise(scip, settings, ledger)
    reporter.report_end()
    verdict = _verdict(scip.getStatus(), listener)
    return Outcome(
        verdict,
        listener.point,
        listener.objective,
        search.cutoff if verdict == "infeasible" else min(listener.bound, listener.objective),
        nodes=scip.getNTotalNodes(),
        pool_cuts=int(pool.used.sum()) if pool else 0,
        cut_seconds=ledger.cut_seconds,
    )


def _relies_on_our_cuts(search: Search, settings: Settings) -> bool:
    return search.separator is not None and not settings.bare


def _configure(scip: pyscipopt.Model, search: Search, settings: Settings) -> None:
    scip.setParam("randomization/randomseedshift", settings.seed)
    if settings.bare:
        for switch in (scip.setPresolve, scip.setHeuristics, scip.setSeparating):
            switch(SCIP_PARAMSETTING.OFF)
        scip.setParam("misc/usesymmetry", 0)
    elif settings.emphasis != "default":
        scip.setHeuristics(SCIP_PARAMSETTING.FAST)
        if settings.emphasis != "cuts":
            scip.setSeparating(SCIP_PARAMSETTING.FAST)
    if _relies_on_our_cuts(search, settings):
        scip.setSeparating(SCIP_PARAMSETTING.FAST)
        scip.setParams(_BESIDE_OUR_CUTS)
    if math.isfinite(search.cutoff):
        scip.setObjlimit(search.cutoff)
    if search.node_limit is not None:
        scip.setParam("limits/totalnodes", max(1, search.node_limit))  # SCIP counts the root


def _add_start(scip: pyscipopt.Model, variables: Sequence[Variable], start: Floats) -> None:
    known = np.flatnonzero(~np.isnan(start)).tolist()
    if not known:
        return
    solution = scip.createSol() if len(known) == len(start) else scip.createPartialSol()
    for column in known:
        scip.setSolVal(solution, variables[column], start[column])
    scip.addSol(solution)
    for name, value in (("freq", 0), ("maxunknownrate", 1.0), ("boundwidening", 0.0)):
        scip.setParam(f"heuristics/completesol/{name}", value)


def _verdict(status: str, listener: Listener) -> Verdict:
    if status in ("optimal", "infeasible", "inforunbd"):
        return "infeasible" if listener.point is None else "optimal"
    if status in ("timelimit", "userinterrupt", "totalnodelimit", "memlimit"):
        return "optimal" if listener.within_gap() else "stopped"
    raise SolverError(f"SCIP failed: it ended with status {status!r}")


class _Reporter(Eventhdlr):
    """Tells the listener of progress, and stops at our gap, since SCIP defines its own differently."""

    def __init__(self, listener: Listener, variables: Sequence[Variable], ledger: Ledger) -> None:
        self._listener = listener
        self._variables = variables
        self._ledger = ledger

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.GAPUPDATED | SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, event: Any) -> None:
        scip = self.model
        with guarding(scip, self._ledger):
            if scip.getStage() <= SCIP_STAGE.SOLVING:  # a start is accepted without an event
                self._report_solution()
            if (
                self._tree_is_whole(event)
                and -INFINITY < (bound := scip.getDualbound()) < scip.getPrimalbound()
            ):
                self._listener.proof(bound)
                if self._listener.within_gap():
                    stop(scip)
            if scip.getStage() == SCIP_STAGE.SOLVING:
                self._listener.worked(scip.getNLPIterations())
            if self._listener.settings.must_stop():  # now, and not when the watching thread next looks
                stop(scip)

    def report_end(self) -> None:
        self._report_solution()
        if abs(bound := self.model.getDualbound()) < INFINITY:
            self._listener.proof(bound)

    def _report_solution(self) -> None:
        scip = self.model
        if best := scip.getBestSol():
            self._listener.solution(
                scip.getSolObjVal(best), lambda: solution_point(scip, best, self._variables)
            )

    def _tree_is_whole(self, event: Any) -> bool:
        """While SCIP frees open nodes, to restart or to end, it announces bounds that leave them out."""
        if self.model.getStage() != SCIP_STAGE.SOLVING:
            return False
        return event.getType() != SCIP_EVENTTYPE.DUALBOUNDIMPROVED or self.model.getDepth() == 0


class _Pool:
    """Finds the violated cuts of a list in one product, so that SCIP never has to load the rest."""

    def __init__(self, rows: Rows, columns: int) -> None:
        self.used = np.zeros(len(rows), dtype=bool)
        self._rows = rows
        self._matrix = rows.matrix(columns)
        self._least = _LEAST_EFFICACY * np.sqrt(self._matrix.power(2).sum(axis=1))

    def __call__(self, point: Floats) -> Rows:
        activity, lower, upper = self._matrix @ point, self._rows.lower, self._rows.upper
        violated = np.flatnonzero(np.maximum(activity - upper, lower - activity) > self._least)
        self.used[violated] = True
        return Rows.of(self._matrix[violated], lower[violated], upper[violated])
