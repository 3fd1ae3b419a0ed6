"""The data of a problem and of its solution. Nothing here knows of models or solvers."""

from uccuts.problem.instance import Instance
from uccuts.problem.resources import Line, PriceSensitiveLoad, Renewable, Reserve, Storage
from uccuts.problem.result import Progress, Result
from uccuts.problem.schedule import Schedule
from uccuts.problem.unit import CostPoint, StartupCost, Unit

__all__ = [
    "CostPoint",
    "Instance",
    "Line",
    "PriceSensitiveLoad",
    "Progress",
    "Renewable",
    "Reserve",
    "Result",
    "Schedule",
    "StartupCost",
    "Storage",
    "Unit",
]
