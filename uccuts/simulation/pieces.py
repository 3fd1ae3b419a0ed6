"""What is kept of one window."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from uccuts.linear import Bools, Floats
from uccuts.problem import Instance, Schedule
from uccuts.search.control.board import Board, Prices
from uccuts.search.control.tariff import Lead, Tariff

Tables = TypeVar("Tables", Schedule, Prices)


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
    tariff: Tariff
    effort: Effort

    @classmethod
    def of(cls, board: Board, whole: Instance, periods: int, effort: Effort) -> "Piece":
        """The first periods of a solved window."""
        assert board.best
        schedule, verdict, prices = board.best.schedule, board.best.verdict, board.prices
        place = {constraint.name: number for number, constraint in enumerate(whole.constraints)}

        def for_whole(table: Floats) -> Floats:
            rows = np.zeros((len(place), table.shape[1]))
            for constraint, row in zip(board.instance.constraints, table, strict=True):
                rows[place[constraint.name]] = row
            return rows

        if prices:
            summed = np.array([constraint.over == "horizon" for constraint in whole.constraints], bool)[
                :, None
            ]
            own = for_whole(prices.constraint)
            prices = _head(replace(prices, constraint=np.where(summed, own[:, -1:], own)), periods)
        sums = for_whole(board.verifier.accounts(schedule, verdict).sums)
        tariff = board.tariff or Tariff.unknown(board.instance.periods)
        return cls(
            _head(schedule, periods),
            prices,
            verdict.levels[:, :periods],
            sums[:, :periods],
            schedule.on,
            tariff,
            effort,
        )

    @property
    def periods(self) -> int:
        return self.schedule.on.shape[1]

    def lead(self, periods: int, day: int) -> Lead:
        """For the next window: the lookahead, and beyond that the same hours of the last day in view."""
        source, seen = self.periods + np.arange(periods), self.on.shape[1]
        cycle = day if day <= seen else 1
        source = np.where(source < seen, source, seen - cycle + (source - seen) % cycle)
        return Lead(self.tariff.at(source), self.on[:, source])


@dataclass(frozen=True)
class Draft:
    """A window that was solved before its history was known."""

    origin: str  # the fingerprint of the window as it was solved
    piece: Piece


def joined(parts: Sequence[Tables]) -> Tables:
    """One after the other."""
    names = [field.name for field in fields(parts[0]) if field.name != "first_level"]
    return replace(
        parts[0], **{name: np.concatenate([getattr(p, name) for p in parts], -1) for name in names}
    )


def _head(tables: Tables, periods: int) -> Tables:
    return replace(tables, **{name: table[..., :periods].copy() for name, table in vars(tables).items()})
