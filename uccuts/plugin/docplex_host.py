"""A user's docplex model.

CPLEX has one slot for a generic callback, which the user may fill before or after `attach`. So ours goes in
only for the length of each solve, beside whatever is there by then.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial, wraps
from typing import Any

from cplex.callbacks import UserCutCallback
from docplex.mp.model import Model
from docplex.mp.operand import LinearOperand

from uccuts.callbacks.cplex import Callback, legacy_user_cuts, one_sided, user_cuts
from uccuts.callbacks.hook import Ledger, RowFinder
from uccuts.errors import InputError
from uccuts.linear import Rows
from uccuts.plugin.substitution import Linear


class DocplexHost:
    def __init__(self, model: Model) -> None:
        if not hasattr(model, "get_cplex"):
            raise InputError("model: expected a docplex.mp Model, found one for CP Optimizer")
        self._model = model
        self._engine = model.get_cplex()
        _check_slot(self._engine)

    def linear(self, expression: Any) -> Linear:
        if not isinstance(expression, LinearOperand):
            found = type(expression).__name__
            raise InputError(f"expected a docplex variable, a linear expression or a number, found {found}")
        if expression.model is not self._model:
            raise InputError("it has a variable of another model")
        linear = expression.to_linear_expr()
        return [(variable.index, value) for variable, value in linear.iter_terms()], linear.get_constant()

    def add_rows(self, rows: Rows) -> None:
        model, constraints = self._model, []
        for (columns, values), sense, side in zip(*one_sided(rows), strict=True):
            total = model.scal_prod(list(map(model.get_var_by_index, columns)), values)
            constraints.append(total <= side if sense == "L" else total >= side)
        model.add_constraints(constraints)

    def separate_with(self, separator: RowFinder, ledger: Ledger) -> None:
        hook = _Hook(self._engine, separator, ledger)
        for method in ("solve", "populate_solution_pool"):
            _surround(self._engine, method, hook.separating)
        # docplex logs any exception from its engine and returns no solution.
        for method in ("solve", "populate"):
            _surround(self._model, method, partial(_raising, ledger))


class _Hook:
    def __init__(self, engine: Any, separator: RowFinder, ledger: Ledger) -> None:
        self._engine = engine
        self._separator = separator
        self._ledger = ledger
        self._legacy = legacy_user_cuts(separator, ledger)

    @contextmanager
    def separating(self) -> Iterator[None]:
        engine = self._engine
        # Left from the last solve, since removing it then would have discarded the solution.
        if any(isinstance(callback, self._legacy) for callback in engine._env._callbacks):
            engine.unregister_callback(self._legacy)
        with _raising(self._ledger), self._ledger.guarding(stop=lambda: None):
            _check_slot(engine)
        if engine._env._callbacks:
            engine.register_callback(self._legacy)
        with _raising(self._ledger), nullcontext() if engine._env._callbacks else self._beside_generic():
            yield

    @contextmanager
    def _beside_generic(self) -> Iterator[None]:
        theirs = getattr(self._engine, "_genericcallback", None)
        contexts = self._engine._genericcontextmask if theirs is not None else 0
        handlers = [(contexts, theirs.invoke)] if theirs is not None else []
        Callback([*handlers, user_cuts(self._separator, self._ledger)], self._ledger).install(self._engine)
        try:
            yield
        finally:
            self._engine.set_callback(theirs, contexts)


def _surround(owner: Any, method: str, manager: Callable[[], AbstractContextManager[None]]) -> None:
    original = getattr(owner, method)

    @wraps(original)
    def surrounded(*args: Any, **kwargs: Any) -> Any:
        with manager():
            return original(*args, **kwargs)

    setattr(owner, method, surrounded)


@contextmanager
def _raising(ledger: Ledger) -> Iterator[None]:
    ledger.error = None
    yield
    ledger.raise_error()


def _check_slot(engine: Any) -> None:
    if any(isinstance(callback, UserCutCallback) for callback in engine._env._callbacks):
        raise InputError(
            "model: it has a legacy UserCutCallback, and CPLEX takes only one. "
            "Use a generic callback (model.get_cplex().set_callback), which runs beside ours"
        )
