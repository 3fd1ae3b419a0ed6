"""Prohibited zones. A binary b[k] for each says whether the output x lies beyond it:

    on >= b[1] >= b[2] >= ...,    Σ_k lowest[k] (b[k] - b[k+1]) <= x <= Σ_k highest[k] (b[k] - b[k+1])

where b[0] is `on`, and k counts the ranges that the zones leave.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from uccuts.components.thermal.groups import ByGroup, padded
from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Term

if TYPE_CHECKING:
    from uccuts.problem import Instance


@dataclass(frozen=True)
class Zones(ByGroup):
    """[group, zone] in MW: in order, apart from each other, and infinite where a unit has fewer."""

    begins: Floats
    ends: Floats

    @classmethod
    def of(cls, instance: "Instance") -> "Zones | None":
        zones = [_merged(unit.prohibited_zones) for unit in instance.units]
        if not any(zones):
            return None
        return cls(*(padded([[zone[side] for zone in own] for own in zones], np.inf) for side in (0, 1)))

    @property
    def present(self) -> Bools:
        return np.isfinite(self.begins[:, 0])

    @property
    def middles(self) -> Floats:
        """[zone, group, 1]"""
        return (self.begins + self.ends).T[..., None] / 2

    def add_to(self, builder: Builder, on: Ints, output: Sequence[Term], least: Floats, most: Floats) -> Ints:
        """Returns the binaries [zone, group, period]."""
        begins, ends = self.begins.T[..., None], self.ends.T[..., None]
        where = ((begins < most) & (ends > least)).any(axis=0) & (on != ABSENT)
        beyond = builder.columns("beyond_zone", where & (begins < most), 0, 1, integer=True)
        reached = np.concatenate([on[None], beyond])
        builder.rows(beyond != ABSENT, [(1, beyond), (-1, reached[:-1])], upper=0)
        lowest = np.concatenate([least[None], np.where(beyond == ABSENT, 0, np.maximum(ends, least))])
        highest = np.concatenate([np.minimum(begins, most), most[None]])
        builder.rows(where, [*output, (-np.diff(lowest, axis=0, prepend=0), reached)], lower=0)
        builder.rows(where, [*output, (-np.diff(highest, axis=0, prepend=0), reached)], upper=0)
        return beyond


def _merged(zones: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Zones that only touch stay apart, as the output at which they meet is allowed."""
    merged: list[tuple[float, float]] = []
    for begin, end in sorted(zones):
        if merged and begin < merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif begin < end:
            merged.append((begin, end))
    return merged
