"""A whole problem and its solution, as data. Each kind of part is in `components`."""

from uccuts.components.schedule import Schedule
from uccuts.problem.constraint import Constraint, Term
from uccuts.problem.instance import Instance
from uccuts.problem.line import Line
from uccuts.problem.reserve import Reserve
from uccuts.problem.result import Progress, Result
from uccuts.problem.scenario import Scenario

__all__ = ["Constraint", "Instance", "Line", "Progress", "Reserve", "Result", "Scenario", "Schedule", "Term"]
