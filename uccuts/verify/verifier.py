"""Check a schedule against every rule of its instance, and price it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uccuts.components.registry import other_kinds
from uccuts.errors import InputError
from uccuts.problem import Instance, Schedule
from uccuts.problem.constraint import entries_of
from uccuts.records.fields import Bools, Floats
from uccuts.verify.constraints import check_constraints, sums_of
from uccuts.verify.findings import Findings, labels
from uccuts.verify.fuels import Fuels
from uccuts.verify.network import Network
from uccuts.verify.operation import Operation
from uccuts.verify.parts import Activity, PartCheck
from uccuts.verify.plants import Plants
from uccuts.verify.reserves import ReserveRules
from uccuts.verify.system import SystemRules
from uccuts.verify.unit_costs import UnitCosts
from uccuts.verify.unit_rules import check_units
from uccuts.verify.units import Units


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

    costs: Floats  # [unit, period]: all of them, with fuel, offers of reserve and transitions
    starts: Bools  # [unit, period], changes of mode included
    stops: Bools  # [unit, period], forced ones and changes of mode included
    fuel: Floats  # [unit, period]
    sums: Floats  # [constraint, period]


class Verifier:
    """Checks any number of schedules of one instance."""

    def __init__(self, instance: Instance, like: "Verifier | None" = None) -> None:
        """It takes the tables of the units from the verifier of another scenario, if they are the same."""
        self._instance = instance
        if like and like._instance.units is instance.units:
            self._units: Units = like._units
            self._unit_costs: UnitCosts = like._unit_costs
        else:
            self._units = Units(instance)
            self._unit_costs = UnitCosts(self._units, instance.tangents)
        self._fuels = Fuels(instance, self._units) if instance.fuels else None
        self._plants = Plants(instance, self._units) if instance.plants else None
        self._reserves = ReserveRules(instance, self._units)
        self._system = SystemRules(instance, self._units)
        self._network = Network(instance)
        self._unit_variables = {
            entry.variable
            for row in instance.constraints
            for entry in entries_of(row)
            if entry.kind == "unit"
        }
        self._kinds = [kind for kind in other_kinds() if kind.parts_of(instance)]
        self._checks = {
            kind.name: PartCheck.CHECKS[kind.record](instance, kind.parts_of(instance))
            for kind in self._kinds
        }

    def check(self, schedule: Schedule) -> Verdict:
        found, instance = Findings(), self._instance
        self._check_numbers(schedule, found)
        with np.errstate(invalid="ignore", over="ignore"):  # what is not finite has just been reported
            run = Operation(self._units, schedule)
            check_units(self._units, run, found)
            if self._plants:
                self._plants.check(run, found)
            others = {name: check.check(schedule, found) for name, check in self._checks.items()}
            activities = list(others.values())
            shed_cost = self._system.check_shedding(schedule, found)
            self._system.check_capacity(schedule, activities, found)
            self._reserves.check_holders(schedule, run, found)
            shortfall, shortfall_cost = self._reserves.check_requirements(schedule, activities, found)
            thermal = Activity(gives=[(self._units.bus, schedule.output)], costs=self._costs(schedule, run))
            flows, overflow, overflow_cost = self._network.check(schedule.shed, [thermal, *activities], found)
            excess, excess_cost = check_constraints(instance, self._sums(run, others, flows), found)
            costs: dict[str, float] = {}
            for activity in (thermal, *activities):
                for name, part in activity.costs.items():
                    costs[name] = costs.get(name, 0.0) + float(part.sum())
        if instance.shed_penalty is not None:
            costs["shedding"] = shed_cost
        if any(reserve.shortfall_penalty is not None for reserve in instance.reserves):
            costs["shortfall"] = shortfall_cost
        if any(line.penalty is not None for line in instance.lines):
            costs["overflow"] = overflow_cost
        if any(constraint.penalty is not None for constraint in instance.constraints):
            costs["constraints"] = excess_cost
        levels = (
            others["storage"].variables["level"] if "storage" in others else np.empty((0, instance.periods))
        )
        return Verdict(found.listed(), costs, flows, overflow, shortfall, levels, excess)

    def accounts(self, schedule: Schedule, verdict: Verdict) -> Accounts:
        run = Operation(self._units, schedule)
        others = {name: check.check(schedule, Findings()) for name, check in self._checks.items()}
        costs = np.sum(list(self._costs(schedule, run).values()), axis=0)
        return Accounts(
            costs, run.starts, run.stops, self._burnt(run), self._sums(run, others, verdict.flows)
        )

    def _costs(self, schedule: Schedule, run: Operation) -> dict[str, Floats]:
        """The units', each by [unit, period]."""
        costs = self._unit_costs.parts(run)
        if self._fuels:
            costs["fuel"] = self._fuels.cost(run)
        if self._plants:
            costs["transitions"] = self._plants.cost(run)
        return costs | self._reserves.costs(schedule)

    def _burnt(self, run: Operation) -> Floats:
        return self._fuels.burnt(run) if self._fuels else np.zeros(run.on.shape)

    def _unit_variable(self, run: Operation, variable: str) -> NDArray[Any]:
        """[unit, period]: what a constraint's term means by it."""
        if variable == "output":
            return run.output + run.profile
        if variable == "reserve":
            return run.reserve + run.offline_reserve
        return self._burnt(run) if variable == "fuel" else getattr(run, variable)

    def _sums(self, run: Operation, others: dict[str, Activity], flows: Floats) -> Floats:
        instance, units = self._instance, {}
        for variable in self._unit_variables:
            units[variable] = np.zeros((len(instance.units), instance.periods))
            np.add.at(units[variable], self._units.entry, self._unit_variable(run, variable))
        variables = {name: activity.variables for name, activity in others.items()}
        return sums_of(instance, variables | {"units": units, "lines": {"flow": flows}})

    def _check_numbers(self, schedule: Schedule, found: Findings) -> None:
        instance = self._instance
        decisions = dict.fromkeys(("on", "output", "reserve"), self._units.places)
        decisions["shed"] = labels("bus", instance.buses) or ["system"]
        for kind in self._kinds:
            decisions |= dict.fromkeys(kind.decisions, self._checks[kind.name].parts.places)
        for name, places in decisions.items():
            values = schedule[name]
            products = (len(instance.reserves),) if name == "reserve" else ()
            if values.shape != (shape := (*products, len(places), instance.periods)):
                raise InputError(f"the schedule's {name} has the shape {values.shape}, not {shape}")
            broken = ~np.isfinite(values.sum(axis=0) if products else values)
            found.add(places, broken, f"{name} is not a finite number")


def check_schedule(instance: Instance, schedule: Schedule) -> Verdict:
    return Verifier(instance).check(schedule)
