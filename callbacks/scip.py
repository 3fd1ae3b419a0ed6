"""SCIP's plugins: a separator for cuts at every node, and a constraint handler for lazy rows."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Expr, ExprCons, Model, Sepa, Variable
from pyscipopt.scip import Term

from uccuts.callbacks.hook import Ledger, RowFinder, wants_round
from uccuts.linear import Floats, Rows

INFINITY = 1e20
_FIRST = 100_000  # a priority above that of SCIP's own separators
_LAST = -9_000_000  # a priority below that of SCIP's own constraint handlers

Answer = dict[str, Any]


class UserCuts(Sepa):
    """Adds the separator's cuts, as globally valid, at every node. Column j is `variables[j]`."""

    def __init__(self, separator: RowFinder, variables: Sequence[Variable], ledger: Ledger) -> None:
        self._separator = separator
        self._variables = variables
        self._ledger = ledger

    def install(self, model: Model, name: str) -> None:
        model.includeSepa(self, name, "unit commitment cuts", priority=_FIRST, freq=1)

    def sepainitsol(self) -> None:
        # Set this late because `setSeparating`, which is meant for SCIP's own cuts, also reaches plugins.
        self.model.setParam(f"separating/{self.name}/freq", 1)
        self.model.setParam(f"separating/{self.name}/expbackoff", 1)  # or else only depths 1, 4, 16, ...

    def sepaexeclp(self) -> Answer:
        result = SCIP_RESULT.DIDNOTRUN
        with self._guarding(), self._ledger.timing():
            if wants_round(self.model.getDepth(), self.model.getNSepaRounds()):
                point = np.fromiter(map(Variable.getLPSol, self._variables), float, len(self._variables))
                result = self._add(self._separator(point))
        return {"result": result}

    def _guarding(self) -> AbstractContextManager[None]:
        return guarding(self.model, self._ledger)

    def _add(self, cuts: Rows) -> int:
        model, value = self.model, cuts.value.tolist()
        variables = list(map(self._variables.__getitem__, cuts.index.tolist()))
        add_term = model.addVarToRow
        for (first, end), lower, upper in _spans(cuts):
            row = model.createEmptyRowSepa(self, self.name, lower, upper, local=False)
            model.cacheRowExtensions(row)
            for entry in range(first, end):
                add_term(row, variables[entry], value[entry])
            model.flushRowExtensions(row)
            infeasible = model.addCut(row)
            model.releaseRow(row)
            if infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED if len(cuts) else SCIP_RESULT.DIDNOTFIND


class LazyRows(Conshdlr):
    """Rejects each solution that violates some of the finder's rows, and adds those to the model."""

    def __init__(self, finder: RowFinder, variables: Sequence[Variable], ledger: Ledger) -> None:
        self._finder = finder
        self._variables = variables
        self._terms = [Term(variable) for variable in variables]
        self._ledger = ledger
        self._added: set[tuple] = set()
        self._waiting: dict[tuple, ExprCons] = {}  # found in a check, during which SCIP takes no constraints

    def install(self, model: Model) -> None:
        model.includeConshdlr(
            self,
            "lazy_rows",
            "rows on demand",
            enfopriority=_LAST,
            chckpriority=_LAST,
            sepafreq=1,
            needscons=False,
        )
        # Both would draw conclusions from a model that is not the whole problem.
        model.setParam("misc/allowstrongdualreds", False)
        model.setParam("misc/usesymmetry", 0)

    def conslock(self, constraint: None, kind: int, positive: int, negative: int) -> None:
        """A row to come may stop any variable from moving either way."""
        for variable in map(self.model.getTransformedVar, self._variables):
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def conscheck(self, constraints: list, solution: Any, *flags: bool) -> Answer:
        return {"result": SCIP_RESULT.FEASIBLE if self._accepts(solution) else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, constraints: list, useful: int, infeasible: bool, *flags: bool) -> Answer:
        accepted = not infeasible and self._accepts(None)
        if self._add_waiting():
            return {"result": SCIP_RESULT.CONSADDED}
        return {"result": SCIP_RESULT.FEASIBLE if accepted else SCIP_RESULT.INFEASIBLE}

    consenfops = consenfolp

    def conssepalp(self, constraints: list, useful: int) -> Answer:
        return {"result": SCIP_RESULT.CONSADDED if self._add_waiting() else SCIP_RESULT.DIDNOTFIND}

    def _accepts(self, solution: Any) -> bool:
        """Whether the finder has no row against `solution`, but for rows that SCIP has and checks itself.

        Rejecting those again, on a tolerance tighter than SCIP's, would never end.
        """
        with guarding(self.model, self._ledger):
            rows = self._finder(solution_point(self.model, solution, self._variables))
            found = zip(_keys(rows), constraints(rows, self._terms), strict=True)
            missing = {key: constraint for key, constraint in found if key not in self._added}
            self._waiting |= missing
            return not missing
        return False

    def _add_waiting(self) -> bool:
        waiting, self._waiting = self._waiting, {}
        for constraint in waiting.values():
            self.model.addCons(constraint)
        self._added.update(waiting)
        return bool(waiting)


def stop(model: Model) -> None:
    """End the solve, from any thread and in any stage. `interruptSolve` fails in some stages."""
    model.setParam("limits/time", 0)


def guarding(model: Model, ledger: Ledger) -> AbstractContextManager[None]:
    return ledger.guarding(lambda: stop(model))


def solution_point(model: Model, solution: Any, variables: Sequence[Variable]) -> Floats:
    """The values in `solution`, or at the current node if that is None."""
    return np.array([model.getSolVal(solution, variable) for variable in variables], dtype=float)


def constraints(rows: Rows, terms: Sequence[Term]) -> Iterator[ExprCons]:
    """The rows in the form that `addCons` takes. Column j is `terms[j]`."""
    entries = list(zip(map(terms.__getitem__, rows.index.tolist()), rows.value.tolist(), strict=True))
    for (first, end), lower, upper in _spans(rows):
        yield ExprCons(Expr(dict(entries[first:end])), lower, upper)


def _spans(rows: Rows) -> Iterator[tuple[tuple[int, int], float, float]]:
    lower, upper = (side.clip(-INFINITY, INFINITY).tolist() for side in (rows.lower, rows.upper))
    return zip(pairwise(rows.start.tolist()), lower, upper, strict=True)


def _keys(rows: Rows) -> Iterator[tuple]:
    for (first, end), lower, upper in _spans(rows):
        yield rows.index[first:end].tobytes(), rows.value[first:end].tobytes(), lower, upper
