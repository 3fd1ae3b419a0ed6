"""What every solver offers. A solver sees rows and columns, never a generator."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from scipy import sparse

from uccuts.linear import Floats, Ints, Model, Rows

RowFinder = Callable[[Floats], Rows]  # a value for every column -> rows that it violates; thread-safe
Verdict = Literal["optimal", "infeasible", "stopped"]
# A hint. "nodes" spends less on cuts and strong branching in the tree, and "solutions" less still.
# "bound" is like "nodes", but leaves finding solutions to the caller. "cuts" is for a caller that already has
# a good solution: it keeps all cuts, and skips the search for a first one.
Emphasis = Literal["default", "cuts", "nodes", "solutions", "bound"]


class Meter:
    """Work done, counted from iterations and sizes alone, in what would be about seconds on one core.

    Effort is shared out by this and never by the clock, so that a busy machine takes the same steps.
    """

    def __init__(self) -> None:
        self.total = 0.0

    def for_model(self, entries: int, integer: bool = False) -> None:
        self.total += 2e-3 + entries * (1e-5 if integer else 5e-7)

    def for_iterations(self, iterations: int, entries: int, integer: bool = False) -> None:
        """Those of a branch-and-cut search also stand for its cuts and its branching."""
        self.total += iterations * (1e-5 + 3e-7 * math.sqrt(entries)) * (2 if integer else 1)


@dataclass(frozen=True)
class Settings:
    deadline: float = math.inf  # on the clock of time.monotonic
    cancelled: Callable[[], bool] = lambda: False  # cheap and thread-safe; polled often
    meter: Meter = field(default_factory=Meter)
    work_limit: float = math.inf  # on the meter
    threads: int = 1
    seed: int = 0
    traditional: bool = False  # CPLEX's "traditional branch-and-cut" search
    bare: bool = False  # no presolve, heuristics or cuts of the solver's own
    emphasis: Emphasis = "default"
    verbose: bool = False  # the solver's log, on standard error

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def must_stop(self) -> bool:
        return self.cancelled() or self.meter.total >= self.work_limit or time.monotonic() >= self.deadline


@dataclass(frozen=True)
class Search:
    """One branch-and-cut search. An exception in any of its functions is raised from `Solver.search`."""

    model: Model
    gap: float = 0.0  # (objective - bound) / max(1, |objective|), the model's offset included
    start: Floats | None = None  # a first solution; NaN where the solver is to fill it in
    # Asked now and then for a better start that has turned up since. A solver may never ask.
    better_start: Callable[[], Floats | None] = lambda: None
    cutoff: float = math.inf  # only cheaper solutions are wanted: "infeasible" then means that there is none
    node_limit: int | None = None
    kept: Sequence[int] = ()  # sums of other columns that are there to branch on: presolve must leave them in
    separator: RowFinder | None = None  # globally valid cuts, asked for at every node
    pool: Rows | None = None  # globally valid cuts, listed in advance
    lazy: RowFinder | None = None  # rows of the problem that the model lacks, asked for at every solution
    found: Callable[[Floats], None] = lambda point: None  # hears of each improving solution
    proved: Callable[[float], None] = lambda bound: None  # hears of the bound as it rises


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    point: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf  # on every solution of the model, so never above the cutoff
    nodes: int = 0
    pool_cuts: int = 0  # how many of the pool's cuts were used
    cut_seconds: float = 0.0  # spent in finding cuts and handing them over


@dataclass(frozen=True)
class LpOutcome:
    """The arrays are empty unless the verdict is optimal. A dual is d(objective) / d(the row's limit)."""

    verdict: Verdict
    objective: float
    point: Floats
    duals: Floats


class Lp(Protocol):
    """A linear program that keeps its basis as it changes."""

    def add_rows(self, rows: Rows) -> None: ...

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_costs(self, columns: Ints, cost: Floats) -> None: ...

    def drop_basic_rows(self, among: Ints) -> Ints:
        """After an optimal solve, remove and return any of these rows whose slack is basic."""

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        """It may call an LP infeasible once it knows that the optimum is at least the cutoff."""


class Solver(Protocol):
    """Calls release the GIL, leave signals alone, and may run in several threads at once.

    Each raises SolverError if the solver fails, and LicenceError if its licence refuses the model.
    """

    name: str
    has_callbacks: bool  # whether a Search may have a separator, a pool and lazy rows

    def version(self) -> str: ...

    def check_size(self, model: Model) -> None:
        """Raise LicenceError if the licence would refuse the model."""

    def search(self, search: Search, settings: Settings) -> Outcome: ...

    def relax(self, model: Model, settings: Settings) -> Lp:
        """The model without its integrality."""
