"""Begin one problem where an earlier result ends, so that the two schedules join into a valid one."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from uccuts.errors import InputError, located, suggestion
from uccuts.problem import alignment, fields
from uccuts.problem.constraint import Constraint
from uccuts.problem.instance import Instance
from uccuts.problem.resources import Storage
from uccuts.problem.result import Result, UnitSchedule
from uccuts.problem.unit import MW_ROUNDING, Unit, ramps_of, real_names

_SOLVER_ROUNDING = 1e-4  # MW or MWh by which a verified schedule may miss a limit


@dataclass(frozen=True)
class _End:
    """A unit in the last period of the earlier result."""

    status: int
    output: float = 0.0
    reserve: float = 0.0
    shift: float = 0.0  # by which min_output then rises


def after(instance: Instance, result: Result) -> Instance:
    """`instance` with its units' history and its storage levels taken from `result`.

    They are those just before its first period, if the labels show that the result holds that.
    Otherwise they are those at the result's end.
    An entry whose copies end differently is split into one entry for each, under the same real names.
    """
    with located("the earlier result"):
        if not result.units and not result.renewables:
            raise InputError(f"it holds no schedule (its status is {result.status})")
        _check_names("unit", instance.unit_names, result.units)
        _check_names("storage", [store.name for store in instance.storage], result.storage)
        if result.instance and (step := result.instance.step_minutes) != instance.step_minutes:
            raise InputError(f"its step_minutes is {step:g}, but the instance's is {instance.step_minutes:g}")
        continuing = continued(instance, alignment.before(instance, result))
        return continuing.replace(storage=_with_planned_ends(continuing, instance, result))


def _with_planned_ends(continuing: Instance, instance: Instance, result: Result) -> list[Storage]:
    """Where the rest of the result's own periods are planned again, a cyclic store ends as it was to."""
    shift, stores = alignment.offset(instance, result), list(continuing.storage)
    for k, store in enumerate(instance.storage):
        levels = result.storage[store.name].get("level", ())
        if store.cyclic and shift and shift + instance.periods == len(levels):
            level = max(0.0, levels[-1])
            stores[k] = stores[k].replace(min_final_level=level, max_final_level=level)
    return stores


def continued(instance: Instance, result: Result) -> Instance:
    """`after`, for a result that is known to fit."""
    earlier = result.instance.units if result.instance else ()
    before = {name: unit for unit in earlier for name in real_names(unit)}
    units = [copy for unit in instance.units for copy in _continued(unit, instance, result, before)]
    kept = {unit.name for unit in units}
    split = {unit.name: real_names(unit) for unit in instance.units if unit.name not in kept}
    return instance.replace(
        units=units,
        storage=[_refilled(store, result) for store in instance.storage],
        constraints=[_by_copy(constraint, split) for constraint in instance.constraints],
    )


def _by_copy(constraint: Constraint, split: dict[str, list[str]]) -> Constraint:
    """With a term for each copy of the entries that were split."""
    terms = []
    for term in constraint.terms:
        terms += [term.replace(unit=name) for name in split.get(term.unit or "", ())] or [term]
    return constraint.replace(terms=terms)


def _check_names(noun: str, names: Collection[str], earlier: Collection[str]) -> None:
    missing = [name for name in names if name not in earlier]
    unknown = sorted(set(earlier) - set(names))
    if missing:
        raise InputError(f"it has no {noun} {missing[0]!r}{suggestion(missing[0], unknown)}")
    if unknown:
        raise InputError(f"it has a {noun} {unknown[0]!r} that the instance lacks")


def _continued(unit: Unit, instance: Instance, result: Result, before: dict[str, Unit]) -> list[Unit]:
    changes, products = {}, (result.instance or instance).reserves
    downward = {product.name for product in products if product.direction == "down"}
    for name in real_names(unit):
        with located(f"unit {name!r}"):
            end = _end(unit, result.units[name], before.get(name), downward)
            history = {"initial_status": end.status, "initial_output": end.output}
            changes[name] = history | _seam(unit, end, instance)
    first, *others = changes.values()
    if all(other == first for other in others):
        return [unit.replace(**first)]
    return [unit.replace(name=name, count=1, **change) for name, change in changes.items()]


def _end(unit: Unit, schedule: UnitSchedule, before: Unit | None, downward: set[str]) -> _End:
    on = _series("on", schedule.get("on"))
    if not set(on) <= {0, 1}:
        raise InputError("on: expected 0 or 1 in every period")
    status = _status(unit, on, before)
    least = np.ravel((before or unit).min_output)
    shift = float(np.ravel(unit.min_output)[0] - least[min(len(on), len(least)) - 1]) if before else 0.0
    if status < 0:
        return _End(status, shift=shift)
    limits = (
        np.ravel(unit.min_output)[0],
        np.ravel(unit.max_output)[0],
        ramps_of(unit).stop,
        -ramps_of(unit).stop,
    )
    output = _snapped(_series("output", schedule.get("output"))[-1], *limits)
    held = (series for name, series in schedule.get("reserve", {}).items() if name not in downward)
    return _End(status, output, sum(_series("reserve", series)[-1] for series in held), shift)


def longest_wait(unit: Unit, on: bool) -> int:
    """The periods on, or off, beyond which no rule tells one history from another."""
    waits = [unit.min_up] if on else [unit.min_down, *(kind.lag for kind in unit.startup_costs)]
    return max(1, *waits)


def _status(unit: Unit, on: tuple[float, ...], before: Unit | None) -> int:
    """+n or -n for the n periods that the last state has lasted, counted back through the earlier history."""
    sign = 1 if on[-1] else -1
    length = next((n for n, state in enumerate(reversed(on)) if state != on[-1]), len(on))
    if length < len(on) or before is None:
        return sign * length
    if before.initial_status is None:
        # A state held since a free period 1 owes no minimum time, and a start from it is a cold one.
        return sign * max(length, longest_wait(unit, on=sign > 0))
    return sign * (length + max(0, sign * before.initial_status))


def _seam(unit: Unit, end: _End, instance: Instance) -> dict[str, Any]:
    """Changes that make period 1 obey what history alone does not say, as any later period would."""
    if instance.rules == "unitcommitment.jl":
        return _unitcommitment_jl_seam(unit, end, instance.periods)
    if instance.rules == "pglib-uc" and end.status > 0 and end.shift:
        return _pglib_seam(unit, end, instance.periods)
    if end.output <= ramps_of(unit).stop < end.output + end.reserve - MW_ROUNDING:
        return _kept_on(unit, end, instance.periods)  # reserve counts against the shut-down limit
    return {}


def _pglib_seam(unit: Unit, end: _End, periods: int) -> dict[str, Any]:
    """That format ramps the output above the minimum, which has just changed."""
    (up, down, _, stop), output = ramps_of(unit), end.output + end.shift
    changes = _capped(unit, output + up, periods)
    if (
        end.output + end.reserve <= stop + MW_ROUNDING
        and output - down <= np.ravel(unit.min_output)[0] + MW_ROUNDING
    ):
        return changes | {"initial_output": None}  # it may stop, or fall to its minimum
    return changes | _kept_on(unit, end, periods) | {"initial_output": output}


def _unitcommitment_jl_seam(unit: Unit, end: _End, periods: int) -> dict[str, Any]:
    """That format's period 1 has no ramp on a start, and forgets that reserve uses up the next fall."""
    up, down, start, stop = ramps_of(unit)
    least, moved, held = (
        fields.per_period(unit.min_output, periods),
        abs(end.shift) >= 1e-7,
        end.output + end.reserve,
    )
    if end.status < 0:
        if moved or start <= least[0] + up:
            return {}
        if np.ptp(least):
            return _capped(unit, least[0] + up, periods)
        return {"startup_ramp": least[0] + up, "shutdown_ramp": min(stop, np.max(unit.max_output))}
    changes = _capped(unit, end.output + up, periods)
    if held - down > least[0] + MW_ROUNDING:
        return changes | {"initial_output": held} if end.reserve > MW_ROUNDING else {}
    if moved:
        return (
            _kept_on(unit, end, periods) if held > stop + MW_ROUNDING else changes | {"initial_output": None}
        )
    return {}


def _capped(unit: Unit, cap: float, periods: int) -> dict[str, Any]:
    """In period 1 only."""
    first, *later = fields.per_period(unit.max_output, periods).tolist()
    return {"max_output": (min(first, cap), *later)}


def _kept_on(unit: Unit, end: _End, periods: int) -> dict[str, Any]:
    first, *later = unit.commitment or (None,) * periods
    if first is False:
        raise InputError(
            f"it ends at {end.output:g} MW with a reserve of {end.reserve:g}, too high to stop, "
            "but commitment fixes it off in period 1"
        )
    return {"commitment": (True, *later)}


def _refilled(store: Storage, result: Result) -> Storage:
    with located(f"storage {store.name!r}"):
        level = _series("level", result.storage[store.name].get("level"))[-1]
    limits = np.ravel(store.min_level)[0], np.ravel(store.max_level)[0]
    level = _snapped(level, *limits)
    ends = {"cyclic": False, "min_final_level": level, "max_final_level": level} if store.cyclic else {}
    return store.replace(initial_level=level, **ends)


def _series(key: str, values: object) -> tuple[float, ...]:
    try:
        series = fields.number_list(values)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    if not series:
        raise InputError(f"{key} is empty")
    return series


def _snapped(value: float, *limits: float) -> float:
    """The limit, or 0, that `value` misses only by rounding; otherwise `value`."""
    return float(next((limit for limit in (*limits, 0) if abs(value - limit) <= _SOLVER_ROUNDING), value))
