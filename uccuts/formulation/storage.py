"""Stores of energy."""

from dataclasses import dataclass

import numpy as np

from uccuts.linear import Builder, Floats, Ints, Term, shifted
from uccuts.problem import Instance
from uccuts.problem.fields import by_period


@dataclass(frozen=True)
class StorageColumns:
    """Columns by [store, period]. A rate has a binary only where it needs one."""

    charge: Ints
    discharge: Ints
    charging: Ints
    discharging: Ints
    level: Ints
    spill: Ints
    balance: Ints  # rows
    rows: Ints  # all of theirs

    @property
    def columns(self) -> tuple[Ints, ...]:
        return self.charge, self.discharge, self.charging, self.discharging, self.level, self.spill


def add_storage(builder: Builder, instance: Instance) -> StorageColumns:
    def series(field: str, default: float = np.inf) -> Floats:
        return by_period((getattr(store, field) for store in instance.storage), instance.periods, default)

    def add_rate(name: str) -> tuple[Ints, Ints]:
        least, most = series(f"min_{name}"), series(f"max_{name}")
        rate = builder.columns(name, everywhere, 0, most, series(f"{name}_cost"))
        switched = exclusive | (least > 0)
        active = builder.columns(f"{name}_on", switched, 0, 1, integer=True)
        builder.rows(switched, [(1, rate), (-most, active)], upper=0)
        builder.rows(least > 0, [(1, rate), (-least, active)], lower=0)
        return rate, active

    exclusive, first_row = series("simultaneous") == 0, builder.row_count
    everywhere, t = np.ones_like(exclusive), np.arange(instance.periods)
    (charge, charging), (discharge, discharging) = add_rate("charge"), add_rate("discharge")
    builder.rows(exclusive, [(1, charging), (1, discharging)], upper=1)
    level = builder.columns(
        "level", everywhere, series("min_level"), series("max_level"), series("level_cost")
    )
    least, most = series("min_final_level", -np.inf), series("max_final_level")
    last, equal = t == t[-1], least == most  # a row that is priced must be an equation, or have one side
    builder.rows(last & np.isfinite(least), [(1, level)], least, np.where(equal, most, np.inf))
    builder.rows(last & np.isfinite(most) & ~equal, [(1, level)], upper=most)
    kept, hours = 1 - series("loss"), series("hours", instance.step_minutes / 60)
    cyclic, inflow = series("cyclic") == 1, series("inflow")
    carried = kept * series("initial_level") * (t == 0) * ~cyclic + hours * inflow
    before = np.where(cyclic, np.roll(level, 1, axis=1), shifted(level, -1))
    spill = builder.columns("spill", inflow > 0, 0, inflow, series("spill_cost"))
    flows: list[Term] = [
        (-hours * series("charge_efficiency"), charge),
        (hours / series("discharge_efficiency"), discharge),
        (hours, spill),
    ]
    balance = builder.rows(everywhere, [(1, level), (-kept, before), *flows], carried, carried)
    rows = np.arange(first_row, builder.row_count)
    return StorageColumns(charge, discharge, charging, discharging, level, spill, balance, rows)
