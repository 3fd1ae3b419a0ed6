"""A formulation as an ordinary docplex model, with an object and a name for each variable and row."""

import math
from typing import Any

import numpy as np
from docplex.mp.model import Model

from uccuts import cuts, solvers
from uccuts.callbacks.cplex import one_sided, pairs
from uccuts.callbacks.hook import Ledger
from uccuts.errors import InputError
from uccuts.formulation import Formulation, formulate
from uccuts.linear import ABSENT, Ints
from uccuts.modelling.changes import Change, FeasibleSet
from uccuts.modelling.solution import Solved, result_from
from uccuts.options import Options
from uccuts.plugin.docplex_host import DocplexHost
from uccuts.problem import Instance, Result
from uccuts.search.provers.hull_rows import with_hull_rows
from uccuts.separation.combined import Separator, pool_for, separator_for
from uccuts.solvers.base import Settings
from uccuts.solvers.cplex_engine import finite


class CommitmentModel(Model):
    """A copy of it has the rows and columns, but neither the callback nor what this class adds."""

    on: dict[str, list[Any]]  # a unit's name -> its status in each period, from 0
    output: dict[str, list[Any]]

    @classmethod
    def of(cls, instance: Instance, options: Options) -> "CommitmentModel":
        plain = formulate(instance, options.formulation)
        formulation = with_hull_rows(plain, options, solvers.load("highs"), Settings())
        model = cls("uccuts")
        model._build(formulation, options)
        model._hull_rows = len(formulation.model.rows) - len(plain.model.rows)
        return model

    def _build(self, formulation: Formulation, options: Options) -> None:
        self._formulation, self._options, self._ledger = formulation, options, Ledger()
        self._hull_rows = 0
        self._columns = self._add_columns()
        self.minimize(
            self.scal_prod(self._columns, formulation.model.cost.tolist()) + formulation.model.offset
        )
        self._add_rows()
        self._name_units()
        self._separator: Separator | None = None
        if options.formulation != "auto" or options.families:
            self._separator = separator_for(formulation, options, cuts.NODE)
        if self._separator:
            DocplexHost(self).separate_with(self._separator, self._ledger)
        if pool := pool_for(formulation, options):
            self.get_cplex().linear_constraints.advanced.add_user_cuts(*one_sided(pool.rows))
        self._as_built = FeasibleSet.of(self)
        self._solved: Solved | None = None

    def _add_columns(self) -> list[Any]:
        model = self._formulation.model
        is_binary = model.integer & (model.lower == 0) & (model.upper == 1)
        kinds = np.where(
            is_binary,
            self.binary_vartype,
            np.where(model.integer, self.integer_vartype, self.continuous_vartype),
        )
        columns = zip(kinds, finite(model.lower), finite(model.upper), model.column_names(), strict=True)
        return [self.var(kind, lower, upper, name) for kind, lower, upper, name in columns]

    def _add_rows(self) -> None:
        """docplex takes a row with two sides only by itself, so those come last."""
        model, plain, ranged = self._formulation.model, [], []
        sides = model.rows.lower.tolist(), model.rows.upper.tolist()
        for (columns, values), lower, upper, name in zip(
            pairs(model.rows), *sides, model.row_names(), strict=True
        ):
            total = (
                self.scal_prod([self._columns[j] for j in columns], values) if columns else self.linear_expr()
            )
            if lower == upper:
                plain.append((total == upper, name))
            elif math.isinf(lower):
                plain.append((total <= upper, name))
            elif math.isinf(upper):
                plain.append((total >= lower, name))
            else:
                ranged.append((lower, total, upper, name))
        self.add_constraints([row for row, _ in plain], [name for _, name in plain])
        for row in ranged:
            self.add_range(*row)

    def _name_units(self) -> None:
        units, names = self._formulation.units, self._formulation.parts.system.instance.unit_names

        def variables(columns: Ints) -> list[Any]:
            return [self.linear_expr() if column == ABSENT else self._columns[column] for column in columns]

        self.on = {name: variables(columns) for name, columns in zip(names, units.on, strict=True)}
        self.output = {}
        for name, above, bases in zip(names, units.above, units.base.tolist(), strict=True):
            terms = zip(variables(above), bases, self.on[name], strict=True)
            self.output[name] = [x + base * y if base else x for x, base, y in terms]
        if (profile := units.profile) is not None:
            for g, t in np.argwhere(profile != ABSENT).tolist():
                self.output[names[g]][t] = self.output[names[g]][t] + self._columns[profile[g, t]]

    def _has_our_objective(self) -> bool:
        model, objective = self._formulation.model, self.objective_expr
        if self.has_multi_objective() or not self.is_minimized() or objective.is_quad_expr():
            return False
        costs, linear = np.zeros(self.number_of_variables), objective.to_linear_expr()
        for variable, cost in linear.iter_terms():
            costs[variable.index] = cost
        ours = np.pad(model.cost, (0, len(costs) - len(model.cost)))
        return bool(np.array_equal(costs, ours)) and linear.get_constant() == model.offset

    def solve(self, **options: Any) -> Any:
        """docplex's own, after which the solution and the state of the model are kept for `result`."""
        self._solved = None
        solution = super().solve(**options)
        if self._ledger.error is None and self.solve_details is not None:
            self._solved = self._record(solution, self.solve_details)
        return solution

    def result(self) -> Result:
        """The last solution, verified against the instance.

        Its cost is the instance's own. The status and the bound are those of the model as it was solved, with
        any rows that you added. Raises InputError if it is unsolved, or if the solution breaks a rule.
        """
        if self._solved is None:
            raise InputError("the model has not been solved: call its solve() first")
        return result_from(self._formulation, self._options, self._solved)

    def _record(self, solution: Any, details: Any) -> Solved:
        change, notes = FeasibleSet.of(self).change_from(self._as_built), []
        bound = self._bound(solution, details)
        if not self._has_our_objective() and bound < math.inf:
            bound, notes = (
                -math.inf,
                ["the objective was changed, so there is no bound on the instance's cost"],
            )
        elif change == Change.EDITED and (self._separator or self._formulation.other_cuts):
            bound, notes = -math.inf, [f"{change.value}: the cuts may not hold for it, so there is no bound"]
        elif change != Change.NONE:
            notes = ["the model was changed: the status and the bound hold for it, not for the instance"]
        counts = dict(self._separator.counts) if self._separator else {}
        if self._hull_rows:
            counts["hull"] += self._hull_rows
        return Solved(
            np.array(solution.get_values(self._columns)) if solution else None,
            bound,
            gap=self.parameters.mip.tolerances.mipgap.get(),
            seconds=details.time,
            nodes=details.nb_nodes_processed,
            cuts=counts,
            status=details.status,
            changed=change != Change.NONE,
            notes=notes,
        )

    def _bound(self, solution: Any, details: Any) -> float:
        """On the model's own objective. Under a cutoff, "infeasible" only means that nothing is cheaper."""
        cutoff = self.get_cplex().parameters.mip.tolerances.uppercutoff.get()
        cutoff = cutoff if cutoff < 1e20 else math.inf
        if solution is None and "infeasible" in details.status and "limit" not in details.status:
            return cutoff
        if details.problem_type.startswith("MI"):
            return min(details.best_bound, cutoff) if abs(details.best_bound) < 1e20 else -math.inf
        return solution.objective_value if solution and details.status == "optimal" else -math.inf
