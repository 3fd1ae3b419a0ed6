"""A constraint whose rows sum several periods, as the windows share it.

The rows that end within a window are *closed*, and it holds them as they are, less what the kept periods have
used of the first. A row that goes on after the window is *open*: see `targets` for what it is told of that.
"""

from typing import Any

import numpy as np

from uccuts.linear import Bools, Floats
from uccuts.problem import Constraint
from uccuts.problem.constraint import Term, row_ends, row_limits, row_span, size_of, spent, with_coefficients
from uccuts.records.limits import MAX_MAGNITUDE
from uccuts.simulation.planning import Plan
from uccuts.simulation.targets import LEAST_VALUE, MARK, Aim

OPEN = f"{MARK}open"  # ends the name of the open row, where the closed ones have the constraint's own


def open_from(constraint: Constraint, horizon: int, periods: slice) -> int:
    """How many of these periods come before the row that holds the last of them."""
    return max(0, row_span(constraint, horizon, periods.stop - 1).start - periods.start)


class Budget:
    """`used` is by [constraint]: what the kept periods have added to the row that is under way."""

    def __init__(self, constraint: Constraint, place: int, ranges: Floats, step: int) -> None:
        """`ranges` is as `SumRanges` gives it."""
        self._constraint, self._place, self._ranges, self._horizon = constraint, place, ranges, len(ranges)
        self._ends = row_ends(constraint, self._horizon)
        last_of_steps = np.arange(step, self._horizon, step) - 1
        self.crosses_seams = not np.isin(last_of_steps, self._ends).all()

    def is_open(self, periods: slice) -> bool:
        return periods.stop - 1 not in self._ends

    def carry(self, used: Floats, sums: Floats, done: int) -> None:
        """Update `used` with the `sums` [constraint, period] of the last of the `done` periods."""
        kept = sums.shape[1]
        begun = done - self._row(done).start if done < self._horizon else 0
        earlier = used[self._place] if begun > kept else 0.0
        used[self._place] = earlier + sums[self._place, max(0, kept - begun) :].sum()

    def left(self, row: Constraint, used: Floats) -> Constraint:
        """`row` is the constraint cut to periods that begin at a seam."""
        return spent(row, used[self._place])

    def closed_rows(self, row: Constraint, periods: slice) -> list[Constraint]:
        """`row` is the constraint cut to these periods. Its open row, if it has one, then binds nothing."""
        if not self.is_open(periods):
            return [row]
        if not (closed := self._closed(periods)).any():
            return []
        limits: dict[str, Any] = {}
        for side, idle in (("min", -1.0), ("max", 1.0)):
            if isinstance(own := getattr(row, side), tuple):
                limits[side] = *own[:-1], idle
        return [row.replace(terms=_only(row, closed), **limits)]

    def rows(
        self, row: Constraint, periods: slice, used: Floats, limited: bool, plan: Plan | None, steered: bool
    ) -> list[Constraint]:
        """A window's. The open row has hard limits if it is `limited`, and a value if there is a `plan`."""
        rows = self.closed_rows(self.left(row, used), periods)
        if not self.is_open(periods):
            return rows
        if rows:
            name, terms = row.name + OPEN, _only(row, ~self._closed(periods))
            periods, so_far = slice(self._row(periods.stop).start, periods.stop), 0.0
        else:
            name, terms, so_far = row.name, list(row.terms), used[self._place]
        left = {side: limit - so_far for side, limit in self._limits(periods.stop).items()}
        if plan:
            aim, centre = self._aim(periods, left, plan)
            rows += aim.rows(name, terms, centre, steered and self.crosses_seams)
        else:  # a row that binds nothing, but shows what the window uses
            rows += Aim(0.0, 0.0, {}).rows(name, terms, 0.0, steered=False)
        hard = {
            side: limit
            for side, limit in self._hard(periods.stop, left).items()
            if abs(limit) < MAX_MAGNITUDE
        }
        if limited and hard and row.penalty is None:
            rows.append(Constraint(name=f"{row.name}{MARK}reach", terms=terms, over="horizon", **hard))
        return rows

    def _row(self, period: int) -> slice:
        return row_span(self._constraint, self._horizon, period)

    def _closed(self, periods: slice) -> Bools:
        """[period]: whether it lies before the open row."""
        return np.arange(periods.start, periods.stop) < self._row(periods.stop).start

    def _limits(self, period: int) -> dict[str, float]:
        """Of the row that holds this period."""
        row = np.searchsorted(self._ends, period)
        least, most = (float(limits[row]) for limits in row_limits(self._constraint, self._horizon))
        return {side: limit for side, limit in (("min", least), ("max", most)) if np.isfinite(limit)}

    def _hard(self, end: int, left: dict[str, float]) -> dict[str, Any]:
        """What the open row's limits leave a window that ends before period `end`, at the very best."""
        least, most = self._ranges[end : self._row(end).stop].sum(axis=0)
        return {side: limit - (least if side == "max" else most) for side, limit in left.items()}

    def _aim(self, periods: slice, left: dict[str, float], plan: Plan) -> tuple[Aim, float]:
        """For the window's periods of the open row. Also returns what the plan has them add to it."""
        row_end, length = self._row(periods.stop).stop, periods.stop - periods.start
        sums = plan.sums[self._place]
        planned = sums[periods.start - self._horizon :][: row_end - periods.start]
        own, later = planned[:length].sum(), planned[length:].sum()
        price = float(plan.sum_prices[self._place, periods.stop - self._horizon])
        share = length / len(planned)  # of the row's periods that are left
        hard, moved, sides = self._hard(periods.stop, left), length * np.abs(sums).mean(), {}
        for side, limit in left.items():
            direction = 1 if side == "max" else -1
            target = limit - later  # beyond it, the later periods get less than planned
            spare = direction * (target - own)
            if spare > 0 and direction * price <= 0:
                target -= direction * spare * (1 - share)
            sides[side] = target, direction * min(moved, max(0.0, direction * (hard[side] - target)))
        scale = max(abs(price), LEAST_VALUE * plan.energy_price / (size_of(self._constraint) or 1))
        binding, other = ("max", "min") if price > 0 else ("min", "max")
        if price and binding in sides:  # the limit binds, so to leave some unused has a cost too
            sides[other] = sides[binding][0], -np.sign(price) * moved
        penalty = self._constraint.penalty
        return Aim(price, scale, sides, np.inf if penalty is None else penalty), own


def _only(row: Constraint, periods: Bools) -> list[Term]:
    """Its terms, with a coefficient of 0 in all other periods."""
    return with_coefficients(row, lambda _, coefficient: np.where(periods, coefficient, 0.0))
