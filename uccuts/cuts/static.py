"""The rows that need no point: the two-period hull (5)-(10), and the paper's pool of (13)-(22)."""

from collections.abc import Collection, Iterator

import numpy as np

from uccuts.cuts.envelope import Columns, Envelope, Limits, limits_of
from uccuts.cuts.output_bounds import largest_lift, output_row
from uccuts.cuts.passes import FAMILIES, radius
from uccuts.cuts.ramp_bounds import largest_m, ramp_row
from uccuts.cuts.stencil import Pool, Stencil, X, Y, alike, lay
from uccuts.linear import Floats, Ints, Rows


def two_period_rows(envelope: Envelope, columns: Columns) -> Rows:
    return two_period_hull(envelope, columns).rows


def two_period_hull(envelope: Envelope, columns: Columns) -> Pool:
    """Six rows for each unit and pair of periods. On reversed time these three are (5), (9) and (10):

    (6)  x[t] <= SU y[t] + (Cmax - SU) y[t-1]
    (7)  x[t] - x[t-1] <= (F + RU) y[t] - Cmin y[t-1]
    (8)  x[t] - x[t-1] <= SU y[t] - (SU - RU - F + Cmin) y[t-1]
    """
    units, one = np.arange(len(envelope.low)), np.ones_like(envelope.low)
    stencils = []
    for unit, back, numbers in ((envelope, -1, (6, 7, 8)), (envelope.mirrored(), 1, (5, 9, 10))):
        top = unit.floor + unit.up
        rows = (
            (one, 0 * one, -unit.start, unit.start - unit.high),
            (one, -one, -top, unit.low),
            (one, -one, -unit.start, unit.start - top + unit.low),
        )
        for number, row in zip(numbers, rows, strict=True):
            weights = np.column_stack(row)[:, None]
            stencils.append(Stencil(f"({number})", units, (X, X, Y, Y), (0, back, 0, back), weights))
    return lay(stencils, columns)


def pool(envelope: Envelope, columns: Columns, families: Collection[str] = FAMILIES) -> Pool:
    """Section 5.1's list: S is empty or full, and the other parameters are those that give facets.

    Members that only repeat (1e) or (5)-(10) are left out.
    """
    table = envelope.table(columns.y.shape[1])
    stencils = (
        _stencil(family, side, units, k, rhs)
        for units in alike(table[:, 0])
        for side in (0, 1)
        for rows in (_output_rows, _ramp_rows)
        for family, k, rhs in rows(limits_of.plain(table[units[0], side]))
        if f"({family + side})" in families
    )
    return lay(stencils, columns)


def _output_rows(unit: Limits) -> Iterator[tuple[int, int, Floats]]:
    """Each row's family, k (none here) and coefficients of y, with t in the middle."""
    t = radius.plain(unit)
    for family, first in ((13, 0), (15, 0), (17, 1)):
        lift = largest_lift.plain(family, unit)
        if family != 13 and not lift:
            continue  # without a lift, and with S full, (15) and (17) are members of (13)
        for s_max in range(min(first + unit.min_up - 1, unit.reach), unit.reach + 1):
            if s_max > 0 or family == 15:
                rhs = np.zeros(2 * t + 1)
                output_row.plain(family, unit, t, lift, np.arange(s_max + 1) >= first, rhs)
                yield family, 0, rhs


def _ramp_rows(unit: Limits) -> Iterator[tuple[int, int, Floats]]:
    t = radius.plain(unit)
    for k in range(1, unit.span + 1):
        # A full S holds 0, so (19) is then a facet only for k = 1, where it is (8).
        members = [(19, 0, 0)] if k > 1 else []
        for m in range(largest_m.plain(21, unit, k) + 1):
            members += [(21, m, size) for size in sorted({0, max(0, min(k, unit.min_up - m - 1))})]
        for family, m, size in members:
            rhs = np.zeros(2 * t + 1)
            ramp_row.plain(family, unit, t, k, m, np.ones(size, bool), rhs)
            yield family, k, rhs


def _stencil(family: int, side: int, units: Ints, k: int, rhs: Floats) -> Stencil:
    (used,) = rhs.nonzero()
    offsets = np.concatenate([[0, -k], used - len(rhs) // 2])
    weights = np.concatenate([[1, -1 if k else 0], -rhs[used]])
    return Stencil(
        f"({family + side})", units, [X, X] + [Y] * len(used), -offsets if side else offsets, weights
    )
