"""The data of a problem and of its solution. Nothing here knows of models or solvers."""

from uccuts.problem.constraint import Constraint, Term
from uccuts.problem.instance import Instance
from uccuts.problem.resources import Line, Link, PriceSensitiveLoad, Renewable, Reserve, Storage
from uccuts.problem.result import Progress, Result
from uccuts.problem.schedule import Schedule
from uccuts.problem.unit import CostPoint, StartupCost, Unit

__all__ = [
    "Constraint",
    "CostPoint",
    "Instance",
    "Line",
    "Link",
    "PriceSensitiveLoad",
    "Progress",
    "Renewable",
    "Reserve",
    "Result",
    "Schedule",
    "StartupCost",
    "Storage",
    "Term",
    "Unit",
]
