"""The state of a search: the incumbent, the bound and the statistics, shared by all its threads.

Only verified schedules become the incumbent. The bound is read-only here: `proving` has the type that can
raise it.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from threading import Lock
from typing import Self

from uccuts.decomposition.multipliers import Multipliers
from uccuts.errors import LicenceError, SolverError
from uccuts.linear import Bools, Floats
from uccuts.options import Options
from uccuts.problem import Instance, Progress, Schedule
from uccuts.problem.result import relative_gap
from uccuts.search.control.warm_start import WarmStart
from uccuts.verify import Verdict, Verifier

PRECISION = 1e-7  # the relative error that a solver's tolerances leave in a cost or a bound
TIE = 1e-11  # the relative difference of costs that is only rounding


@dataclass(frozen=True)
class Prices:
    energy: Floats  # [bus, period]
    reserve: Floats  # [product, period]
    constraint: Floats  # [constraint, period]; that of a sum is in the last period
    capacity: Floats  # [period], of the row for reserve_factor


@dataclass(frozen=True)
class Hull:
    """Convex-hull prices. The dual's maximum lies between its value there and the ceiling."""

    prices: Prices
    value: float
    ceiling: float


@dataclass(frozen=True)
class Incumbent:
    schedule: Schedule
    verdict: Verdict
    prices: Prices | None  # known if it is the best dispatch of its commitment
    # With scenarios, each one's own. The schedule is then only the shared commitment, and the verdict has
    # only the expected costs.
    outcomes: Sequence["Incumbent"] = ()


class SearchState:
    def __init__(
        self,
        instance: Instance,
        gap: float,
        began: float,
        warm_start: WarmStart | None = None,
        verifier: Verifier | None = None,
    ) -> None:
        """Only a window of a simulation has a `warm_start`."""
        self.instance, self.gap, self.began, self.warm_start = instance, gap, began, warm_start
        self.multipliers: Multipliers | None = None  # the best without cuts
        self.hull: Hull | None = None
        self.prices: Prices | None = None  # those that the result gives
        self.settlement: dict[str, dict[str, float]] = {}
        self.best: Incumbent | None = None
        self.cost, self._bound = math.inf, -math.inf
        self.mean_plan_cost: float | None = None
        self.out_of_time = False  # whether the search ended early, as what was left was too short to use
        self.phase = "building"
        self.nodes = 0
        self.dispatch_seconds = 0.0  # what the last dispatch took, and so what prices will take
        self.size: dict[str, int] = {}
        self.reason: str | None = None
        self.notes: list[str] = []
        self.methods: list[str] = []
        self.cuts: Counter[str] = Counter()
        self.timings: dict[str, float] = {}
        self.trace: list[tuple[float, float | None, float | None]] = []
        self._lock, self._building = Lock(), Lock()
        self._verifier = verifier

    def snapshot(self) -> Self:
        """A consistent copy, which a thread that still writes to this state cannot change."""
        with self._lock:
            other = copy(self)
            for name in ("notes", "methods", "cuts", "timings", "trace"):
                setattr(other, name, copy(getattr(self, name)))
        other._lock = Lock()
        return other

    @property
    def verifier(self) -> Verifier:
        with self._building:
            self._verifier = self._verifier or Verifier(self.instance)
        return self._verifier

    @property
    def bound(self) -> float:
        """No schedule costs less. It is infinite once it is proved that there is none."""
        return self._bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def scale(self) -> float:
        """What the gap is relative to."""
        known = [value for value in (self.cost, self.bound) if math.isfinite(value)]
        return max(1.0, abs(known[0])) if known else 1.0

    @property
    def target(self) -> float:
        """The bound that would end the search."""
        return self.cost - self.gap * self.scale

    @property
    def cutoff(self) -> float:
        """What a schedule must undercut to matter. It lies below the best one even at a gap of 0."""
        return min(self.target, self.cost - PRECISION / 2 * self.scale)

    @property
    def to_beat(self) -> float:
        """What a schedule must undercut to count as a better one."""
        return self.cost - 1e-6 * self.scale

    @property
    def closed(self) -> bool:
        """A proof may end exactly at the target, which a tie must not move out of reach again."""
        tolerance = 100 * TIE if self.gap > PRECISION else PRECISION
        return self.bound >= self.target - tolerance * self.scale

    def offer(self, schedule: Schedule, prices: Prices | None = None) -> Verdict:
        """Keep the schedule if it is valid and the cheapest so far. One with prices wins a tie."""
        verdict = self.verifier.check(schedule)
        with self._lock:
            margin = 0.0 if prices is None else TIE * self.scale
            if verdict.ok and verdict.cost < self.cost + margin:
                self.best, self.cost = Incumbent(schedule, verdict, prices), verdict.cost
                self._record()
        return verdict

    def offer_commitment(
        self, committed: Bools, outcomes: Sequence[Incumbent], probabilities: Floats
    ) -> None:
        """Keep a shared commitment if it is the cheapest so far. Each scenario's outcome is verified."""
        costs: Counter[str] = Counter()
        for outcome, probability in zip(outcomes, probabilities.tolist(), strict=True):
            costs.update({name: probability * part for name, part in outcome.verdict.costs.items()})
        verdict = replace(outcomes[0].verdict, costs=dict(costs))
        with self._lock:
            if verdict.cost < self.cost:
                self.best = Incumbent(Schedule(on=committed), verdict, None, outcomes)
                self.cost = verdict.cost
                self._record()

    def check_consistency(self, options: Options) -> None:
        if self.bound > self.cost + 10 * PRECISION * self.scale:
            cause = "the data may be badly scaled, so try another solver"
            if options.separators:
                cause = "a separator's cut may be invalid, so try uccuts.check_separator"
            raise SolverError(
                f"the solver proved a bound of {self.bound:.10g}, yet a verified schedule costs "
                f"{self.cost:.10g}; {cause}"
            )

    def count(self, nodes: int = 0, cuts: Mapping[str, int] | None = None) -> None:
        with self._lock:
            self.nodes += nodes
            self.cuts += Counter(cuts)

    def tell(self, method: str) -> None:
        """Add a step to the account of how the answer was found."""
        if method and method not in self.methods:
            self.methods.append(method)

    def spend(self, phase: str, seconds: float) -> None:
        with self._lock:
            self.timings[phase] = self.timings.get(phase, 0.0) + seconds

    @contextmanager
    def during(self, phase: str, method: str = "") -> Iterator[None]:
        self.tell(method)
        self.phase, began = phase, time.monotonic()
        try:
            yield
        finally:
            self.spend(phase, time.monotonic() - began)

    @contextmanager
    def tolerating(self, step: str) -> Iterator[None]:
        """For a step that the answer can do without: if the solver fails in it, say so and go on."""
        try:
            yield
        except LicenceError:
            raise
        except SolverError as error:
            self.give_up(step, error)

    def give_up(self, step: str, error: SolverError) -> None:
        note = f"{step} was given up: {error}"
        if note not in self.notes:
            self.notes.append(note)

    def progress(self, phase: str | None = None) -> Progress:
        cost, bound = (v if math.isfinite(v) else None for v in (self.cost, min(self.bound, self.cost)))
        return Progress(phase or self.phase, self.seconds, cost, bound, relative_gap(cost, bound))

    def _record(self) -> None:
        now = self.progress()
        # A bound may rise thousands of times: keep a point for each few percent of the time.
        seconds, cost, _ = self.trace[-2] if len(self.trace) > 1 else (0.0, None, None)
        if cost == now.objective and now.seconds < 1.03 * seconds:
            self.trace.pop()
        self.trace.append((round(now.seconds, 3), now.objective, now.bound))
