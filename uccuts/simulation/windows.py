"""Each window as an instance of its own, which begins where the kept periods end."""

import hashlib
from contextlib import suppress
from copy import copy

import numpy as np

from uccuts.errors import InputError
from uccuts.options import Rolling
from uccuts.problem import Instance, Result, Unit, history
from uccuts.problem.excerpt import cut
from uccuts.problem.result import UnitSchedule
from uccuts.search.control.tariff import Lead
from uccuts.simulation.pieces import Piece
from uccuts.simulation.shares import Budget, FinalLevel

_OPEN_ENDED = {"cyclic": False, "min_final_level": None, "max_final_level": None}
DIGITS = 6  # of a MW or MWh, in a fingerprint


class Windows:
    def __init__(self, whole: Instance, rolling: Rolling) -> None:
        self.whole, self._rolling = whole, rolling
        self.pieces: list[Piece] = []
        self.done = 0  # periods
        self._budgets = {c.name: Budget(c, whole) for c in whole.constraints if c.over == "horizon"}
        self._finals = {
            store.name: FinalLevel(store, whole, store.initial_level)
            for store in whole.storage
            if not store.cyclic and (store.min_final_level, store.max_final_level) != (None, None)
        }
        self._begun: Instance | None = None
        self._last: Result | None = None

    @property
    def periods(self) -> slice:
        """Those of the next window."""
        return slice(
            self.done, min(self.whole.periods, self.done + self._rolling.step + self._rolling.lookahead)
        )

    @property
    def kept(self) -> int:
        """A window that sees the end is kept whole, as no later one would see more."""
        return (
            self.periods.stop - self.done if self.periods.stop == self.whole.periods else self._rolling.step
        )

    @property
    def step(self) -> int:
        return self._rolling.step

    @property
    def last_start(self) -> int:
        """About where the last window begins."""
        return self.whole.periods - self.step - self._rolling.lookahead

    @property
    def has_budgets(self) -> bool:
        return bool(self._budgets)

    @property
    def name(self) -> str:
        first, last, labels = self.done + 1, self.periods.stop, self.whole.period_labels
        words = f"periods {first:,} to {last:,}" if first < last else f"period {first:,}"
        if labels and labels[first - 1] != str(first):
            words += f" ({' to '.join(dict.fromkeys([labels[first - 1], labels[last - 1]]))})"
        return words

    def lead(self) -> Lead:
        day = max(1, round(24 * 60 / self.whole.step_minutes))
        return self.pieces[-1].lead(self.periods.stop - self.done, day) if self.pieces else Lead()

    def ahead(self, start: int) -> "Windows":
        """Those from a later window on, whose units have no history and whose stores are as they are now."""
        other = copy(self)
        other.pieces, other.done = [], start
        window = cut(self.whole, other.periods)
        stores = []
        for store, levels in zip(window.storage, self.pieces[-1].levels, strict=True):
            final = (
                self._finals[store.name].at(start, False)["min_final_level"]
                if store.name in self._finals
                else 0
            )
            level = np.clip(
                max(levels[-1], final or 0), np.ravel(store.min_level)[0], np.ravel(store.max_level)[0]
            )
            stores.append(store.replace(**_OPEN_ENDED, initial_level=float(level)))
        units = [unit.replace(initial_status=None, initial_output=None) for unit in window.units]
        other._begun = window.replace(units=units, storage=stores)
        return other

    def fingerprint(self) -> str | None:
        """The same for two next windows only if they have the same schedules at the same costs."""
        with suppress(InputError):
            window = self.instance(leniently=False)
            stores = [
                store.model_copy(update={"initial_level": round(store.initial_level, DIGITS)})
                for store in window.storage
            ]
            window = window.model_copy(
                update={"units": tuple(map(_forgetful, window.units)), "storage": tuple(stores)}
            )
            return hashlib.sha256(window.model_dump_json().encode()).hexdigest()
        return None

    def _with_history(self) -> Instance:
        if self._begun is None:
            window = cut(self.whole, self.periods)
            if self._last:
                window = window.replace(storage=[store.replace(**_OPEN_ENDED) for store in window.storage])
                window = history.continued(window, self._last)
            self._begun = window
        return self._begun

    def instance(self, leniently: bool) -> Instance:
        """Raises InputError if the kept periods leave a unit no way to go on."""
        window, periods = self._with_history(), self.periods
        stores = [
            store.replace(**self._finals[store.name].at(periods.stop, leniently))
            if store.name in self._finals
            else store
            for store in window.storage
        ]
        rows = [
            share
            for row in window.constraints
            for share in (
                self._budgets[row.name].share(row, periods, leniently) if row.name in self._budgets else [row]
            )
        ]
        return window.replace(storage=stores, constraints=rows)

    def advance(self, piece: Piece) -> None:
        whole, schedule = self.whole, piece.schedule
        for store, first in zip(whole.storage, schedule.first_level[:, 0].tolist(), strict=True):
            if store.cyclic and not self.done:
                self._finals[store.name] = FinalLevel(store, whole, max(first, 0.0))
        for constraint, sums in zip(whole.constraints, piece.sums, strict=True):
            if constraint.name in self._budgets:
                self._budgets[constraint.name].used += float(sums.sum())
        products, last = [reserve.name for reserve in whole.reserves], schedule.reserve[..., -1:]
        units: dict[str, UnitSchedule] = {
            name: {
                "on": schedule.on[g].astype(int).tolist(),
                "output": schedule.output[g].tolist(),
                "reserve": dict(zip(products, last[:, g].tolist(), strict=True)),
            }
            for g, name in enumerate(whole.unit_names)
        }
        self._last = Result(
            status="feasible",
            units=units,
            storage={
                store.name: {"charge": [], "discharge": [], "level": np.maximum(levels, 0).tolist()}
                for store, levels in zip(whole.storage, piece.levels, strict=True)
            },
            instance=self._with_history(),
        )
        self.pieces.append(piece)
        self.done, self._begun = self.done + piece.periods, None

    def finished_part(self) -> Instance:
        """The kept periods, without what only the end of the horizon must meet."""
        part, firsts = cut(self.whole, slice(self.done)), self.pieces[0].schedule.first_level[:, 0].clip(0)
        stores = [
            store.replace(**_OPEN_ENDED, initial_level=first if store.cyclic else store.initial_level)
            for store, first in zip(part.storage, firsts.tolist(), strict=True)
        ]
        return part.replace(
            storage=stores, constraints=[row for row in part.constraints if row.over == "period"]
        )


def _forgetful(unit: Unit) -> Unit:
    """Without the part of its history that no rule looks at."""
    if not (status := unit.initial_status):
        return unit
    wait = history.longest_wait(unit, on=status > 0)
    return unit.model_copy(
        update={
            "initial_status": max(-wait, min(status, wait)),
            "initial_output": unit.initial_output and round(unit.initial_output, DIGITS),
        }
    )
