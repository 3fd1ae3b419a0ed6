"""The options of one solve. Importing this is cheap, so `--help` may use it."""

import math
import numbers
from dataclasses import dataclass

from uccuts.errors import InputError, suggestion

FORMULATIONS = ("auto", "F1", "F1-X", "F1+", "F1+-X", "F2", "F2-X", "F2-Y", "F2-Z")
RECONSTRUCTED = ("F2-Y", "F2-Z")  # Pan and Guan's own inequalities were not available
SOLVERS = ("auto", "cplex", "scip", "highs")
CUT_MODES = ("callback", "root", "pool", "none")
PRICES = ("fixed", "convex-hull")
_LONGEST = 10**18  # periods: a step and a lookahead must add up within 64 bits


@dataclass(frozen=True)
class Options:
    formulation: str = "auto"
    solver: str = "auto"
    cuts: str | None = None  # None: the formulation's and the solver's default
    time_limit: float | None = None
    gap: float = 1e-4
    threads: int | None = None  # None: the cores that this process may use
    seed: int = 0
    traditional: bool = False  # CPLEX's "traditional branch-and-cut" search
    bare: bool = False  # no presolve, heuristics or cuts of the solver's own
    prices: bool | str = True  # True is "fixed"
    verbose: bool = False  # show the solver's own log

    def __post_init__(self) -> None:
        for field, known in (
            ("formulation", FORMULATIONS),
            ("solver", SOLVERS),
            ("cuts", CUT_MODES),
            ("prices", PRICES),
        ):
            value = getattr(self, field)
            named = isinstance(value, str) if field == "prices" else (field, value) != ("cuts", None)
            if named and value not in known:
                raise InputError(
                    f"unknown {field} {value!r}{suggestion(str(value), known)}; "
                    f"choose from {', '.join(known)}"
                )
        if self.prices == "fixed":  # one spelling, as a batch names its runs by their options
            object.__setattr__(self, "prices", True)
        _check_range(self, "gap", numbers.Real, 0, 1)
        _check_range(self, "seed", numbers.Integral, 0, 2**30)
        if self.time_limit is not None:
            _check_range(self, "time_limit", numbers.Real, 0, math.inf)
        if self.threads is not None:
            _check_range(self, "threads", numbers.Integral, 1, 1024)
        if self.solver == "highs" and self.cuts == "callback":
            raise InputError("HiGHS has no cut callback: choose cuts 'root' or 'pool', or solver 'scip'")
        if self.cuts not in (None, "none") and self.formulation in ("F1", "F1+", "F2"):
            raise InputError(
                f"{self.formulation} has no cuts, so cuts {self.cuts!r} cannot apply: "
                f"choose {self.formulation}-X"
            )


@dataclass(frozen=True)
class Rolling:
    """How a simulation moves through the periods."""

    step: int = 24
    lookahead: int = 24

    def __post_init__(self) -> None:
        _check_range(self, "step", numbers.Integral, 1, _LONGEST)
        _check_range(self, "lookahead", numbers.Integral, 0, _LONGEST)


def _check_range(options: object, field: str, kind: type, least: float, most: float) -> None:
    value = getattr(options, field)
    if isinstance(value, bool) or not isinstance(value, kind) or not least <= getattr(options, field) <= most:
        noun = "a whole number" if kind is numbers.Integral else "a number"
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{field} must be {noun} {span}, not {value!r}")
