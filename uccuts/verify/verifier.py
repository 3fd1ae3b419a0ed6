"""Check a schedule against every rule of its instance, and price it."""

from dataclasses import dataclass, field, replace

import numpy as np

from uccuts.errors import InputError
from uccuts.problem import Instance, Result, Schedule
from uccuts.problem.decisions import schedule_of
from uccuts.problem.fields import Bools, Floats
from uccuts.verify.constraints import check_constraints, sums_of
from uccuts.verify.findings import RELATIVE_TOLERANCE, SYSTEM_TOLERANCE, Findings, labels
from uccuts.verify.network import Network
from uccuts.verify.resources import Resources
from uccuts.verify.unit_costs import UnitCosts
from uccuts.verify.unit_rules import check_units
from uccuts.verify.units import Operation, Units

COST_TOLERANCE = 1e-6  # relative, between a stated figure and the schedule's cost


@dataclass(frozen=True)
class Verdict:
    """The rules that a schedule breaks, what it costs, and the quantities that follow from it."""

    violations: list[str]
    costs: dict[str, float]
    flows: Floats = field(repr=False)  # [line, period], positive from `from` to `to`
    overflow: Floats = field(repr=False)  # [line, period], beyond soft limits
    shortfall: Floats = field(repr=False)  # [product, period], of soft requirements
    levels: Floats = field(repr=False)  # [store, period], at the period's end
    excess: Floats = field(repr=False)  # [constraint, period], by which soft ones are missed

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


@dataclass(frozen=True)
class Accounts:
    """A schedule's figures, period by period."""

    costs: Floats  # [unit, period]
    starts: Bools  # [unit, period]
    sums: Floats  # [constraint, period]


class Verifier:
    """Checks any number of schedules of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._units = Units(instance)
        self._unit_costs = UnitCosts(self._units, instance.tangents)
        self._resources = Resources(instance, self._units)
        self._network = Network(instance)
        self._decisions = self._list_decisions()

    def check(self, schedule: Schedule) -> Verdict:
        found, instance = Findings(), self._instance
        self._check_numbers(schedule, found)
        with np.errstate(invalid="ignore", over="ignore"):  # what is not finite has just been reported
            run = Operation(self._units, schedule)
            check_units(self._units, run, found)
            self._resources.check_limits(schedule, found)
            levels = self._resources.check_storage(schedule, found)
            shortfall, shortfall_cost = self._resources.check_reserves(schedule, found)
            flows, overflow, overflow_cost = self._network.check(schedule, found)
            sums = sums_of(instance, schedule, self._units, run, flows, levels)
            excess, excess_cost = check_constraints(instance, sums, found)
            costs = {name: float(part.sum()) for name, part in self._unit_costs.parts(run).items()}
            costs |= self._resources.costs(schedule, levels)
        if any(reserve.shortfall_penalty is not None for reserve in instance.reserves):
            costs["shortfall"] = shortfall_cost
        if any(line.penalty is not None for line in instance.lines):
            costs["overflow"] = overflow_cost
        if any(constraint.penalty is not None for constraint in instance.constraints):
            costs["constraints"] = excess_cost
        return Verdict(found.listed(), costs, flows, overflow, shortfall, levels, excess)

    def accounts(self, schedule: Schedule, verdict: Verdict) -> Accounts:
        run = Operation(self._units, schedule)
        sums = sums_of(self._instance, schedule, self._units, run, verdict.flows, verdict.levels)
        return Accounts(np.sum(list(self._unit_costs.parts(run).values()), axis=0), run.starts, sums)

    def _list_decisions(self) -> dict[str, list[str]]:
        """Each array of a schedule, with what its rows stand for."""
        instance, units = self._instance, self._units.places
        stores = labels("storage", [store.name for store in instance.storage])
        return {
            "on": units,
            "output": units,
            "reserve": units,
            "renewable": labels("renewable", [unit.name for unit in instance.renewables]),
            "charge": stores,
            "discharge": stores,
            "served": labels("price-sensitive load", [load.name for load in instance.price_sensitive_loads]),
            "shed": labels("bus", instance.buses) or ["system"],
            "link_flow": labels("link", [link.name for link in instance.links]),
            "spill": stores,
        }

    def _check_numbers(self, schedule: Schedule, found: Findings) -> None:
        for name, places in self._decisions.items():
            values = getattr(schedule, name)
            products = (len(self._instance.reserves),) if name == "reserve" else ()
            if values.shape != (shape := (*products, len(places), self._instance.periods)):
                raise InputError(f"the schedule's {name} has the shape {values.shape}, not {shape}")
            broken = ~np.isfinite(values.sum(axis=0) if products else values)
            found.add(places, broken, f"{name} is not a finite number")


def check_schedule(instance: Instance, schedule: Schedule) -> Verdict:
    return Verifier(instance).check(schedule)


def check(instance: Instance, result: Result) -> Verdict:
    """Check a result's schedule, and the objective, bound and storage levels that it states.

    Raises InputError if the result has no schedule, or one with other names or periods than the instance's.
    """
    verdict = check_schedule(instance, schedule_of(result, instance))
    misstated = _misstated_costs(result, verdict.cost) + _misstated_levels(instance, result, verdict.levels)
    return replace(verdict, violations=verdict.violations + misstated)


def _misstated_costs(result: Result, cost: float) -> list[str]:
    slack, messages = COST_TOLERANCE * max(1.0, abs(cost)), []
    if result.objective is not None and not abs(result.objective - cost) <= slack:
        messages.append(
            f"the stated objective {result.objective:.10g} is not the schedule's cost {cost:.10g}"
        )
    if result.bound is not None and not result.bound <= cost + slack:
        messages.append(f"the stated bound {result.bound:.10g} is above the schedule's cost {cost:.10g}")
    return messages


def _misstated_levels(instance: Instance, result: Result, levels: Floats) -> list[str]:
    """These matter because the next day begins from them."""
    found = Findings()
    for store, level in zip(instance.storage, levels, strict=True):
        place = f"storage {store.name!r}"
        if (stated := result.storage[store.name].get("level")) is None:
            continue
        if len(stated) != len(level):
            raise InputError(
                f"{place}: level has {len(stated)} values, but the instance has {len(level)} periods"
            )
        wrong = ~np.isclose(stated, level, rtol=RELATIVE_TOLERANCE, atol=SYSTEM_TOLERANCE)
        found.add([place], wrong[None], "the stated level {} is not the schedule's {}", stated, level)
    return found.listed()
