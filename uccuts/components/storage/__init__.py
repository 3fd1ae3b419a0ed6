"""Stores of energy. With h the hours of a period, and η the efficiencies:

    level[t] = (1 - loss) level[t-1] + h (η charge - discharge / η + inflow - spill)

Each rate is 0 or within its limits, and has a binary only where it needs one.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.base import Block, Chart, Component, Envelope, Injection, Port
from uccuts.components.periods import Blocks, resampled
from uccuts.components.schedule import Schedule
from uccuts.components.series import earlier_series, snapped, table
from uccuts.components.storage.record import Storage
from uccuts.errors import located
from uccuts.linear import Builder, Floats, Ints, Term, shifted, values

if TYPE_CHECKING:
    from uccuts.problem import Result

OPEN_ENDED = {"cyclic": False, "min_final_level": None, "max_final_level": None}
_LIMITS = ("cyclic", "min_final_level", "max_final_level", "min_level", "min_charge", "min_discharge")
_LIMITS_OF_SIZE = ("simultaneous", "max_level", "max_charge", "max_discharge")


class Stores(Component):
    """A schedule also has `first_level` [store, 1], the level before period 1 of a cyclic store."""

    name = result_field = term = label = "storage"
    record = Storage
    noun = "store"
    decisions = {"charge": "charge", "discharge": "discharge", "spill": "spill"}
    variables = ("charge", "discharge", "level")
    cost_fields = ("charge_cost", "discharge_cost", "level_cost", "spill_cost")
    limiting_fields = tuple((field,) for field in (*_LIMITS, *_LIMITS_OF_SIZE))
    layers = ("storage discharge", "storage charge")
    chart = Chart("Storage", "The level at the end of each period.", "MWh", "level")

    @property
    def hours(self) -> Floats:
        return self.series("hours", self.instance.step_minutes / 60)

    def add_to(self, builder: Builder) -> Block:
        exclusive = self.series("simultaneous") == 0
        charge, charging = self._add_rate(builder, "charge", exclusive)
        discharge, discharging = self._add_rate(builder, "discharge", exclusive)
        builder.rows(exclusive, [(1, charging), (1, discharging)], upper=1)
        level = self._add_level(builder)

        kept, hours, inflow = 1 - self.series("loss"), self.hours, self.series("inflow")
        spill = builder.columns("spill", inflow > 0, 0, inflow, self.series("spill_cost"))
        cyclic = self.series("cyclic") == 1
        level_before = np.where(cyclic, np.roll(level, 1, axis=1), shifted(level, -1))
        begins_here = (np.arange(self.periods) == 0) & ~cyclic
        given = np.where(begins_here, kept * self.series("initial_level"), 0) + hours * inflow
        terms: list[Term] = [
            (1, level),
            (-kept, level_before),
            (-hours * self.series("charge_efficiency"), charge),
            (hours / self.series("discharge_efficiency"), discharge),
            (hours, spill),
        ]
        rates = {"charge": charge, "discharge": discharge, "charging": charging, "discharging": discharging}
        return Block(
            columns=rates | {"level": level, "spill": spill},
            injections=[Injection(self.buses(), [(1.0, discharge), (-1.0, charge)])],
            state_rows=builder.rows(np.ones(level.shape, bool), terms, given, given),
        )

    def _add_rate(self, builder: Builder, name: str, exclusive: Any) -> tuple[Ints, Ints]:
        least, most = self.series(f"min_{name}"), self.series(f"max_{name}")
        rate = builder.columns(name, np.ones(most.shape, bool), 0, most, self.series(f"{name}_cost"))
        switched = exclusive | (least > 0)
        active = builder.columns(f"{name}_on", switched, 0, 1, integer=True)
        builder.rows(switched, [(1, rate), (-most, active)], upper=0)
        builder.rows(least > 0, [(1, rate), (-least, active)], lower=0)
        return rate, active

    def _add_level(self, builder: Builder) -> Ints:
        lowest, highest, cost = map(self.series, ("min_level", "max_level", "level_cost"))
        level = builder.columns("level", np.ones(cost.shape, bool), lowest, highest, cost)
        least, most = self.series("min_final_level", -np.inf), self.series("max_final_level")
        last, equal = np.arange(self.periods) == self.periods - 1, least == most
        builder.rows(last & np.isfinite(least), [(1, level)], least, np.where(equal, most, np.inf))
        builder.rows(last & np.isfinite(most) & ~equal, [(1, level)], upper=most)
        return level

    def envelope(self) -> Envelope:
        return Envelope.at_one_bus(
            Port(self.buses(), -self.series("max_charge"), self.series("max_discharge"))
        )

    def decided(self, block: Block, point: Floats) -> dict[str, Floats]:
        return super().decided(block, point) | {"first_level": values(point, block.columns["level"][:, -1:])}

    def integers(self, schedule: Schedule) -> Mapping[str, Floats]:
        rates = {"charging": schedule["charge"], "discharging": schedule["discharge"]}
        return {name: (rate > 1e-6).astype(float) for name, rate in rates.items()}

    def aggregated(self, blocks: Blocks) -> list[Any]:
        hours, kept = blocks.sums(self.hours), np.multiply.reduceat(1 - self.series("loss"), blocks.firsts, 1)
        least, most = (self.series(field)[:, blocks.lasts] for field in ("min_level", "max_level"))
        no_switches = {"min_charge": 0, "min_discharge": 0, "simultaneous": True}
        return [
            resampled(
                store,
                blocks.means,
                hours=hours[s],
                loss=1 - kept[s],
                min_level=least[s],
                max_level=most[s],
                **no_switches,
            )
            for s, store in enumerate(self.parts)
        ]

    def level_changes(self) -> tuple[Floats, Floats]:
        """[store, period]: the most MWh that the level can gain, and lose, but for its standing loss."""
        gain = self.series("max_charge") * self.series("charge_efficiency") + self.series("inflow")
        loss = self.series("max_discharge") / self.series("discharge_efficiency")
        return self.hours * gain, self.hours * loss

    def oddities(self) -> Iterator[tuple[str, str]]:
        for store in self.parts:
            if store.cyclic and store.initial_level:
                yield "cyclic", f"storage {store.name!r}: initial_level has no effect with cyclic"

    def _levels(self, schedule: Schedule) -> Floats:
        span = np.s_[:, : schedule["charge"].shape[1]]
        charged = schedule["charge"] * self.series("charge_efficiency")[span]
        discharged = schedule["discharge"] / self.series("discharge_efficiency")[span]
        levels = (charged - discharged + self.series("inflow")[span] - schedule["spill"]) * self.hours[span]
        kept = 1 - self.series("loss")
        cyclic = self.series("cyclic") == 1
        level = np.where(cyclic, schedule["first_level"], self.series("initial_level"))[:, 0]
        for t in range(levels.shape[1]):
            level = levels[:, t] = kept[:, t] * level + levels[:, t]
        return levels

    def to_result(self, schedule: Schedule) -> dict[str, Any]:
        rows = super().to_result(schedule)
        for store, levels in zip(self.parts, self._levels(schedule).tolist(), strict=True):
            spill = rows[store.name].pop("spill")
            rows[store.name] |= {"level": levels} | ({"spill": spill} if np.any(store.inflow) else {})
        return rows

    def from_result(self, result: "Result") -> dict[str, Floats]:
        rows, cyclic = self.results_in(result), {store.name for store in self.parts if store.cyclic}

        def series(key: str, given: Any, partial: bool) -> Floats:
            own = {name: rows[name].get(key) for name in given}
            return table(f"storage: {key}", own, self.names, self.periods, partial)

        return {
            "charge": series("charge", rows, False),
            "discharge": series("discharge", rows, False),
            "spill": series("spill", [name for name in rows if "spill" in rows[name]], True),
            "first_level": series("level", cyclic & rows.keys(), True)[:, -1:],
        }

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        return {
            name: [out - into for out, into in zip(store["discharge"], store["charge"], strict=True)]
            for name, store in cls.results_in(result).items()
        }

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        """A cyclic store returns to that level or, if the result's end is planned again, to its last one."""
        rows, stores = self.earlier(result), []
        for store in self.parts:
            with located(f"storage {store.name!r}"):
                levels = earlier_series("level", rows[store.name].get("level"), None)
            limits = np.ravel(store.min_level)[0], np.ravel(store.max_level)[0]
            first = snapped(levels[:periods][-1], *limits)
            replanned = periods is not None and periods + self.periods == len(levels)
            final = max(0.0, levels[-1]) if replanned else first
            ends = (
                {"cyclic": False, "min_final_level": final, "max_final_level": final} if store.cyclic else {}
            )
            stores.append(store.replace(initial_level=first, **ends))
        return stores
