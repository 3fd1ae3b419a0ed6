"""Linear sums with a value in each period, and the variables and constraints that are made of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uccuts.components.variable.record import Variable
from uccuts.errors import InputError
from uccuts.formats.egret.element import compact
from uccuts.problem import Constraint
from uccuts.records.fields import Floats

Key = tuple[str, str, str]  # as in a term: the kind of part, its name, and its variable


@dataclass(frozen=True)
class Sum:
    """Coefficients, and a constant, that are each a number or an array by period."""

    coefficients: dict[Key, Any] = field(default_factory=dict)
    constant: Any = 0.0

    __array_ufunc__ = None  # so that numpy leaves `array * sum` to us

    @classmethod
    def of(cls, kind: str, name: str, variable: str) -> "Sum":
        return cls({(kind, name, variable): 1.0})

    def __add__(self, other: "Sum | ArrayLike") -> "Sum":
        return total([self, other if isinstance(other, Sum) else Sum(constant=other)])

    def __sub__(self, other: Any) -> "Sum":
        return self + -1.0 * other

    def __rmul__(self, factor: Any) -> "Sum":
        scaled = {key: factor * coefficient for key, coefficient in self.coefficients.items()}
        return Sum(scaled, factor * self.constant)

    @property
    def previous(self) -> "Sum":
        """For a plain sum of variables, the same sum in the period before."""
        return Sum({(kind, name, "previous"): size for (kind, name, _), size in self.coefficients.items()})


def total(sums: Iterable[Sum]) -> Sum:
    coefficients: dict[Key, Any] = {}
    constant = 0.0
    for each in sums:
        constant = constant + each.constant
        for key, coefficient in each.coefficients.items():
            coefficients[key] = coefficients.get(key, 0.0) + coefficient
    return Sum(coefficients, constant)


class Rows:
    """The variables and constraints so far."""

    def __init__(self, periods: int) -> None:
        self.periods = periods
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []

    def variable(
        self, name: str, most: ArrayLike, cost: ArrayLike = 0.0, least: ArrayLike = 0.0, **further: Any
    ) -> Sum:
        """A new variable, or an empty sum if it could only ever be 0."""
        if not (np.any(most) or further.get("initial_value")):
            return Sum()
        series = {"min": least, "max": most, "linear_cost": cost}
        given = {key: compact(self._spread(values)) for key, values in series.items() if np.any(values)}
        self.variables.append(Variable(name=name, **{"max": 0.0} | given | further))
        return Sum.of("variable", name, "value")

    def at_most(self, name: str, left: Sum, right: Sum | ArrayLike) -> None:
        self.within(name, left - right, -np.inf, 0.0)

    def within(
        self, name: str, row: Sum, least: ArrayLike, most: ArrayLike, penalty: float | None = None
    ) -> None:
        """least <= row <= most in each period, where an infinite limit is none."""
        sides = {"min": self._spread(least) - row.constant, "max": self._spread(most) - row.constant}
        sides = {side: limit for side, limit in sides.items() if np.isfinite(limit).any()}
        if all(np.isfinite(limit).all() for limit in sides.values()):
            self._add(name, row, sides, penalty)
            return
        for side, limit in sides.items():  # in a period without this limit, the row says that 0 is 0
            holds = np.isfinite(limit)
            self._add(f"{name}: {side}", holds * row, {side: np.where(holds, limit, 0.0)}, penalty)

    def _add(self, name: str, row: Sum, sides: dict[str, Floats], penalty: float | None) -> None:
        by_part: dict[tuple[str, str], dict[str, Any]] = {}
        for (kind, part, variable), coefficient in row.coefficients.items():
            if np.any(coefficient):
                by_part.setdefault((kind, part), {kind: part})[variable] = compact(self._spread(coefficient))
        if not by_part and (np.any(sides.get("min", 0) > 0) or np.any(sides.get("max", 0) < 0)):
            raise InputError("it limits nothing that is in service, and its limits exclude 0")
        if by_part and sides:
            given: dict[str, Any] = {side: compact(limit) for side, limit in sides.items()}
            given |= {} if penalty is None else {"penalty": penalty}
            self.constraints.append(Constraint(name=name, terms=list(by_part.values()), **given))

    def _spread(self, values: ArrayLike) -> Floats:
        return np.full(self.periods, values, dtype=float)
