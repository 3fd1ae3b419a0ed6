"""The next window as its plan sees it, and as its dispatch does."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from uccuts.components.thermal.availability import never_binding
from uccuts.components.thermal.history import is_profile_dropped
from uccuts.linear import Bools
from uccuts.problem import Instance
from uccuts.records.fields import per_period
from uccuts.search.commitment import held_to
from uccuts.search.control.warm_start import WarmStart
from uccuts.simulation.living.knowledge import UncertainHorizon
from uccuts.simulation.pieces import Piece
from uccuts.simulation.windows import Foresight, Windows


@dataclass(frozen=True)
class View:
    revealed: bool = False  # whether the step's periods have the actual data
    failing: frozenset[str] = frozenset()  # see `UncertainHorizon.for_dispatch`
    lookahead: int | None = None  # in place of the simulation's, which is no shorter
    start: WarmStart | None = None  # the plan's multipliers, and the commitment that the dispatch keeps
    free_lookahead: bool = False  # whether it keeps that only in the step


class LivedWindows(Windows):
    """The kept pieces are dispatches. The next window is the plan's, unless it is `seen` otherwise."""

    horizon: UncertainHorizon

    def __init__(self, horizon: UncertainHorizon) -> None:
        super().__init__(horizon)
        self.view = View()
        self._windows: dict[tuple[object, ...], Instance] = {}  # with their history, for all views

    def seen(self, **changes: Any) -> Self:
        other = copy(self)
        other.view = replace(self.view, **changes)
        return other

    def shortened(self, lookahead: int = 0) -> Self:
        """With no more lookahead than this, or than profiles need."""
        own = self.periods.stop - self.done - self.kept
        other, start = (
            self.seen(lookahead=min(own, max(lookahead, self.horizon.least_lookahead))),
            self.view.start,
        )
        if start is None:
            return other
        assert start.multipliers and start.on is not None
        t = np.arange(other.periods.stop - self.done)
        return other.seen(start=WarmStart(start.multipliers.at(t), start.on[:, t]))

    @property
    def periods(self) -> slice:
        lookahead = self.horizon.rolling.lookahead if self.view.lookahead is None else self.view.lookahead
        return slice(self.done, min(self.whole.periods, self.done + self.step + lookahead))

    @property
    def is_whole(self) -> bool:
        return False

    @property
    def kept(self) -> int:
        """Even the last window keeps only its step, as each later one knows more."""
        return min(self.step, self.whole.periods - self.done)

    @property
    def _key(self) -> tuple[object, ...]:
        return self.periods.stop, self.view.revealed, self.view.failing

    def with_history(self) -> Instance:
        view, periods, key = self.view, self.periods, self._key
        if key not in self._windows:
            if view.revealed:
                window = self.horizon.for_dispatch(periods, self.kept, view.failing)
            else:
                window = self.horizon.for_plan(periods)
            self._windows[key] = self._seams[-1].begun(window)
        return self._windows[key]

    def instance(self, foresight: Foresight) -> Instance:
        window = super().instance(foresight)
        if self.commitment is None:
            return window
        return held_to(
            window, self.commitment[:, : self.kept] if self.view.free_lookahead else self.commitment
        )

    @property
    def commitment(self) -> Bools | None:
        return self.view.start.on if self.view.start else None

    def warm_start(self, foresight: Foresight, speculative: Piece | None = None) -> WarmStart:
        usual = super().warm_start(foresight, speculative if self.view.lookahead is None else None)
        if self.view.start is None:
            return usual
        return (
            self.view.start
            if self.view.free_lookahead
            else replace(self.view.start, restrict=usual.restrict, is_dispatch=True)
        )

    def ahead(self, start: int) -> Self:
        other = super().ahead(start)
        other._windows = {}
        return other

    def fingerprint(self) -> str | None:
        """A plan may not care about some history that its dispatch does."""
        plan, dispatch = (Windows.fingerprint(self.seen(revealed=revealed)) for revealed in (False, True))
        return plan + dispatch if plan and dispatch else None

    def advance(self, piece: Piece) -> None:
        self.view = View(revealed=True)
        self._windows[self._key] = self._without_expected_outages(self.with_history())
        super().advance(piece)
        self.view, self._windows = View(), {}

    def _without_expected_outages(self, window: Instance) -> Instance:
        """For the next seam, which takes a shutdown_profile that is cut to its end for that of a forced stop.

        So after the step, only history may cut one, and no outage that is merely expected.
        """
        resting = [
            unit
            for unit in window.units
            if len(unit.shutdown_profile) + (unit.initial_status or 0) > self.kept
        ]
        resting = [unit for unit in resting if (unit.initial_status or 0) < 0 and unit.available is not None]
        if not resting:
            return window
        last, changed = self._seams[-1].last, {}
        for unit in resting:
            if last is None or not is_profile_dropped(unit, last):
                available = per_period(unit.available, window.periods)
                available[self.kept :] = never_binding(unit)
                changed[unit.name] = unit.replace(available=available)
        return window.replace(units=[changed.get(unit.name, unit) for unit in window.units])

    def in_hindsight(self) -> Windows:
        """The same pieces as those of a simulation of the actual data."""
        horizon = self.horizon.of(self.horizon.actual)
        horizon.opened, horizon.planning_seconds = self.horizon.opened_actual, self.horizon.planning_seconds
        windows = Windows(horizon)
        windows.pieces, windows._seams = self.pieces, self._seams
        return windows
