"""A row of the user's own."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from uccuts.components import registry
from uccuts.errors import InputError
from uccuts.records.fields import Amount, Name, Number, Series, Values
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
    output: Series | None = None
    on: Series | None = None
    starts: Series | None = None
    charge: Series | None = None
    discharge: Series | None = None
    level: Series | None = None
    flow: Series | None = None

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


class Constraint(Record):
    """min <= the sum of the terms <= max, in each period or over the horizon. Hard without a penalty."""

    _noun = "constraint"

    name: Name
    terms: tuple[Term, ...]
    min: Series | None = None
    max: Series | None = None
    over: Literal["period", "horizon"] = "period"
    penalty: Amount | None = None

    def _series(self) -> Iterator[tuple[str, int]]:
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
        self._check_equal_lengths()
        self._check_order("min", "max")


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


def size_of(constraint: Constraint) -> float:
    """Of its largest coefficient."""
    return max(float(np.abs(entry.coefficient).max()) for entry in entries_of(constraint))
