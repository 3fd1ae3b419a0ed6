"""A row of the user's own."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from uccuts.components import registry
from uccuts.errors import InputError
from uccuts.records.fields import AS_IS, Amount, Count, Floats, Ints, Name, Number, Series, Values, whole
from uccuts.records.record import Record


def term_kinds() -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each kind of part that a term may name: its list in an instance, and its variables."""
    kinds = {kind.term: (kind.name, kind.variables) for kind in registry.KINDS if kind.term}
    return kinds | {"line": ("lines", ("flow",))}


def term_variables() -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for _, names in term_kinds().values() for name in names))


class Term(Record):
    """One part, with the coefficients of its variables. A unit stands for the sum of its copies."""

    unit: Name | None = None
    renewable: Name | None = None
    storage: Name | None = None
    line: Name | None = None
    link: Name | None = None
    variable: Name | None = None
    output: Series | None = None
    on: Series | None = None
    starts: Series | None = None
    charge: Series | None = None
    discharge: Series | None = None
    level: Series | None = None
    flow: Series | None = None
    fuel: Series | None = None
    stops: Series | None = None
    reserve: Series | None = None
    value: Series | None = None
    previous: Series | None = None

    def _check(self) -> None:
        every = term_kinds()
        kinds = [kind for kind in every if getattr(self, kind) is not None]
        if len(kinds) != 1:
            raise InputError(f"a term names exactly one of {', '.join(every)}, not {len(kinds)}")
        known, given = (
            every[kinds[0]][1],
            [name for name in term_variables() if getattr(self, name) is not None],
        )
        if wrong := [name for name in given if name not in known] or not given:
            fault = f"it has no {wrong[0]!r}" if isinstance(wrong, list) else "there is no coefficient"
            raise InputError(f"{kinds[0]} {getattr(self, kinds[0])!r}: {fault}: give {' or '.join(known)}")


def _over(value: Any) -> Any:
    if isinstance(value, str) and value not in ("period", "horizon"):
        raise ValueError(f"expected 'period', 'horizon' or a number of periods, found {value!r}")
    return value if isinstance(value, str) else whole(value, least=1)


Over = Annotated[
    Literal["period", "horizon"] | int,
    PlainValidator(_over),
    AS_IS,
    WithJsonSchema({"anyOf": [{"enum": ["period", "horizon"]}, {"type": "integer", "minimum": 1}]}),
]


class Constraint(Record):
    """min <= the sum of the terms <= max, in each period, each so many, or all. Hard without a penalty."""

    _noun = "constraint"

    name: Name
    terms: tuple[Term, ...]
    min: Series | None = None
    max: Series | None = None
    over: Over = "period"
    penalty: Amount | None = None
    first_row: Count | None = None  # its periods, if fewer than `over` are left of it

    def _series(self) -> Iterator[tuple[str, int]]:
        if self.over == "period":  # otherwise, min and max have a value for each row
            yield from super()._series()
        for number, term in enumerate(self.terms, 1):
            yield from ((f"term {number} {field}", length) for field, length in term._series())

    def _check(self) -> None:
        if not self.terms:
            raise InputError("terms is empty")
        if self.min is None and self.max is None:
            raise InputError("give min, max or both")
        for field in ("min", "max"):
            if self.over == "horizon" and isinstance(getattr(self, field), tuple):
                raise InputError(f"{field} is a list, but a sum over the horizon takes one number")
        if self.first_row is not None and (isinstance(self.over, str) or self.first_row > self.over):
            raise InputError(f"first_row needs over to be a number of at least {self.first_row} periods")
        self._check_equal_lengths()
        if isinstance(self.min, tuple) and isinstance(self.max, tuple) and len(self.min) != len(self.max):
            raise InputError(f"max has {len(self.max)} values, but min has {len(self.min)}")
        self._check_order("min", "max")


class MergedConstraint(Constraint):
    """A constraint whose periods are blocks of the real ones, so that its rows differ in length.

    Users cannot write one.
    """

    ends: tuple[int, ...]


def row_ends(constraint: Constraint, periods: int) -> Ints:
    """The last period of each of its rows, counting from 0."""
    if isinstance(constraint, MergedConstraint):
        return np.array(constraint.ends)
    over = constraint.over
    length = over if isinstance(over, int) else 1 if over == "period" else periods
    return np.append(np.arange(constraint.first_row or length, periods, length), periods) - 1


def row_span(constraint: Constraint, periods: int, period: int) -> slice:
    """The periods of the row that holds this one."""
    ends = row_ends(constraint, periods)
    row = np.searchsorted(ends, period)
    return slice(int(ends[row - 1]) + 1 if row else 0, int(ends[row]) + 1)


def row_limits(constraint: Constraint, periods: int) -> tuple[Floats, Floats]:
    """The `min` and the `max` of each of its rows, infinite where there is none."""
    rows = len(row_ends(constraint, periods))
    least = np.full(rows, -np.inf if constraint.min is None else constraint.min, float)
    return least, np.full(rows, np.inf if constraint.max is None else constraint.max, float)


def spent(constraint: Constraint, used: float) -> Constraint:
    """With what is left of its first row's limits, once earlier periods have added so much to it."""
    changes: dict[str, Any] = {}
    for side in ("min", "max"):
        if isinstance(limit := getattr(constraint, side), tuple):
            changes[side] = limit[0] - used, *limit[1:]
        elif limit is not None:
            assert constraint.over == "horizon"
            changes[side] = limit - used
    return constraint.replace(**changes)


class Target(Constraint):
    """An equation whose two sides have their own costs, of which one may be negative.

    It gives a window of a simulation the value of what it leaves for later. Users cannot write one.
    """

    below: Number  # the cost of each 1 by which the sum falls short
    above: Number

    def _check(self) -> None:
        super()._check()
        assert self.min == self.max and self.penalty is not None and self.below + self.above >= 0


def penalties_of(constraint: Constraint) -> tuple[float, float]:
    """For each 1 below `min`, and for each 1 above `max`. They are infinite for a hard constraint."""
    if isinstance(constraint, Target):
        return constraint.below, constraint.above
    return (np.inf, np.inf) if constraint.penalty is None else (constraint.penalty, constraint.penalty)


class Entry(NamedTuple):
    kind: str
    part: str
    variable: str
    coefficient: Values


def entries_of(constraint: Constraint) -> Iterator[Entry]:
    """Each coefficient of each term."""
    kinds = term_kinds()
    for term in constraint.terms:
        kind = next(kind for kind in kinds if getattr(term, kind) is not None)
        for variable in kinds[kind][1]:
            if (coefficient := getattr(term, variable)) is not None:
                yield Entry(kind, getattr(term, kind), variable, coefficient)


def with_coefficients(constraint: Constraint, change: Callable[[str, Values], Any]) -> list[Term]:
    """Its terms, with `change` applied to the name and the coefficient of each variable."""
    variables = term_variables()
    return [
        term.replace(
            **{name: change(name, value) for name in variables if (value := getattr(term, name)) is not None}
        )
        for term in constraint.terms
    ]


def size_of(constraint: Constraint) -> float:
    """Of its largest coefficient."""
    return max(float(np.abs(entry.coefficient).max()) for entry in entries_of(constraint))
