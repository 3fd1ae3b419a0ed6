"""The units of Problem 1 of Tian, Pan and Li: (1b)-(1i), with one binary for each unit and period."""

import numpy as np

from uccuts.components.thermal.paper.units import PaperUnits
from uccuts.linear import ABSENT, Builder, Ints, shifted


def add_rules(builder: Builder, units: PaperUnits, y: Ints) -> None:
    """(1b), (1c), (1h) and (1i). `y` is by [unit, 1 + period]. The empty rows k = t are left out."""
    now, before = y[:, 1:], y[:, :-1]
    has_previous = before != ABSENT
    for ahead in range(1, min(now.shape[1], max(units.min_up.max(), units.min_down.max()))):
        later = shifted(now, ahead)
        within = has_previous & (later != ABSENT)
        builder.rows(within & (ahead < units.min_up), [(-1, before), (1, now), (-1, later)], upper=0)
        builder.rows(within & (ahead < units.min_down), [(1, before), (-1, now), (1, later)], upper=1)
    for name, cost in (("u", units.startup_cost), ("v", -units.shutdown_cost)):
        paid = builder.columns(name, np.ones_like(has_previous), cost=1)
        builder.rows(has_previous, [(cost, now), (-cost, before), (-1, paid)], upper=0)
