"""A column for the fuel that a unit burns in a period.

It lies between the convex curve and its chord. That is exact where every constraint prefers less fuel.
Elsewhere binaries hold it to the curve.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.thermal.columns import UnitColumns
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.fuel.burn import Burn
from uccuts.components.thermal.pieces import add_ordered_pieces
from uccuts.linear import ABSENT, Builder, Ints, Term


def add_fuel(builder: Builder, fleet: Fleet, burn: Burn, units: UnitColumns, from_off: Ints) -> UnitColumns:
    """`from_off` has the columns of the starts that burn fuel."""
    count, least, most = fleet.count[:, None], fleet.least, np.maximum(fleet.least, fleet.most)
    where = burn.counted[:, None] & (units.on != ABSENT)
    fuel = builder.columns("fuel", where, *(count * side for side in burn.range(least, most)))
    running: list[Term] = [(1, fuel), (-burn.at_start[:, None], from_off)]

    def less_line(intercept: np.ndarray, slope: np.ndarray) -> list[Term]:
        return [*running, (-intercept - slope * units.base, units.on), (-slope, units.above)]

    loose = where & ~burn.exact[:, None]
    bent = loose & burn.bent[:, None]
    builder.rows(loose, less_line(*burn.chord(least, most)), np.where(bent, -np.inf, 0), 0, name="fuel")
    is_own_line = np.column_stack([burn.bent, np.isfinite(burn.bends)])
    for line in range(burn.slopes.shape[1]):
        terms = less_line(burn.intercepts[:, [line]], burn.slopes[:, [line]])
        builder.rows(bent & is_own_line[:, [line]], terms, lower=0)
    units = replace(units, fuel=fuel)
    if not burn.exact.any():
        return units

    exact = where & burn.exact[:, None]
    knots = np.concatenate([least[None], np.clip(burn.bends.T[..., None], least, most), most[None]])
    names = "fuel_piece", "fuel_filled"
    pieces, filled = add_ordered_pieces(builder, names, exact, units.on, count, np.diff(knots, axis=0), 0.0)
    builder.rows(exact, [(1, pieces), (-1, units.above), (least - units.base, units.on)], 0, 0)
    on_curve: list[Term] = [(-burn.running(least), units.on), (-burn.slopes.T[..., None], pieces)]
    builder.rows(exact, [*running, *on_curve], 0, 0, name="fuel")
    return units.with_thresholds(filled, knots[1:])
