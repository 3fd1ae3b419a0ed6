"""Arrays whose first axis is a group of identical units."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from uccuts.linear import Floats, Ints


@dataclass(frozen=True)
class ByGroup:
    """Each field is such an array, a further ByGroup, or None where no unit has that data."""

    def take(self, groups: Ints) -> Self:
        taken: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, ByGroup):
                taken[field.name] = value.take(groups)
            else:
                taken[field.name] = None if value is None else value[groups]
        return type(self)(**taken)

    def arrays(self, *left_out: str) -> Iterator[NDArray]:
        for value in (getattr(self, field.name) for field in fields(self) if field.name not in left_out):
            if isinstance(value, ByGroup):
                yield from value.arrays()
            elif value is not None:
                yield value


def labelled(*arrays: Any) -> Ints:
    """A label for each place on the first axis, the same where every array agrees."""
    seen: dict[tuple[bytes, ...], int] = {}
    keys = (tuple(part.tobytes() for part in parts) for parts in zip(*arrays, strict=True))
    return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.int64)


def padded(rows: Sequence[Sequence[float] | Floats], fill: float) -> Floats:
    """Lists of any lengths as one array."""
    table = np.full((len(rows), max(map(len, rows), default=0)), fill)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table
