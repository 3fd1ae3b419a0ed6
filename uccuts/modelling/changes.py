"""What the user has changed in a docplex model, read from its CPLEX engine."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from uccuts.linear import Floats


class Change(Enum):
    NONE = "none"
    RESTRICTED = "rows, columns or tighter bounds were added"
    EDITED = "a row or bound of ours was edited or removed, so the model may allow more"


@dataclass(frozen=True)
class FeasibleSet:
    rows: frozenset[tuple[Any, ...]]
    lower: Floats
    upper: Floats
    types: list[str]
    other_rows: int  # those that are not linear

    @classmethod
    def of(cls, model: Any) -> "FeasibleSet":
        engine = model.get_cplex()
        rows, columns = engine.linear_constraints, engine.variables
        terms = (tuple(sorted(zip(row.ind, row.val, strict=True))) for row in rows.get_rows())
        linear = zip(terms, rows.get_senses(), rows.get_rhs(), rows.get_range_values(), strict=True)
        others = (
            engine.indicator_constraints,
            engine.quadratic_constraints,
            engine.SOS,
            engine.pwl_constraints,
        )
        listed = rows.advanced.get_num_lazy_constraints() + rows.advanced.get_num_user_cuts()
        return cls(
            frozenset(linear),
            np.array(columns.get_lower_bounds()),
            np.array(columns.get_upper_bounds()),
            [variable.vartype.cplex_typecode for variable in model.iter_variables()],
            listed + sum(each.get_num() for each in others),
        )

    def change_from(self, built: "FeasibleSet") -> Change:
        size = len(built.types)
        lower, upper = self.lower[:size], self.upper[:size]
        within = (lower >= built.lower).all() and (upper <= built.upper).all()
        if not (within and self.rows >= built.rows and self.types[:size] == built.types):
            return Change.EDITED
        same_columns = np.array_equal(self.lower, built.lower) and np.array_equal(self.upper, built.upper)
        same = same_columns and self.rows == built.rows and self.other_rows == built.other_rows
        return Change.NONE if same else Change.RESTRICTED
