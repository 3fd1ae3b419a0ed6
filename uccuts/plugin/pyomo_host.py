"""A user's Pyomo model. Pyomo has no callback that every solver takes, so the cuts come in rounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from uccuts.callbacks.hook import ROOT_ROUNDS, Ledger, RowFinder
from uccuts.errors import InputError, SolverError
from uccuts.linear import Floats, Rows
from uccuts.plugin.substitution import Linear

SLACK = 1e-4  # MW: a cut with more to spare at the last LP optimum is dropped


class PyomoHost:
    def __init__(self, model: Any, solver: Any) -> None:
        if not model.is_constructed():
            raise InputError("model: it is abstract, so attach to what its create_instance() returns")
        name = solver if solver is not None else "highs" if _is_quadratic(model) else "appsi_highs"
        self._model, self._solver = model, pyo.SolverFactory(name) if isinstance(name, str) else name
        if not self._solver.available(exception_flag=False):
            raise SolverError(f"solver: Pyomo cannot find {name!r}")
        if next(model.component_data_objects(pyo.Objective, active=True), None) is None:
            raise InputError("model: it has no objective yet, and the rounds of cuts need one")
        self._columns, self._rows = ComponentMap(), pyo.ConstraintList()

    def linear(self, expression: Any) -> Linear:
        if not hasattr(expression, "is_potentially_variable") or expression.is_indexed():
            raise InputError(
                f"expected a Pyomo variable, a linear expression or a number, "
                f"found {type(expression).__name__}"
            )
        fixed = [variable for variable in identify_variables(expression) if variable.fixed]
        for variable in fixed:
            variable.unfix()  # the cuts must outlast the fixing
        form = generate_standard_repn(expression, quadratic=False)
        for variable in fixed:
            variable.fix()
        if not form.is_linear():
            raise InputError(
                "expected a Pyomo variable, a linear expression or a number, found a nonlinear expression"
            )
        if any(variable.model() is not self._model.model() for variable in form.linear_vars):
            raise InputError("it has a variable of another model")
        columns = [self._columns.setdefault(variable, len(self._columns)) for variable in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), form.constant

    def separate_with(self, separator: RowFinder, ledger: Ledger) -> None:
        self._separator, self._ledger = separator, ledger
        self._model.add_component(unique_component_name(self._model, "uccuts"), self._rows)

    def add_rows(self, rows: Rows) -> None:
        variables = list(self._columns)
        terms = [value * variables[j] for value, j in zip(rows.value.tolist(), rows.index, strict=True)]
        for (first, end), *sides in zip(pairwise(rows.start), rows.lower, rows.upper, strict=True):
            lower, upper = (float(side) if np.isfinite(side) else None for side in sides)
            self._rows.add((lower, sum(terms[first:end]), upper))

    def run_rounds(self) -> None:
        """If the solver fails, the model is left as it was."""
        try:
            self._add_cuts()
        except BaseException as error:
            self._model.del_component(self._rows)
            if not isinstance(error, Exception):
                raise
            raise SolverError(
                f"the model's relaxation could not be solved: {type(error).__name__}: {error}; "
                "pass a `solver` that takes this model"
            ) from None
        finally:
            self._load()

    def _load(self) -> None:
        """A persistent solver of the older kind sees a change only when it is told."""
        if isinstance(self._solver, PersistentSolver):
            self._solver.set_instance(self._model)

    def _add_cuts(self) -> None:
        permanent = len(self._rows)
        with self._relaxed():
            for _ in range(ROOT_ROUNDS):
                if (point := self._lp_optimum()) is None:
                    return  # the user's own solve will say why
                with self._ledger.timing():
                    self.add_rows(cuts := self._separator(point))
                if not len(cuts):
                    break
            for key in list(self._rows)[permanent:]:
                if self._rows[key].slack() > SLACK:
                    del self._rows[key]

    def _lp_optimum(self) -> Floats | None:
        self._load()
        outcome = self._solver.solve(self._model, load_solutions=False)
        if not pyo.check_optimal_termination(outcome):
            return None
        if isinstance(self._solver, PersistentSolver):
            self._solver.load_vars()
        else:
            self._model.solutions.load_from(outcome)
        return np.array([variable.value or 0.0 for variable in self._columns])

    @contextmanager
    def _relaxed(self) -> Iterator[None]:
        saved = [
            (v, v.domain, v.lower, v.upper, v.value) for v in self._model.component_data_objects(pyo.Var)
        ]
        ordered_sets = list(
            self._model.component_data_objects(pyo.SOSConstraint, active=True)
        )  # of a Piecewise
        try:
            for each in ordered_sets:
                each.deactivate()
            for variable, *_ in saved:
                if variable.is_integer():
                    variable.domain, variable.bounds = pyo.Reals, variable.bounds
            yield
        finally:
            for each in ordered_sets:
                each.activate()
            for variable, domain, lower, upper, value in saved:
                if variable.domain is not domain:
                    variable.domain, variable.bounds = domain, (lower, upper)
                variable.set_value(value, skip_validation=True)


def _is_quadratic(model: Any) -> bool:
    objectives = model.component_data_objects(pyo.Objective, active=True)
    return any(
        objective.expr.polynomial_degree() == 2
        for objective in objectives
        if hasattr(objective.expr, "polynomial_degree")
    )
