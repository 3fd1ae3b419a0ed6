"""Taking values out of another tool's JSON, so that each message uses that tool's own key."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any, TypeVar

from uccuts.errors import InputError, located, suggestion
from uccuts.formats.notes import Notes
from uccuts.records import fields
from uccuts.records.fields import Values

Part = TypeVar("Part")
REQUIRED: Any = object()


class Entry:
    """One JSON object. It remembers which keys were asked for, so that the others can be reported."""

    def __init__(self, members: Any, notes: Notes, periods: int = 0) -> None:
        if not isinstance(members, dict):
            raise InputError(f"expected an object with named fields, found {reprlib.repr(members)}")
        self.members: dict[str, Any] = members
        self.notes = notes
        self.periods = periods
        self._known: set[str] = set()

    def has(self, key: str) -> bool:
        self._known.add(key)
        return self.members.get(key) is not None

    def get(self, key: str, check: Callable[[Any], Any], default: Any = REQUIRED) -> Any:
        """The checked value under `key`. Null counts as absent."""
        if not self.has(key):
            if default is not REQUIRED:
                return default
            nearest = suggestion(key, self.members.keys() - self._known).replace(
                "did you mean", "the nearest key is"
            )
            raise InputError(f"{key!r} is missing{nearest.replace('?)', ')')}")
        try:
            return check(self.members[key])
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None

    def number(self, key: str, default: Any = REQUIRED) -> Any:
        return self.get(key, fields.number, default)

    def amount(self, key: str, default: Any = REQUIRED) -> Any:
        return self.get(key, lambda value: fields.number(value, 0), default)

    def series(self, key: str, default: Any = REQUIRED) -> Any:
        return self.get(key, self.as_series, default)

    def amounts(self, key: str, default: Any = REQUIRED) -> Any:
        return self.get(key, lambda value: self.as_series(value, 0), default)

    def as_series(self, value: Any, least: float = -float("inf")) -> Values:
        return self.per_period(fields.series(value, least))

    def per_period(self, value: Any) -> Any:
        """`value`, which if it is a tuple must have an item for each period."""
        if isinstance(value, tuple) and len(value) != self.periods:
            raise InputError(f"it has {len(value)} values, but there are {self.periods} periods")
        return value

    def items(self, key: str, check: Callable[[Any], Any], default: Any = REQUIRED) -> Any:
        """The list under `key`, with each item checked."""
        return self.get(key, lambda value: list(_checked_items(value, check)), default)

    def child(self, members: Any) -> "Entry":
        return Entry(members, self.notes, self.periods)

    def names(self, key: str) -> Collection[str]:
        """The names of the parts in the section `key`."""
        return self.get(key, self.child).members.keys() if self.members.get(key) else ()

    def ordered(
        self, low: str, high: str, get: Callable[..., Any], default: Any = REQUIRED
    ) -> tuple[Any, Any]:
        """A lower and an upper limit, each taken with `get`. `default` is the lower one's."""
        least, most = get(low, default), get(high)
        if clash := fields.first_above(least, most):
            raise InputError(f"{low} {clash[0]:g} is above {high} {clash[1]:g}{clash[2]}")
        return least, most

    def parts(self, key: str, read: Callable[[str, "Entry"], Part], default: Any = REQUIRED) -> list[Part]:
        """Apply `read` to each name and object of the section `key`."""
        if self.members.get(key) == [] or (default is not REQUIRED and not self.has(key)):
            self.ignore(key)
            return []
        parts = []
        for name, members in self.get(key, self.child).members.items():
            with located(f"{key}: {name!r}"):
                entry = self.child(members)
                parts.append(read(name, entry))
            entry.note_unknown(f"{key}: ", repr(name))
        return parts

    def ignore(self, *keys: str) -> None:
        """Mark keys that have no bearing on the problem."""
        self._known.update(keys)

    def refuse(self, keys: Iterable[str], why: str) -> None:
        """Refuse any of `keys` whose value is not empty or zero."""
        for key in keys:
            if self.has(key) and self.members[key]:
                raise InputError(f"{key!r} is not supported: {why}")

    def note_unknown(self, place: str = "", case: str | None = None) -> None:
        for key in self.members:
            if key not in self._known:
                nearest = _nearest(key, frozenset(self._known))
                self.notes.add(f"{place}unknown key {key!r} is ignored{nearest}", case)


_nearest = lru_cache(maxsize=64)(suggestion)  # the same stray key tends to be in every unit


def one_of(known: Collection[str], noun: str, value: Any) -> str:
    if (name := fields.name(value)) not in known:
        raise InputError(f"unknown {noun} {name!r}{suggestion(name, known)}")
    return name


def _checked_items(value: Any, check: Callable[[Any], Any]) -> Iterator[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, found {reprlib.repr(value)}")
    for number, item in enumerate(value, 1):
        try:
            yield check(item)
        except ValueError as error:
            raise InputError(f"entry {number}: {error}") from None
