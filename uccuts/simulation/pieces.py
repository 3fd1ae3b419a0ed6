"""What is kept of one window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uccuts.decomposition.multipliers import Multipliers
from uccuts.linear import Bools, Floats
from uccuts.problem import Instance, Schedule
from uccuts.search.control.state import Prices, SearchState
from uccuts.search.control.warm_start import WarmStart
from uccuts.simulation.targets import owner


@dataclass(frozen=True)
class Effort:
    """How a window was solved."""

    status: str
    bound: float | None
    dual_gap: float | None
    solver: str
    seconds: float
    nodes: int
    timings: dict[str, float]
    methods: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Piece:
    schedule: Schedule  # this and the next three hold the kept periods
    prices: Prices | None
    levels: Floats  # [store, period]
    sums: Floats  # [constraint of the whole, period]
    on: Bools  # this and the next hold the lookahead too
    multipliers: Multipliers
    effort: Effort

    @classmethod
    def of(
        cls, state: SearchState, priced: SearchState, whole: Instance, periods: int, effort: Effort
    ) -> "Piece":
        """The first periods of a solved window, with the prices of `priced`."""
        assert state.best
        schedule, verdict, prices = state.best.schedule, state.best.verdict, priced.prices
        if not any(store.cyclic for store in state.instance.storage):  # the windows that follow return to it
            first = np.array([store.initial_level for store in state.instance.storage]).reshape(-1, 1)
            schedule = schedule.replace(first_level=first)
        place = {constraint.name: number for number, constraint in enumerate(whole.constraints)}
        if prices:
            summed = np.zeros((len(place), state.instance.periods))
            for row, series in zip(priced.instance.constraints, prices.constraint, strict=True):
                name = row.name if row.name in place else owner(row.name)
                if name in place:
                    summed[place[name]] += series[-1] if row.over == "horizon" else series
            prices = Prices(**_head(vars(prices) | {"constraint": summed}, periods))
        names = [row.name for row in state.instance.constraints]
        sums = state.verifier.accounts(schedule, verdict).sums[[names.index(name) for name in place]]
        multipliers = state.multipliers or Multipliers.unknown(state.instance.periods)
        return cls(
            Schedule(**_head(schedule, periods)),
            prices,
            verdict.levels[:, :periods],
            sums[:, :periods],
            schedule.on,
            multipliers,
            effort,
        )

    @property
    def periods(self) -> int:
        return self.schedule.on.shape[1]

    @property
    def shed(self) -> float:
        """MW, summed over buses and periods."""
        return float(self.schedule.shed.sum())

    def warm_start(self, periods: int, day: int) -> WarmStart:
        """For the next window: the lookahead, and beyond that the same hours of the last day in view."""
        source, seen = self.periods + np.arange(periods), self.on.shape[1]
        cycle = day if day <= seen else 1
        source = np.where(source < seen, source, seen - cycle + (source - seen) % cycle)
        return WarmStart(self.multipliers.at(source), self.on[:, source])


@dataclass(frozen=True)
class SpeculativeWindow:
    """A window that was solved before its history was known."""

    origin: str  # the fingerprint of the window as it was solved
    piece: Piece


def end_to_end(parts: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The arrays that all parts have, joined along their periods."""
    names = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in names}


def joined(parts: Sequence[Schedule]) -> Schedule:
    arrays = end_to_end(parts)
    if "first_level" in arrays:
        arrays["first_level"] = parts[0]["first_level"]
    return Schedule(**arrays)


def _head(arrays: Mapping[str, Any], periods: int) -> dict[str, Any]:
    return {name: array[..., :periods].copy() for name, array in arrays.items()}
