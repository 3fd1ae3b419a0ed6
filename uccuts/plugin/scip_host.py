"""A user's PySCIPOpt model."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from pyscipopt import SCIP_STAGE, Expr, Model, Variable
from pyscipopt.scip import Term

from uccuts.callbacks.hook import Ledger, RowFinder
from uccuts.callbacks.scip import UserCuts, constraints
from uccuts.errors import InputError
from uccuts.linear import Rows
from uccuts.plugin.substitution import Linear


class ScipHost:
    """Its columns are only the variables that x and y name, since each costs a call at every node."""

    def __init__(self, model: Model) -> None:
        if model.getStage() != SCIP_STAGE.PROBLEM:
            raise InputError(
                "model: it has been solved or presolved, so call model.freeTransform() before attach"
            )
        self._model = model
        self._owned = {variable.ptr() for variable in model.getVars()}
        self._columns: dict[int, int] = {}
        self._variables: list[Variable] = []

    def linear(self, expression: Any) -> Linear:
        if not isinstance(expression, Expr) or expression.degree() > 1:
            found = "a nonlinear expression" if isinstance(expression, Expr) else type(expression).__name__
            raise InputError(f"expected a PySCIPOpt variable, a linear expression or a number, found {found}")
        terms = [(self._column(term[0]), value) for term, value in expression.terms.items() if len(term)]
        return terms, expression.terms.get(Term(), 0.0)

    def add_rows(self, rows: Rows) -> None:
        for constraint in constraints(rows, list(map(Term, self._variables))):
            self._model.addCons(constraint, initial=False, removable=True)  # most never bind

    def separate_with(self, separator: RowFinder, ledger: Ledger) -> None:
        taken = self._model.getParams()
        names = (f"uccuts{number or ''}" for number in count())
        name = next(name for name in names if f"separating/{name}/freq" not in taken)
        _LoudUserCuts(separator, self._variables, ledger).install(self._model, name)

    def _column(self, variable: Variable) -> int:
        key = variable.ptr()
        if key not in self._owned:
            raise InputError("it has a variable of another model")
        if key not in self._columns:
            self._columns[key] = len(self._variables)
            self._variables.append(variable)
        return self._columns[key]


class _LoudUserCuts(UserCuts):
    """No code of ours runs after the user's `optimize`, so an exception must make that call itself fail."""

    def sepainit(self) -> None:
        self._ledger.error = None

    @contextmanager
    def _guarding(self) -> Iterator[None]:
        with self._ledger.guarding(lambda: None):
            yield
        self._ledger.raise_error()  # PySCIPOpt prints its traceback and has SCIP give up
