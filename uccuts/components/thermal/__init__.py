"""Thermal units, which are either off or between their output limits.

`fleet` reduces their fields to arrays, `commitment` and `dispatch` write our general model of them, and
`paper` writes the paper's. The search may pool or restrict the fleet, so `add_to` can be given another.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.base import Component, Envelope, Port
from uccuts.components.periods import Blocks
from uccuts.components.rules import RULE_SETS
from uccuts.components.schedule import Schedule
from uccuts.components.series import named, table
from uccuts.components.thermal import history
from uccuts.components.thermal.additions import add_further_rules
from uccuts.components.thermal.classes import add_counts
from uccuts.components.thermal.columns import ThermalBlock
from uccuts.components.thermal.commitment import add_commitment
from uccuts.components.thermal.dispatch import add_dispatch
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.record import Unit, ramps_of
from uccuts.components.thermal.reserve.products import Products
from uccuts.errors import InputError
from uccuts.linear import Bools, Builder, Floats

if TYPE_CHECKING:
    from uccuts.problem import Result

RAMPS = ("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")
_PLANT_RULES = ("available", "prohibited_zones", "startup_profile", "shutdown_profile")
_OTHER_RULES = ("min_up", "min_down", "must_run", "commitment", "initial_output")


class ThermalUnits(Component):
    name = result_field = "units"
    record = Unit
    noun = term = "unit"
    decisions = {"on": "on", "output": "output", "reserve": "reserve"}
    variables = ("output", "on", "starts", "stops", "fuel", "reserve")
    holds_reserve = True
    cost_fields = (
        *("startup_cost", "startup_costs", "shutdown_cost"),
        *("fixed_cost", "linear_cost", "quadratic_cost", "cost_curve", "reserve_costs"),
    )
    limiting_fields = tuple((field,) for field in (*_PLANT_RULES, *RAMPS, *_OTHER_RULES))
    label = "thermal"
    layers = ("units", "units (taking)")

    @property
    def names(self) -> list[str]:
        return self.instance.unit_names

    @cached_property
    def fleet(self) -> Fleet:
        """With a group for each entry of the instance."""
        return Fleet.of(self.instance)

    def add_to(
        self,
        builder: Builder,
        fleet: Fleet | None = None,
        products: Products | None = None,
        by_runs: Bools | None = None,
        counted: bool = False,
    ) -> ThermalBlock:
        """The groups in `by_runs` are modelled exactly, run by run.

        If it is `counted`, each class of units that are alike has integer counts to branch on.
        """
        fleet = self.fleet.separated() if fleet is None else fleet
        products = products or Products.of(self.instance)
        commitment = add_commitment(builder, fleet)
        units = add_dispatch(builder, fleet, commitment, products, by_runs)
        units = add_further_rules(builder, fleet, units, products)
        if counted:
            units = replace(units, class_counts=add_counts(builder, fleet, commitment))
        return ThermalBlock.of(fleet, units, products)

    def envelope(self) -> Envelope:
        least, most = self.range_of("output")
        return Envelope.at_one_bus(Port(self.buses(), least, most))

    def range_of(self, variable: str) -> tuple[Floats, Floats]:
        fleet, count = self.fleet, self.fleet.count[:, None]
        fewest, most_on = 1.0 * count * fleet.must_on, 1.0 * count * ~fleet.must_off
        if variable == "on":
            return fewest, most_on
        if variable in ("starts", "stops"):
            return 0 * fewest, 1.0 * count * (fleet.may_start if variable == "starts" else fleet.may_stop)
        if variable == "reserve":
            while_off = count * fleet.offers.offline if fleet.offers else 0.0
            return 0 * fewest, np.maximum(most_on * (fleet.high - fleet.low), while_off)
        if variable == "fuel":
            assert fleet.burn
            least, most = fleet.burn.range(fleet.least, fleet.most)
            return most_on * least, most_on * most
        least = np.minimum(fewest * fleet.least, most_on * fleet.least)
        most = np.maximum(fewest * fleet.most, most_on * fleet.most)
        return least, np.maximum(most, count * fleet.profiles.most) if fleet.profiles else most

    def aggregated(self, blocks: Blocks) -> list[Any]:
        """Only what the system's rows ask of a unit. `Fleet.aggregated` has its limits and costs."""
        return [
            Unit(
                name=unit.name,
                count=unit.count,
                bus=unit.bus,
                reserves=unit.reserves,
                reserve_costs=unit.reserve_costs,
                reserve_limits=unit.reserve_limits,
                min_output=0,
                max_output=0,
            )
            for unit in self.parts
        ]

    def oddities(self) -> Iterator[tuple[str, str]]:
        for unit in self.parts:
            start, stop = (np.max(limit) for limit in ramps_of(unit)[2:])
            least = min(unit.min_output) if isinstance(unit.min_output, tuple) else unit.min_output
            drawn = (
                -np.max(unit.max_output)
                if least < 0 and not RULE_SETS[self.instance.rules].ramps_set_floors
                else 0
            )
            if min(start, stop) < (needed := max(least, drawn)):
                verb, field, limit = (
                    ("start", "startup_ramp", start) if start < needed else ("stop", "shutdown_ramp", stop)
                )
                what = f"min_output {least:g}" if least > drawn else f"the {drawn:g} that it takes at least"
                yield verb, f"unit {unit.name!r} can never {verb}: {field} {limit:g} is below {what}"
            if isinstance(unit.max_output, tuple) and np.greater(unit.min_output, unit.max_output).all():
                yield "out", f"unit {unit.name!r} can never run: max_output is always below min_output"

    def to_result(self, schedule: Schedule) -> dict[str, Any]:
        products, units = [product.name for product in self.instance.reserves], {}
        for g, name in enumerate(self.names):
            unit: dict[str, Any] = {
                "on": schedule.on[g].astype(int).tolist(),
                "output": schedule.output[g].tolist(),
            }
            units[name] = unit | ({"reserve": named(products, schedule.reserve[:, g])} if products else {})
        return units

    def commitment(self, result: "Result") -> Bools:
        """[unit, period]. Raises InputError unless it fits the instance's names and periods."""
        if not result.units and not result.renewables:
            raise InputError(f"the result holds no schedule (its status is {result.status})")
        names, states = self.names, {name: unit.get("on") for name, unit in result.units.items()}
        on = table("units: on", states, names, self.periods)
        for g, t in np.argwhere((on != 0) & (on != 1))[:1]:
            raise InputError(f"units: on: {names[g]!r}: period {t + 1}: expected 0 or 1, found {on[g, t]:g}")
        return on.astype(bool)

    def from_result(self, result: "Result") -> dict[str, Any]:
        names, products = self.names, [product.name for product in self.instance.reserves]
        on, outputs = (
            self.commitment(result),
            {name: unit.get("output") for name, unit in result.units.items()},
        )
        held = [
            table(f"{name!r}: reserve", result.units[name].get("reserve", {}), products, self.periods, True)
            for name in names
        ]
        return {
            "on": on,
            "output": table("units: output", outputs, names, self.periods),
            "reserve": np.reshape(held, (len(names), len(products), self.periods)).transpose(1, 0, 2),
        }

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        return {name: unit["output"] for name, unit in result.units.items()}

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        self.earlier(result)
        return history.continued(self.instance, result, periods)
