"""Keeping a given commitment, but for fast starters, on data that it was not made for."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from uccuts.components.thermal.record import Unit, real_names
from uccuts.errors import located
from uccuts.linear import Bools
from uccuts.options import Options
from uccuts.problem import Instance, Progress, Result
from uccuts.problem.decisions import matching_commitment
from uccuts.problem.history import with_copies_apart
from uccuts.search.commitment.returns import around_outages, common_outages, nearest
from uccuts.search.solving import run

__all__ = ["held_to", "nearest", "run_committed"]

_BOUND = "the commitment was given, so the bound and the status hold only for schedules that keep it"
_NOT_KEPT = "the given commitment cannot be kept"


def run_committed(
    instance: Instance,
    options: Options,
    commitment: Result,
    *,
    start: Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    began: float | None = None,
) -> Result:
    """As `run`, with each unit but the fast starters held to `commitment`, as far as outages allow."""
    with located("commitment"):
        wanted = matching_commitment(commitment, instance)
    stop = stop or Event()
    began = time.monotonic() if began is None else began
    on = around_outages(instance, wanted, options, stop)
    if clash := _clash(instance, on):
        reason, stated = f"{_NOT_KEPT}: {clash}", options.to_document()
        return Result(status="infeasible", reason=reason, options=stated, instance=instance)
    result = run(held_to(instance, on), options, start=start, progress=progress, stop=stop, began=began)
    if result.status == "infeasible":
        return replace(result, instance=instance, reason=f"{_NOT_KEPT}: {result.reason}")
    notes = [*result.notes, *_shortened(instance, wanted, on), _BOUND]
    return replace(result, instance=instance, notes=notes, mean_plan_cost=None)


def held_to(instance: Instance, on: Bools) -> Instance:
    """With `on` [real unit, period] in place of the `commitment` of every unit but the fast starters.

    It may have only the first periods.
    """
    units: list[Unit] = []
    for unit, rows in zip(instance.units, _by_entry(instance, on), strict=True):
        later = list(unit.commitment or (None,) * instance.periods)[on.shape[1] :]
        if unit.fast_start:
            units.append(unit)
        elif (rows == rows[0]).all():
            units.append(unit.replace(commitment=rows[0].tolist() + later))
        else:
            copies = zip(real_names(unit), rows.tolist(), strict=True)
            units += [unit.replace(name=name, count=1, commitment=row + later) for name, row in copies]
    return with_copies_apart(instance, units)


def _by_entry(instance: Instance, on: Bools) -> list[Bools]:
    return np.split(on, np.cumsum([unit.count for unit in instance.units], dtype=int))[:-1]


def _clash(instance: Instance, on: Bools) -> str | None:
    """Where `on` goes against a unit's own `commitment`, which `held_to` replaces."""
    for unit, rows, out in zip(
        instance.units, _by_entry(instance, on), common_outages(instance), strict=True
    ):
        if unit.fast_start or not unit.commitment:
            continue
        fixed = np.array([state is not None for state in unit.commitment]) & ~out
        for copy, t in np.argwhere(fixed & (rows != np.array(unit.commitment, bool)))[:1]:
            own, given = ("on", "off") if unit.commitment[t] else ("off", "on")
            name = real_names(unit)[copy]
            return f"it has unit {name!r} {given} in period {t + 1}, where the unit's own commitment is {own}"
    return None


def _shortened(instance: Instance, wanted: Bools, on: Bools) -> list[str]:
    missed = (wanted & ~on).sum(axis=1)
    if not missed.any():
        return []
    name, others = instance.unit_names[int(missed.argmax())], np.count_nonzero(missed) - 1
    units = f"{name!r} and {others:,} more" if others else repr(name)
    return [f"outages keep {units} off in {missed.sum():,} committed period(s) in all"]
