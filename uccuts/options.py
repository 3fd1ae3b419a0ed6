"""The options of one solve. Importing this is cheap, so `--help` may use it."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from uccuts import cut_families
from uccuts.errors import InputError, suggestion

FORMULATIONS = ("auto", "F1", "F1-X", "F1+", "F1+-X", "F2", "F2-X", "F2-Y", "F2-Z")
RECONSTRUCTED = ("F2-Y", "F2-Z")  # Pan and Guan's own inequalities were not available
STRENGTHENED = ("F1-X", "F1+-X", "F2-X", "F2-Z")  # those that separate (13)-(22) by default
WITHOUT_CUTS = ("F1", "F1+", "F2")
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
    families: str | None = None  # such as "13-16,19,hull"; None: the formulation's own
    separators: tuple[str | Callable[..., Any], ...] = ()  # functions, or FILE.py:NAME and MODULE:NAME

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
        self._check_cuts()

    def _check_cuts(self) -> None:
        families, separators = cut_choices(self.families, self.separators)
        object.__setattr__(self, "families", families)
        object.__setattr__(self, "separators", separators)
        if self.formulation == "auto" and self.separators:
            raise InputError(
                "auto pools units, so a separator cannot run on it: choose a formulation, such as F1-X"
            )
        if self.formulation == "auto" and cut_families.HULL in self.chosen_families:
            raise InputError(
                "auto has the hull's bound from its Lagrangian dual: choose a formulation, such as F1-X"
            )
        asked = bool(self.separators or (self.families and self.chosen_families))
        if self.cuts == "none" and asked:
            raise InputError("cuts 'none' would switch off the families and separators that were asked for")
        if self.cuts not in (None, "none") and self.formulation in WITHOUT_CUTS and not asked:
            raise InputError(
                f"{self.formulation} has no cuts, so cuts {self.cuts!r} cannot apply: "
                f"choose {self.formulation}-X"
            )

    @property
    def chosen_families(self) -> tuple[str, ...]:
        if self.families is not None:
            return cut_families.parse(self.families)
        return cut_families.PAPERS if self.formulation in ("auto", *STRENGTHENED) else ()

    def to_document(self) -> dict[str, Any]:
        """As a result stores them. A function is stored by its name, and so cannot be run from there."""
        document = {
            field: value for field, value in vars(self).items() if field not in ("families", "separators")
        }
        if self.families is not None:
            document["families"] = self.families
        if self.separators:
            document["separators"] = [
                each if isinstance(each, str) else separator_name(each) for each in self.separators
            ]
        return document


def cut_choices(
    families: cut_families.Families | None, separators: Any
) -> tuple[str | None, tuple[Any, ...]]:
    """A caller's arguments, as the last two fields of Options."""
    spelt = None if families is None else cut_families.spelt(cut_families.parse(families))
    return spelt, listed_separators(separators)


def listed_separators(given: Any) -> tuple[str | Callable[..., Any], ...]:
    """Raises InputError unless each is a function or a name for one, and each name is used once."""
    listed = tuple(given) if isinstance(given, list | tuple) else () if given is None else (given,)
    for each in listed:
        if not (callable(each) or (isinstance(each, str) and all(each.rpartition(":")))):
            raise InputError(
                f"separator: expected a function, MODULE:FUNCTION or FILE.py:FUNCTION, found {each!r}"
            )
    names = [separator_name(each) for each in listed]
    for name in names:
        if names.count(name) > 1 or name in (cut_families.HULL, "pool"):
            raise InputError(f"separator {name!r}: cuts are counted by name, and that one is taken")
    return listed


def separator_name(separator: str | Callable[..., Any]) -> str:
    if isinstance(separator, str):
        return separator.rpartition(":")[2]
    function = getattr(separator, "func", separator)  # a functools.partial has no name of its own
    return str(getattr(function, "__name__", type(function).__name__))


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
