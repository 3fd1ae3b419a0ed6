"""One step: a plan on the forecast, and then its dispatch on what happens.

A step that has happened is never taken back. So where a window has no schedule, it is asked less of the
periods after its step, and where the step itself has none, the simulation ends.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from uccuts.decomposition.multipliers import Multipliers
from uccuts.errors import InputError
from uccuts.linear import Bools, Floats
from uccuts.problem import Instance, Result
from uccuts.search.auto import LOOSE
from uccuts.search.commitment import nearest
from uccuts.search.control.proving import ProvingState
from uccuts.search.control.warm_start import WarmStart
from uccuts.search.solving import Run
from uccuts.simulation.living.views import LivedWindows
from uccuts.simulation.pieces import Effort, Piece
from uccuts.simulation.stepping import NOTICEABLE, Stepper
from uccuts.simulation.windows import Foresight, Windows

_FAILED_START = (
    "a breakdown came between a startup_profile and its start, which no schedule can show, "
    "so the dispatch was told of it and left that start out"
)


@dataclass(frozen=True)
class _Plan:
    windows: LivedWindows
    on: Bools  # [unit, period of the window]
    multipliers: Multipliers
    prices: Floats | None  # [bus, period of the step]
    effort: Effort


class LivingStepper(Stepper):
    def solve(self, windows: Windows, speculative: Piece | None = None) -> Piece | Result:
        assert isinstance(windows, LivedWindows)
        began, plan = time.monotonic(), self._plan(windows, speculative)
        if isinstance(plan, Result):
            return _explained(plan, "there is no plan on the forecast", windows.whole)
        failing: frozenset[str] = frozenset()
        while isinstance(piece := self._dispatch(plan, failing), Piece):
            failed = windows.horizon.failing_starts(piece.on, _periods_of(piece, windows), windows.kept)
            if failed <= failing:
                effort = _together(plan.effort, piece.effort, time.monotonic() - began, bool(failing))
                # The next plan begins from this one, so it learns of the dispatch only where that ended.
                return replace(
                    piece, on=plan.on, multipliers=plan.multipliers, plan_prices=plan.prices, effort=effort
                )
            failing |= failed
        return _explained(piece, "the plan's commitment cannot meet what happened", windows.horizon.actual)

    def _plan(self, windows: LivedWindows, speculative: Piece | None) -> _Plan | Result:
        for view, foresight in _ever_less([windows, windows.shortened()]):
            found = self._plan_once(view, foresight, speculative)
            if isinstance(found, _Plan) or found.status != "infeasible":
                break
        return found

    def _plan_once(
        self, windows: LivedWindows, foresight: Foresight, speculative: Piece | None
    ) -> _Plan | Result:
        if windows.horizon.has_scenarios:
            return self._plan_on_scenarios(windows, foresight)
        found = self._once(windows, foresight, speculative)
        if isinstance(found, Result):
            return found
        prices = found.prices.energy if found.prices else None
        return _Plan(windows, found.on, found.multipliers, prices, found.effort)

    def _plan_on_scenarios(self, windows: LivedWindows, foresight: Foresight) -> _Plan | Result:
        try:
            window = windows.instance(foresight)
        except InputError as error:
            return Result(status="infeasible", reason=str(error))
        state = ProvingState(window, self.options.gap, time.monotonic(), windows.warm_start(foresight))
        options = replace(self.options, prices=bool(self.options.prices))  # it has no convex-hull ones
        result = Run(state, options, self.stop, self.report).result(explained=foresight == Foresight.NONE)
        if result.objective is None or self.stop.is_set():
            return Result(status="interrupted") if self.stop.is_set() else result
        on = np.array([result.units[name]["on"] for name in window.unit_names], bool).reshape(
            -1, window.periods
        )
        by_bus = list(result.prices.values()) if isinstance(result.prices, dict) else [result.prices]
        prices = None if result.prices is None else np.array(by_bus)[:, : windows.kept]
        methods = result.method.split("; ")
        effort = Effort(
            result.status,
            None,
            None,
            result.solver,
            result.seconds,
            result.nodes,
            result.timings,
            methods,
            result.notes,
        )
        return _Plan(windows, on, Multipliers.unknown(window.periods), prices, effort)

    def _once(
        self, windows: LivedWindows, foresight: Foresight, speculative: Piece | None = None
    ) -> Piece | Result:
        if foresight == Foresight.NONE:
            return self.attempt(windows, foresight, speculative)
        return super().solve(windows, speculative)

    def _dispatch(self, plan: _Plan, failing: frozenset[str]) -> Piece | Result:
        revealed = plan.windows.seen(revealed=True, failing=failing)
        try:
            window = revealed.with_history()
        except InputError as error:
            return Result(status="infeasible", reason=str(error))
        on = nearest(
            window, plan.on, _surprising(window, plan.windows.with_history()), self.options, self.stop
        )
        held = revealed.seen(start=WarmStart(plan.multipliers, on))
        freed = held.seen(free_lookahead=True)
        if self.options.gap >= LOOSE:
            held = held.shortened(_enough_lookahead(held))
        found = self._once(held, Foresight.TARGETS)
        if isinstance(found, Piece) and found.shed > NOTICEABLE and window.periods > held.kept:
            # It may have saved something for later periods, which the next plan can serve otherwise.
            other = self._once(freed, Foresight.TARGETS)
            is_better = isinstance(other, Piece) and other.shed < found.shed - NOTICEABLE
            return other if is_better or self.stop.is_set() else found
        for view, foresight in _ever_less([freed, freed.shortened()]):
            if isinstance(found, Piece) or found.status != "infeasible":
                break
            found = self._once(view, foresight)
        return found


def _ever_less(views: list[LivedWindows]) -> Iterator[tuple[LivedWindows, Foresight]]:
    """A store or a cap matters more than the lookahead. The last has only the user's own rules."""
    yield from ((view, Foresight.TARGETS) for view in views)
    yield views[-1], Foresight.NONE


def _enough_lookahead(windows: LivedWindows) -> int:
    """For a dispatch to a loose gap. The plan has seen to the later periods, and the next will again."""
    fast = (unit for unit in windows.whole.units if unit.fast_start)
    times = [max(unit.min_up, unit.min_down) for unit in fast]
    return max([math.ceil(windows.horizon.rolling.lookahead / 3), *times])


def _periods_of(piece: Piece, windows: Windows) -> slice:
    return slice(windows.done, windows.done + piece.on.shape[1])


def _surprising(window: Instance, planned: Instance) -> Bools:
    """[real unit]: whether its rules may differ from those that the plan kept."""
    varied = {name for scenario in planned.scenarios for name in scenario.units or ()}
    real, expected = ([unit for unit in each.units for _ in range(unit.count)] for each in (window, planned))
    return np.array(
        [unit != other or other.name in varied for unit, other in zip(real, expected, strict=True)], bool
    )


def _explained(result: Result, cause: str, instance: Instance) -> Result:
    if result.status != "infeasible":
        return result
    advice = "; no load may be shed, as there is no shed_penalty" if instance.shed_penalty is None else ""
    return replace(result, reason=f"{cause}: {result.reason}{advice}")


def _together(plan: Effort, dispatch: Effort, seconds: float, start_failed: bool) -> Effort:
    """Neither bound holds for the actual data."""
    notes = [*plan.notes, *dispatch.notes, *([_FAILED_START] if start_failed else [])]
    return Effort(
        "time_limit" if plan.status == "time_limit" else dispatch.status,
        None,
        dispatch.dual_gap,
        dispatch.solver,
        seconds,
        plan.nodes + dispatch.nodes,
        dict(Counter(plan.timings) + Counter({"dispatch on what happened": dispatch.seconds})),
        [*plan.methods, "each step dispatched on what happened"],
        list(dict.fromkeys(notes)),
    )
