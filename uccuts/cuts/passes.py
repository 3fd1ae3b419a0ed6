"""The two passes of a separation over the whole fleet: score every place, then write the chosen rows.

A place is (unit, direction, kind, period). Its kind is 0 for the bounds on output and 1 for those on ramping,
and its cut is the most violated one of that kind. In direction 1, periods count from the end.
"""

import numpy as np
from numpy.typing import NDArray

from uccuts.cut_families import PAPERS
from uccuts.cuts.envelope import Limits, limits_of
from uccuts.cuts.output_bounds import output_row, separate_output
from uccuts.cuts.ramp_bounds import ramp_row, separate_ramp
from uccuts.jit import inlined, kernel
from uccuts.linear import ABSENT, Bools, Floats, Ints

Bytes = NDArray[np.int8]
FAMILIES = PAPERS
NOISE = 1e-9  # MW: a smaller excess or coefficient is rounding error


@inlined
def radius(unit: Limits) -> int:
    """No cut at period t names a period further from t."""
    return max(unit.reach + 1, unit.span)


@inlined
def is_calm(unit: Limits, x: Floats, y: Floats, t: int) -> bool:
    """Whether y is unchanged at t, and x keeps to its limit and its ramp.

    Where that holds throughout a cut's periods, the cut is a sum of those limits, and is not violated.
    """
    before = max(t - 1, 0)
    return y[t] == y[before] and max(x[t] - unit.high * y[t], x[t] - x[before] - unit.up * y[t]) <= NOISE


@inlined
def score_unit(
    unit: Limits, x: Floats, y: Floats, wanted: Bools, lags: Bools, scores: Floats, families: Bytes
) -> None:
    """Fill in [kind, period]. Of equally violated families, the one with the lowest number wins."""
    periods, near = len(y), radius(unit)
    restless = -periods - near  # the last period that is not calm, up to t + near
    for t in range(-near, periods):
        if t + near < periods and not is_calm(unit, x, y, t + near):
            restless = t + near
        if t < 0 or restless < t - near:
            continue
        for family in range(13, 23, 2):
            if not wanted[(family - 13) // 2]:
                continue
            if family < 19:
                kind, violation = 0, separate_output(family, unit, x, y, t, lags)[0]
            else:
                kind, violation = 1, separate_ramp(family, unit, x, y, t, lags, scores[1, t])[0]
            if violation > scores[kind, t] + NOISE:
                scores[kind, t], families[kind, t] = violation, family


@kernel
def score_fleet(
    table: Floats, x: Floats, y: Floats, wanted: Bools, lags: Bools, scores: Floats, families: Bytes
) -> None:
    """Raise each place's score from zero to its violation, and note its family's odd number.

    `wanted` [direction, family] says which families to separate.
    """
    for g in range(len(table)):
        for side in range(2):
            unit, step = limits_of(table[g, side]), 1 - 2 * side
            score_unit(
                unit, x[g, ::step], y[g, ::step], wanted[side], lags, scores[g, side], families[g, side]
            )


@inlined
def best_row(family: int, unit: Limits, x: Floats, y: Floats, t: int, lags: Bools, rhs: Floats) -> int:
    """Add the most violated row's right-hand side to `rhs`. Return its k, or 0 if it has no x[t-k]."""
    if family < 19:
        _, lift, size = separate_output(family, unit, x, y, t, lags)
        output_row(family, unit, t, lift, lags[:size], rhs)
        return 0
    _, k, m, size = separate_ramp(family, unit, x, y, t, lags, -np.inf)
    ramp_row(family, unit, t, k, m, lags[:size], rhs)
    return k


@kernel
def write_rows(
    table: Floats,
    point: tuple[Floats, Floats],
    columns: tuple[Ints, Ints, Floats],
    cuts: Ints,
    lags: Bools,
    rows: tuple[Ints, Ints, Floats],
) -> None:
    """For each of `cuts` (unit, direction, period, family, receiving unit), write a row `... <= 0`."""
    (x, y), (x_columns, y_columns, base), (start, index, value) = point, columns, rows
    periods, filled = y.shape[1], 0
    rhs = np.zeros(periods)
    for row in range(len(cuts)):
        g, side, t, family, receiver = cuts[row, 0], cuts[row, 1], cuts[row, 2], cuts[row, 3], cuts[row, 4]
        unit, step = limits_of(table[g, side]), 1 - 2 * side
        k = best_row(family, unit, x[g, ::step], y[g, ::step], t, lags, rhs)
        for seen in range(max(0, t - radius(unit)), min(periods, t + radius(unit) + 1)):
            period = periods - 1 - seen if side else seen
            of_x = 1.0 if seen == t else -1.0 if seen == t - k else 0.0
            of_y, rhs[seen] = of_x * base[receiver, period] - rhs[seen], 0.0
            for column, weight in ((x_columns[receiver, period], of_x), (y_columns[receiver, period], of_y)):
                if column != ABSENT and abs(weight) > NOISE:
                    index[filled], value[filled] = column, weight
                    filled += 1
        start[row + 1] = filled
