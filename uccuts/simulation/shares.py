"""What a window owes to the end of the horizon: its share of final levels and of sums over all periods.

A window is first asked for a fair share. If that leaves it no schedule, it is asked `leniently`.
"""

import numpy as np

from uccuts.linear import Floats
from uccuts.problem import Constraint, Instance, Storage
from uccuts.problem.buses import bus_loads
from uccuts.problem.constraint import entries_of, size_of
from uccuts.problem.fields import per_period

MISSED_SHARE = 1e5  # the penalty on it, for each unit of the variable with the largest coefficient


class FinalLevel:
    def __init__(self, store: Storage, instance: Instance, first: float) -> None:
        """`first` is the level before period 1."""
        self._first, self._periods = first, instance.periods
        self._least, self._most = (
            (first, first) if store.cyclic else (store.min_final_level, store.max_final_level)
        )
        self._corridor = self._reachable(store, instance)

    def _reachable(self, store: Storage, instance: Instance) -> Floats:
        """[period, (least, most)]: the levels from which the store's own limits let it end as it must."""

        def series(field: str, default: float = np.inf) -> Floats:
            return per_period(getattr(store, field), self._periods, default)

        hours, kept = series("hours", instance.step_minutes / 60), np.maximum(1 - series("loss"), 1e-12)
        gain = hours * (series("max_charge") * series("charge_efficiency") + series("inflow"))
        drain = hours * series("max_discharge") / series("discharge_efficiency")
        corridor = np.column_stack([series("min_level"), series("max_level")])
        least, most = self._least or 0.0, np.inf if self._most is None else self._most
        for t in range(self._periods - 1, -1, -1):
            corridor[t] = least, most = np.clip([least, most], *corridor[t])
            least, most = (least - gain[t]) / kept[t], (most + drain[t]) / kept[t]
        return corridor

    def at(self, end: int, leniently: bool) -> dict[str, float | None]:
        """The fields of a window that ends before period `end`. Its fair share lies on a straight line."""
        least, most = self._least, self._most
        if end < self._periods:
            low, high = corridor = self._corridor[end - 1]
            if least is not None and not leniently:
                low = np.clip(self._on_line(least, end), *corridor)
            if most is not None and not leniently:
                high = np.clip(max(most, self._on_line(most, end)), *corridor)
            least, most = float(low), float(max(low, high))
        return {"min_final_level": least, "max_final_level": most}

    def _on_line(self, final: float, end: int) -> float:
        return self._first + (final - self._first) * end / self._periods


class Budget:
    """A constraint over the horizon. What is left of it is shared by demand, times its coefficients' size."""

    def __init__(self, constraint: Constraint, instance: Instance) -> None:
        load = bus_loads(instance).sum(axis=0).clip(0)
        sizes = sum(np.abs(entry.coefficient) for entry in entries_of(constraint))
        self._weights, self.used = sizes * np.maximum(load, 1e-6 * (1 + load.mean())), 0.0

    def share(self, constraint: Constraint, periods: slice, leniently: bool) -> list[Constraint]:
        """The window's cut of the constraint with its own limits, unless it has no part in these periods."""
        own, later = self._weights[periods].sum(), self._weights[periods.stop :].sum()
        if not own and (later or periods.stop < len(self._weights)):
            return []
        fraction = own / (own + later) if later else 1.0
        limits = {"min": constraint.min, "max": constraint.max}
        changes = {
            side: fraction * (limit - self.used) for side, limit in limits.items() if isinstance(limit, float)
        }
        if leniently and later and constraint.penalty is None:
            changes["penalty"] = min(MISSED_SHARE / size_of(constraint), 1e12)
        return [constraint.replace(**changes)]
