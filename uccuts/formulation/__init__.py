"""Each rule of the problem, written once as solver-neutral rows."""

from uccuts.components.thermal.fleet import Fleet
from uccuts.formulation.assembly import Formulation, assemble, general
from uccuts.formulation.named import formulate
from uccuts.formulation.system import System

__all__ = ["Fleet", "Formulation", "System", "assemble", "formulate", "general"]
