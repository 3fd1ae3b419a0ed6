"""What is kept of one window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uccuts.decomposition.multipliers import Multipliers
from uccuts.linear import Bools, Floats
from uccuts.problem import Instance, Schedule
from uccuts.problem.constraint import row_ends
from uccuts.search.control.state import Prices, SearchState
from uccuts.search.control.warm_start import WarmStart
from uccuts.simulation.budgets import OPEN, open_from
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
    plan_prices: Floats | None = None  # [bus, kept period], if the schedule is a dispatch on actual data

    @classmethod
    def of(
        cls, state: SearchState, priced: SearchState, whole: Instance, done: int, periods: int, effort: Effort
    ) -> "Piece":
        """The first periods of a solved window that follows `done` others, with the prices of `priced`."""
        assert state.best
        schedule, verdict, prices = state.best.schedule, state.best.verdict, priced.prices
        if not any(store.cyclic for store in state.instance.storage):  # the windows that follow return to it
            first = np.array([store.initial_level for store in state.instance.storage]).reshape(-1, 1)
            schedule = schedule.replace(first_level=first)
        if prices:
            paid = _constraint_prices(whole, done, priced.instance, prices.constraint)
            prices = Prices(**_head(vars(prices) | {"constraint": paid}, periods))
        own = state.verifier.accounts(schedule, verdict).sums
        by_name = dict(zip((row.name for row in state.instance.constraints), own, strict=True))
        sums = np.zeros((len(whole.constraints), state.instance.periods))
        for total, row in zip(sums, whole.constraints, strict=True):
            total += by_name[row.name] + by_name.get(row.name + OPEN, 0.0)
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


def _constraint_prices(whole: Instance, done: int, window: Instance, prices: Floats) -> Floats:
    """[constraint of the whole, period]: the prices of all the window's rows that serve it then."""
    place = {constraint.name: number for number, constraint in enumerate(whole.constraints)}
    paid, periods = np.zeros((len(place), window.periods)), slice(done, done + window.periods)
    for row, series in zip(window.constraints, prices, strict=True):
        if (number := place.get(row.name, place.get(owner(row.name)))) is None:
            continue
        ends = row_ends(row, window.periods)
        first = open_from(whole.constraints[number], whole.periods, periods) if row.over == "horizon" else 0
        paid[number, first:] += np.repeat(series[ends], np.diff(ends, prepend=-1))[first:]
    return paid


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
