"""Stores of energy. With h the hours of a period, and η the efficiencies:

    level[t] = (1 - loss) level[t-1] + h (η charge - discharge / η + inflow - spill) + arrivals

Each rate is 0 or within its limits, and has a binary only where it needs one. The arrivals are what the
stores above it have released (see `cascade`), and it may spill those as it may its inflow.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.base import Block, Chart, Component, Envelope, Injection, Port
from uccuts.components.periods import Blocks, resampled
from uccuts.components.schedule import Schedule
from uccuts.components.series import named, table
from uccuts.components.storage.cascade import Cascade
from uccuts.components.storage.history import continued
from uccuts.components.storage.record import Storage
from uccuts.components.storage.reserve import MergedStorage, StoreReserve
from uccuts.linear import Builder, Floats, Ints, Term, shifted, values

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result

OPEN_ENDED = {"cyclic": False, "min_final_level": None, "max_final_level": None}
_LIMITS = ("cyclic", "min_final_level", "max_final_level", "min_level", "min_charge", "min_discharge")
_LIMITS_OF_SIZE = ("simultaneous", "max_level", "max_charge", "max_discharge")


class Stores(Component):
    """A schedule also has `first_level` [store, 1], the level before period 1 of a cyclic store.

    If any store has `reserves`, it has `storage_reserve` [product, store, period] too.
    """

    name = result_field = term = label = "storage"
    record = Storage
    noun = "store"
    decisions = {"charge": "charge", "discharge": "discharge", "spill": "spill"}
    variables = ("charge", "discharge", "level")
    cost_fields = ("charge_cost", "discharge_cost", "level_cost", "spill_cost", "reserve_costs")
    limiting_fields = tuple((field,) for field in (*_LIMITS, *_LIMITS_OF_SIZE))
    layers = ("storage discharge", "storage charge")
    chart = Chart("Storage", "The level at the end of each period.", "MWh", "level")

    def __init__(self, instance: "Instance") -> None:
        super().__init__(instance)
        self.holds_reserve = any(store.reserves for store in self.parts)

    @cached_property
    def cascade(self) -> Cascade:
        return Cascade(self.parts)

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
        arrivals = self._most_arrivals()
        most_spill = inflow + np.divide(arrivals, hours, out=np.zeros(hours.shape), where=hours > 0)
        spill = builder.columns("spill", most_spill > 0, 0, most_spill, self.series("spill_cost"))
        cyclic = self.series("cyclic") == 1
        level_before = np.where(cyclic, np.roll(level, 1, axis=1), shifted(level, -1))
        begins_here = (np.arange(self.periods) == 0) & ~cyclic
        supplied = hours * inflow + self.cascade.from_before(self.periods)
        given = np.where(begins_here, kept * self.series("initial_level"), 0) + supplied
        terms: list[Term] = [
            (1, level),
            (-kept, level_before),
            (-hours * self.series("charge_efficiency"), charge),
            (hours / self.series("discharge_efficiency"), discharge),
            (hours, spill),
        ]
        state_rows = builder.rows(np.ones(level.shape, bool), terms, given, given)
        if self.cascade.channels:
            spill_rows = builder.rows((arrivals > 0) & (hours > 0), [(hours, spill)], upper=supplied)
            self._subtract_arrivals(builder, [state_rows, spill_rows], discharge, spill)

        rates = {"charge": charge, "discharge": discharge, "charging": charging, "discharging": discharging}
        columns = rates | {"level": level, "spill": spill}
        if self.holds_reserve:
            columns["reserve"] = StoreReserve(self).add_to(builder, charge, discharge, level)
        return Block(
            columns=columns,
            injections=[Injection(self.buses(), [(1.0, discharge), (-1.0, charge)])],
            reserve=[(1.0, columns["reserve"].transpose(1, 0, 2))] if self.holds_reserve else (),
            state_rows=state_rows,
        )

    def _subtract_arrivals(self, builder: Builder, tables: list[Ints], discharge: Ints, spill: Ints) -> None:
        """Each table has a row by [store, period]."""
        hours, efficiency = self.hours, self.series("discharge_efficiency")
        for upper, lower, delay, factor in self.cascade.channels:
            share = factor * hours[upper]
            released: list[Term] = [(-share / efficiency[upper], discharge[upper]), (-share, spill[upper])]
            for rows in tables:
                builder.add(shifted(rows[lower], delay), released)

    def _most_arrivals(self) -> Floats:
        """[store, period], in MWh."""
        return self.cascade.most_arrivals(self._releases(self.series("max_discharge"), self.series("inflow")))

    def _releases(self, discharge: Floats, spill: Floats) -> Floats:
        """[store, period], in MWh, for the first periods or all."""
        span = np.s_[:, : discharge.shape[1]]
        return self.hours[span] * (discharge / self.series("discharge_efficiency")[span] + spill)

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
            Port(self.buses(), -self.series("max_charge"), self.series("max_discharge")),
            reserve=StoreReserve(self).most().sum(axis=1) if self.holds_reserve else 0.0,
        )

    def decided(self, block: Block, point: Floats) -> dict[str, Floats]:
        arrays = super().decided(block, point)
        arrays["first_level"] = values(point, block.columns["level"][:, -1:])
        if self.holds_reserve:
            arrays["storage_reserve"] = values(point, block.columns["reserve"])
        return arrays

    def integers(self, schedule: Schedule) -> Mapping[str, Floats]:
        rates = {"charging": schedule["charge"], "discharging": schedule["discharge"]}
        return {name: (rate > 1e-6).astype(float) for name, rate in rates.items()}

    def aggregated(self, blocks: Blocks) -> list[Any]:
        hours, kept = blocks.sums(self.hours), np.multiply.reduceat(1 - self.series("loss"), blocks.firsts, 1)
        least, most = (self.series(field)[:, blocks.lasts] for field in ("min_level", "max_level"))
        no_switches = {"min_charge": 0, "min_discharge": 0, "simultaneous": True}
        arriving = blocks.sums(self.cascade.from_before(self.periods))
        # The level at a block's end says nothing of the reserve in its other periods.
        backing_hours = np.where(blocks.lengths == 1, hours, 0.0)
        stores = []
        for s, store in enumerate(self.parts):
            changes = {"hours": hours[s], "loss": 1 - kept[s], "min_level": least[s], "max_level": most[s]}
            if store.arriving:
                changes["arriving"] = arriving[s].tolist()
            if store.downstream:
                delay = round(store.downstream.delay / blocks.lengths.mean())
                changes["downstream"] = store.downstream.replace(delay=delay)
            merged = resampled(store, blocks.means, **changes, **no_switches)
            stores.append(MergedStorage(**dict(merged), backing_hours=backing_hours[s].tolist()))
        return stores

    def level_changes(self) -> tuple[Floats, Floats]:
        """[store, period]: the most MWh that the level can gain, and lose, but for its standing loss."""
        gain = self.series("max_charge") * self.series("charge_efficiency") + self.series("inflow")
        loss = self.series("max_discharge") / self.series("discharge_efficiency")
        return self.hours * gain + self._most_arrivals(), self.hours * loss

    def oddities(self) -> Iterator[tuple[str, str]]:
        for store in self.parts:
            if store.cyclic and store.initial_level:
                yield "cyclic", f"storage {store.name!r}: initial_level has no effect with cyclic"

    def arrivals(self, discharge: Floats, spill: Floats, periods: int) -> Floats:
        """[store, period]: the MWh that reach each store in so many periods, which may outlast the rates."""
        return self.cascade.arrivals(self._releases(discharge, spill), periods)

    def _levels(self, schedule: Schedule) -> Floats:
        span = np.s_[:, : schedule["charge"].shape[1]]
        charged = schedule["charge"] * self.series("charge_efficiency")[span]
        discharged = schedule["discharge"] / self.series("discharge_efficiency")[span]
        levels = (charged - discharged + self.series("inflow")[span] - schedule["spill"]) * self.hours[span]
        levels += self.arrivals(schedule["discharge"], schedule["spill"], levels.shape[1])
        kept = 1 - self.series("loss")
        cyclic = self.series("cyclic") == 1
        level = np.where(cyclic, schedule["first_level"], self.series("initial_level"))[:, 0]
        for t in range(levels.shape[1]):
            level = levels[:, t] = kept[:, t] * level + levels[:, t]
        return levels

    def to_result(self, schedule: Schedule) -> dict[str, Any]:
        rows, levels, fed = super().to_result(schedule), self._levels(schedule), self.cascade.fed
        products = [product.name for product in self.instance.reserves]
        for s, store in enumerate(self.parts):
            row = rows[store.name]
            spill = row.pop("spill")
            row["level"] = levels[s].tolist()
            if np.any(store.inflow) or fed[s]:
                row["spill"] = spill
            if store.reserves:
                held = named(products, schedule["storage_reserve"][:, s])
                row["reserve"] = {name: held[name] for name in products if name in store.reserves}
        return rows

    def from_result(self, result: "Result") -> dict[str, Floats]:
        rows, cyclic = self.results_in(result), {store.name for store in self.parts if store.cyclic}

        def series(key: str, given: Any, partial: bool) -> Floats:
            own = {name: rows[name].get(key) for name in given}
            return table(f"storage: {key}", own, self.names, self.periods, partial)

        arrays = {
            "charge": series("charge", rows, False),
            "discharge": series("discharge", rows, False),
            "spill": series("spill", [name for name in rows if "spill" in rows[name]], True),
            "first_level": series("level", cyclic & rows.keys(), True)[:, -1:],
        }
        products = [product.name for product in self.instance.reserves]
        held = [
            table(f"storage: {name!r}: reserve", rows[name].get("reserve", {}), products, self.periods, True)
            for name in self.names
        ]
        if self.holds_reserve or np.any(held):  # the verifier refuses what no store may hold
            arrays["storage_reserve"] = np.stack(held, axis=1)
        return arrays

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        return {
            name: [out - into for out, into in zip(store["discharge"], store["charge"], strict=True)]
            for name, store in cls.results_in(result).items()
        }

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        self.earlier(result)
        before = Stores(result.instance) if result.instance else None
        return continued(self, before, result, periods)
