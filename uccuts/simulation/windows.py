"""Each window as an instance of its own, which begins where the kept periods end."""

import hashlib
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, partial
from typing import Self

import numpy as np

from uccuts.components.storage import OPEN_ENDED
from uccuts.components.storage.record import Storage
from uccuts.components.thermal.history import longest_rests
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError
from uccuts.linear import Floats
from uccuts.problem import Constraint, Instance, Result, history
from uccuts.problem.decisions import result_fields
from uccuts.problem.excerpt import cut
from uccuts.search.control.warm_start import WarmStart
from uccuts.simulation.easing import eased, without_history
from uccuts.simulation.horizon import Horizon
from uccuts.simulation.pieces import Piece
from uccuts.simulation.planning import Plan
from uccuts.simulation.targets import with_water_on_its_way

DIGITS = 6  # of a MW or MWh, in a fingerprint
REPLAN = 2 / 3  # a new plan is made once the periods left have fallen to this share of the last plan's


class Foresight(IntEnum):
    """What a window is told of the periods after it. Each level adds to the one before: see `targets`."""

    NONE, LIMITS, VALUES, TARGETS = range(4)


@dataclass(frozen=True)
class _Seam:
    """The state in which the kept periods end."""

    horizon: Horizon
    done: int  # periods
    used: Floats  # [constraint]: the sum of its terms so far, in the row that is under way
    last: Result | None = None  # the window before
    planned_at: "_Seam | None" = None  # where the plan before this seam was made
    replans: bool = False
    levels: Floats | None = None  # [store], for a speculative window, which has no other history

    def instance(self, end: int) -> Instance:
        """The periods up to `end`, with their history, and with nothing asked of their last levels."""
        return self.begun(self.horizon.expected(slice(self.done, end)))

    def begun(self, window: Instance) -> Instance:
        """The same, for any data of the next periods."""
        stores = [
            store.replace(**OPEN_ENDED, initial_level=whole.initial_level)
            for store, whole in zip(window.storage, self.horizon.stores, strict=True)
        ]
        if self.levels is not None:
            levels = zip(stores, self.levels.clip(0).tolist(), strict=True)
            stores = [store.replace(initial_level=level) for store, level in levels]
            return without_history(window).replace(storage=stores)
        window = window.replace(storage=stores)
        return history.continued(window, self.last) if self.last else window

    def closed(self, rest: Instance) -> Instance:
        """The periods up to the end of the horizon, with what that end asks."""
        budgets = self.horizon.budgets
        stores = [
            store.replace(min_final_level=whole.min_final_level, max_final_level=whole.max_final_level)
            for store, whole in zip(rest.storage, self.horizon.stores, strict=True)
        ]
        rows = [
            budgets[row.name].left(row, self.used) if row.name in budgets else row for row in rest.constraints
        ]
        return rest.replace(storage=stores, constraints=rows)

    @cached_property
    def plan(self) -> Plan | None:
        """It depends only on the kept periods, so a simulation that resumes makes the same one."""
        if self.replans:
            rest = self.closed(self.instance(self.horizon.instance.periods))
            if plan := self.horizon.plan(rest):
                return plan
        return self.planned_at.plan if self.planned_at else self.horizon.first_plan


class Windows:
    """The kept pieces so far, and the window that comes next."""

    def __init__(self, horizon: Horizon) -> None:
        self.horizon, self.whole, self._rolling = horizon, horizon.instance, horizon.rolling
        self.pieces: list[Piece] = []
        self._seams = [_Seam(horizon, 0, np.zeros(len(self.whole.constraints)))]
        self._further = 0  # periods that the next window keeps beyond its step
        self._begun: Instance | None = None
        self._replanning = True

    @property
    def done(self) -> int:
        return self._seams[-1].done

    @property
    def periods(self) -> slice:
        """Those of the next window."""
        end = self.done + self._further + self.step + self._rolling.lookahead
        return slice(self.done, min(self.whole.periods, end))

    @property
    def is_last(self) -> bool:
        return self.periods.stop == self.whole.periods

    @property
    def is_whole(self) -> bool:
        return self.is_last and not self.done

    @property
    def kept(self) -> int:
        """A window that sees the end is kept whole, as no later one would see more."""
        return self.periods.stop - self.done if self.is_last else self._further + self.step

    @property
    def step(self) -> int:
        return self._rolling.step

    @property
    def last_start(self) -> int:
        """About where the last window begins."""
        return self.whole.periods - self.step - self._rolling.lookahead

    @property
    def has_targets(self) -> bool:
        return not self.is_last and self.horizon.long_term and self._seams[-1].plan is not None

    @property
    def name(self) -> str:
        first, last, labels = self.done + 1, self.periods.stop, self.whole.period_labels
        words = f"periods {first:,} to {last:,}" if first < last else f"period {first:,}"
        if labels and labels[first - 1] != str(first):
            words += f" ({' to '.join(dict.fromkeys([labels[first - 1], labels[last - 1]]))})"
        return words

    def warm_start(self, foresight: Foresight, speculative: Piece | None = None) -> WarmStart:
        """`speculative` is the piece of the same periods after another history."""
        warm_start, day = WarmStart(), max(1, round(24 * 60 / self.whole.step_minutes))
        if speculative:
            warm_start = WarmStart(speculative.multipliers, speculative.on)
        elif self.pieces:
            warm_start = self.pieces[-1].warm_start(self.periods.stop - self.done, day)
        if self.is_last or foresight == Foresight.NONE:
            return warm_start
        return replace(warm_start, restrict=partial(self.horizon.unit_reach.restricted, periods=self.periods))

    def merged(self, pieces: int, to_the_end: bool = False) -> "Windows":
        """Without the last so many pieces, whose periods the next window takes in."""
        other, left = copy(self), len(self.pieces) - pieces
        other.pieces, other._seams, other._begun = self.pieces[:left], self._seams[: left + 1], None
        other._further = self.whole.periods if to_the_end else self._further + self.done - other.done
        return other

    def ahead(self, start: int) -> Self:
        """Those from a later window on, whose units have no history and whose stores are as planned."""
        other, seam = copy(self), self._seams[-1]
        other.pieces, other._replanning, other._begun = [], False, None
        levels = self.pieces[-1].levels[:, -1]
        if len(levels) and seam.plan:
            levels = seam.plan.levels[:, start - 1 - self.whole.periods]
        other._seams = [replace(seam, done=start, last=None, planned_at=seam, replans=False, levels=levels)]
        return other

    def fingerprint(self) -> str | None:
        """The same for two next windows only if they have the same periods and the same history."""
        with suppress(InputError):
            window = self.with_history()
            units = tuple(map(_forgetful, window.units, longest_rests(window)))
            window = window.model_copy(
                update={"units": units, "storage": tuple(map(_rounded, window.storage))}
            )
            return hashlib.sha256(window.model_dump_json().encode()).hexdigest()
        return None

    def with_history(self) -> Instance:
        if self._begun is None:
            self._begun = self._seams[-1].instance(self.periods.stop)
        return self._begun

    def instance(self, foresight: Foresight) -> Instance:
        """Raises InputError if the kept periods leave a unit no way to go on."""
        if self.is_whole:
            return self.whole
        window, seam, periods = self.with_history(), self._seams[-1], self.periods
        if self.is_last:
            return seam.closed(window)
        budgets, limited = self.horizon.budgets, foresight >= Foresight.LIMITS
        shared = bool(self.whole.storage) or any(budget.is_open(periods) for budget in budgets.values())
        valued = foresight >= Foresight.VALUES and shared
        plan, steered = seam.plan if valued else None, foresight == Foresight.TARGETS
        stores: list[Storage] = []
        rows: list[Constraint] = []
        given = with_water_on_its_way(window, periods, plan, self.whole.periods) if plan else window.storage
        for store, level in zip(given, self.horizon.levels, strict=True):
            store = level.limited(store, periods.stop) if limited else store
            store, own = level.valued(store, periods, plan, steered) if plan else (store, [])
            stores.append(store)
            rows += own
        for row in window.constraints:
            budget = budgets.get(row.name)
            rows += budget.rows(row, periods, seam.used, limited, plan, steered) if budget else [row]
        return window.replace(storage=stores, constraints=rows)

    def at_best(self, unit_history: bool) -> Instance:
        """The next window, as if the earlier ones had used up nothing and, perhaps, left the units free."""
        if unit_history:
            return eased(self.with_history(), units_too=False)
        return eased(cut(self.whole, self.periods), units_too=True)

    def advance(self, piece: Piece) -> None:
        whole, schedule, seam = self.whole, piece.schedule, self._seams[-1]
        self.horizon.begin_at(schedule["first_level"][:, 0])
        window = self.with_history()
        result = Result(status="feasible", instance=window, **result_fields(window, schedule))
        planned_at = seam if seam.replans else seam.planned_at
        done, planned = seam.done + piece.periods, whole.periods - (planned_at.done if planned_at else 0)
        replans = self._replanning and self.horizon.long_term and whole.periods - done <= REPLAN * planned
        used = seam.used.copy()
        for budget in self.horizon.budgets.values():
            budget.carry(used, piece.sums, done)
        self._seams.append(_Seam(self.horizon, done, used, result, planned_at, replans))
        self.pieces.append(piece)
        self._further, self._begun = 0, None

    def finished_part(self) -> Instance:
        """The kept periods, without what only the end of the horizon must meet."""
        part, firsts = (
            cut(self.horizon.opened, slice(self.done)),
            self.pieces[0].schedule["first_level"][:, 0].clip(0),
        )
        stores = [
            store.replace(**OPEN_ENDED, initial_level=first if store.cyclic else store.initial_level)
            for store, first in zip(part.storage, firsts.tolist(), strict=True)
        ]
        rows: list[Constraint] = []
        for row in part.constraints:
            budget = self.horizon.budgets.get(row.name)
            rows += budget.closed_rows(row, slice(0, self.done)) if budget else [row]
        return part.replace(storage=stores, constraints=rows)


def _rounded(store: Storage) -> Storage:
    arriving = tuple(round(water, DIGITS) for water in store.arriving)
    return store.model_copy(
        update={"initial_level": round(store.initial_level, DIGITS), "arriving": arriving}
    )


def _forgetful(unit: Unit, longest_rest: int) -> Unit:
    """Without the part of its history that no rule looks at."""
    if not (status := unit.initial_status):
        return unit
    return unit.model_copy(
        update={
            "initial_status": max(-longest_rest, min(status, max(1, unit.min_up))),
            "initial_output": unit.initial_output and round(unit.initial_output, DIGITS),
        }
    )
