"""Unit commitment with proven bounds and verified schedules.

The names in `__all__` are the public interface. Submodules are private and may change in any release.
"""

TYPE_CHECKING = False  # nothing is imported here, so that Ctrl-C is handled from the start

if TYPE_CHECKING:
    from uccuts.components.link.record import Link, LinkOutput
    from uccuts.components.load.record import PriceSensitiveLoad
    from uccuts.components.renewable.record import Renewable
    from uccuts.components.storage.record import Downstream, Storage
    from uccuts.components.thermal.fuel.record import Fuel, FuelPoint
    from uccuts.components.thermal.plant.record import Plant, Transition
    from uccuts.components.thermal.record import CostPoint, StartupCost, Unit
    from uccuts.components.variable.record import Variable
    from uccuts.errors import InputError, InputWarning, SolverError
    from uccuts.formats import read, read_result, write
    from uccuts.modelling import formulate
    from uccuts.optimizing import optimize
    from uccuts.plugin import attach
    from uccuts.problem import Constraint, Instance, Line, Progress, Reserve, Result, Scenario, Term
    from uccuts.search import solve
    from uccuts.separation.checking import check_separator
    from uccuts.separation.own import Cut
    from uccuts.simulation import simulate
    from uccuts.verify import check

__version__ = "0.1.0"

__all__ = [
    "Constraint",
    "CostPoint",
    "Cut",
    "Downstream",
    "Fuel",
    "FuelPoint",
    "InputError",
    "InputWarning",
    "Instance",
    "Line",
    "Link",
    "LinkOutput",
    "Plant",
    "PriceSensitiveLoad",
    "Progress",
    "Renewable",
    "Reserve",
    "Result",
    "Scenario",
    "SolverError",
    "StartupCost",
    "Storage",
    "Term",
    "Transition",
    "Unit",
    "Variable",
    "attach",
    "check",
    "check_separator",
    "formulate",
    "optimize",
    "read",
    "read_result",
    "simulate",
    "solve",
    "write",
]

_HOMES = {
    "components.link.record": ("Link", "LinkOutput"),
    "components.load.record": ("PriceSensitiveLoad",),
    "components.renewable.record": ("Renewable",),
    "components.storage.record": ("Downstream", "Storage"),
    "components.thermal.fuel.record": ("Fuel", "FuelPoint"),
    "components.thermal.plant.record": ("Plant", "Transition"),
    "components.thermal.record": ("CostPoint", "StartupCost", "Unit"),
    "components.variable.record": ("Variable",),
    "errors": ("InputError", "InputWarning", "SolverError"),
    "formats": ("read", "read_result", "write"),
    "modelling": ("formulate",),
    "optimizing": ("optimize",),
    "plugin": ("attach",),
    "search": ("solve",),
    "separation.checking": ("check_separator",),
    "separation.own": ("Cut",),
    "simulation": ("simulate",),
    "verify": ("check",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `ucsolve --help` loads neither numba nor a solver."""
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module 'uccuts' has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), "problem")
        return getattr(import_module(f"uccuts.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
