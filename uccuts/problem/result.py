"""What a solve returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.problem import fields
from uccuts.problem.instance import Instance
from uccuts.problem.schedule import Schedule

if TYPE_CHECKING:
    import pandas

Status = Literal["optimal", "time_limit", "interrupted", "infeasible"]
ByName = dict[str, list[float]]


class UnitSchedule(TypedDict):
    on: list[int]
    output: list[float]
    reserve: NotRequired[ByName]


class StorageSchedule(TypedDict):
    charge: list[float]
    discharge: list[float]
    level: list[float]


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    phase: str
    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / max(1.0, abs(objective))


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified schedule with its cost and a proven bound, or the reason that there is none."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    nodes: int = 0
    user_cuts: int = 0
    solver: str = ""
    formulation: str = ""
    method: str = ""
    reason: str | None = None  # why there is no schedule
    notes: list[str] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)  # parts that add up to the objective
    cuts: dict[str, int] = field(default_factory=dict)  # family -> cuts added
    timings: dict[str, float] = field(default_factory=dict)  # phase -> seconds
    size: dict[str, int] = field(default_factory=dict)  # variables, binaries and rows of the last model
    units: dict[str, UnitSchedule] = field(default_factory=dict, repr=False)
    renewables: ByName = field(default_factory=dict, repr=False)
    storage: dict[str, StorageSchedule] = field(default_factory=dict, repr=False)
    price_sensitive_loads: ByName = field(default_factory=dict, repr=False)
    shed: ByName = field(default_factory=dict, repr=False)  # only buses that shed; "system" without a network
    shortfall: ByName = field(default_factory=dict, repr=False)  # only reserves that fall short
    overflow: ByName = field(default_factory=dict, repr=False)  # only lines that exceed a soft limit
    flows: ByName = field(default_factory=dict, repr=False)
    prices: list[float] | ByName | None = field(default=None, repr=False)
    reserve_prices: ByName = field(default_factory=dict, repr=False)
    # [seconds, best cost, bound] at each improvement
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    instance: Instance | None = field(default=None, repr=False)

    def to_frame(self) -> "pandas.DataFrame":
        """The schedule with one row per unit and period: unit, period (from 1), on, output and reserve."""
        import pandas

        rows = [
            (name, t + 1, bool(on), output, sum(held[t] for held in unit.get("reserve", {}).values()))
            for name, unit in self.units.items()
            for t, (on, output) in enumerate(zip(unit["on"], unit["output"], strict=True))
        ]
        return pandas.DataFrame(rows, columns=["unit", "period", "on", "output", "reserve"])

    def _commitment(self, instance: Instance) -> fields.Bools:
        """[unit, period]. Raises InputError unless it fits the instance's names and periods."""
        if not self.units and not self.renewables:
            raise InputError(f"the result holds no schedule (its status is {self.status})")
        names, states = instance.unit_names, {name: unit.get("on") for name, unit in self.units.items()}
        on = _table("units: on", states, names, instance.periods, False)
        for g, t in np.argwhere((on != 0) & (on != 1))[:1]:
            raise InputError(f"units: on: {names[g]!r}: period {t + 1}: expected 0 or 1, found {on[g, t]:g}")
        return on.astype(bool)

    def _schedule(self, instance: Instance) -> Schedule:
        """The decisions as arrays. Raises InputError unless they fit the instance's names and periods."""

        def table(place: str, rows: Mapping[str, Any], names: Iterable[str], partial: bool = False) -> Any:
            return _table(place, rows, list(names), instance.periods, partial)

        def part(place: str, rows: Mapping[str, Any], key: str, parts: Iterable[str]) -> Any:
            return table(f"{place}: {key}", {name: row.get(key) for name, row in rows.items()}, parts)

        names, products = instance.unit_names, [reserve.name for reserve in instance.reserves]
        on, stores = self._commitment(instance), [store.name for store in instance.storage]
        held = [
            table(f"{name!r}: reserve", self.units[name].get("reserve", {}), products, True) for name in names
        ]
        flexible = (load.name for load in instance.price_sensitive_loads)
        return Schedule(
            on=on,
            output=part("units", self.units, "output", names),
            reserve=np.reshape(held, (len(names), len(products), instance.periods)).transpose(1, 0, 2),
            renewable=table("renewables", self.renewables, (unit.name for unit in instance.renewables)),
            charge=part("storage", self.storage, "charge", stores),
            discharge=part("storage", self.storage, "discharge", stores),
            served=table("price_sensitive_loads", self.price_sensitive_loads, flexible),
            shed=table("shed", self.shed, instance.buses or ["system"], True),
        )


def _table(
    place: str, rows: Mapping[str, Any], names: list[str], periods: int, partial: bool
) -> fields.Floats:
    """Named series as an array [name, period]. With `partial`, an absent name has zeros."""
    for name in rows.keys() - set(names):
        raise InputError(f"{place}: the instance has no {name!r}{suggestion(name, names)}")
    table = np.zeros((len(names), periods))
    for index, name in enumerate(names):
        if name not in rows:
            if partial:
                continue
            raise InputError(f"{place}: {name!r} is missing")
        try:
            values = fields.number_list(rows[name])
        except ValueError as error:
            raise InputError(f"{place}: {name!r}: {error}") from None
        if len(values) != periods:
            raise InputError(
                f"{place}: {name!r} has {len(values)} values, but the instance has {periods} periods"
            )
        table[index] = values
    return table
