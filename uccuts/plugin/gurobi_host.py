"""A user's gurobipy model."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from gurobipy import GRB, LinExpr, MLinExpr, Model, MVar, Var

from uccuts.callbacks.hook import Ledger, RowFinder, wants_round
from uccuts.errors import InputError
from uccuts.linear import Rows
from uccuts.plugin.substitution import Linear


class GurobiHost:
    """Its columns are only the variables that x and y name."""

    def __init__(self, model: Model) -> None:
        model.update()
        self._model, self._owned = model, model.getVars()
        self._columns: dict[int, int] = {}
        self._variables: list[Var] = []
        self._node, self._rounds, self._seconds = -1.0, 0, 0.0

    def linear(self, expression: Any) -> Linear:
        if isinstance(expression, MVar | MLinExpr) and expression.size == 1:
            expression = expression.item()
        if not isinstance(expression, Var | LinExpr):
            raise InputError(
                f"expected a gurobipy variable, a linear expression or a number, "
                f"found {type(expression).__name__}"
            )
        terms = LinExpr(expression)
        return [
            (self._column(terms.getVar(k)), terms.getCoeff(k)) for k in range(terms.size())
        ], terms.getConstant()

    def add_rows(self, rows: Rows) -> None:
        for row in self._inequalities(rows):
            self._model.addLConstr(*row)
        self._model.update()

    def separate_with(self, separator: RowFinder, ledger: Ledger) -> None:
        self._separator, self._ledger = separator, ledger
        self._model.setParam("PreCrush", 1)  # or Gurobi may drop the cuts

    def callback(self, model: Model, where: int) -> None:
        if where == GRB.Callback.POLLING:
            return
        seconds = model.cbGet(GRB.Callback.RUNTIME)
        if seconds < self._seconds:  # a new solve, which may never reach a node
            self._node, self._ledger.error = -1.0, None
        self._seconds = seconds
        if where != GRB.Callback.MIPNODE or model.cbGet(GRB.Callback.MIPNODE_STATUS) != GRB.OPTIMAL:
            return
        node = model.cbGet(GRB.Callback.MIPNODE_NODCNT)
        self._rounds = self._rounds + 1 if node == self._node else 0
        self._node = node
        if wants_round(int(node), self._rounds):
            with self._ledger.guarding(model.terminate), self._ledger.timing():
                for cut in self._inequalities(self._separator(np.array(model.cbGetNodeRel(self._variables)))):
                    model.cbCut(*cut)

    def _column(self, variable: Var) -> int:
        index = variable.index
        if not 0 <= index < len(self._owned) or not self._owned[index].sameAs(variable):
            raise InputError("it has a variable of another model")
        if index not in self._columns:
            self._columns[index] = len(self._variables)
            self._variables.append(variable)
        return self._columns[index]

    def _inequalities(self, rows: Rows) -> Iterator[tuple[LinExpr, str, float]]:
        values, variables = rows.value.tolist(), [self._variables[j] for j in rows.index]
        for (first, end), lower, upper in zip(pairwise(rows.start), rows.lower, rows.upper, strict=True):
            for sense, side in ((GRB.GREATER_EQUAL, lower), (GRB.LESS_EQUAL, upper)):
                if np.isfinite(side):
                    yield LinExpr(values[first:end], variables[first:end]), sense, float(side)
