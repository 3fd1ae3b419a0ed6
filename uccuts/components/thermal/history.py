"""A unit's history from an earlier result, so that the two schedules join into a valid one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.rules import RULE_SETS
from uccuts.components.series import earlier_series, snapped
from uccuts.components.thermal.record import MW_ROUNDING, Unit, ramps_of, real_names
from uccuts.errors import InputError, located
from uccuts.records import fields

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result
    from uccuts.problem.result import UnitSchedule


@dataclass(frozen=True)
class _End:
    """A unit in the last period of the earlier result."""

    status: int
    output: float = 0.0
    reserve: float = 0.0
    shift: float = 0.0  # by which min_output then rises


def continued(instance: "Instance", result: "Result", periods: int | None) -> list[Unit]:
    """The instance's units after so many of the result's periods, or all of them.

    An entry whose copies end differently is split into one entry for each, under the same real names.
    """
    earlier = result.instance.units if result.instance else ()
    before = {name: unit for unit in earlier for name in real_names(unit)}
    return [copy for unit in instance.units for copy in _copies(unit, instance, result, before, periods)]


def _copies(
    unit: Unit, instance: "Instance", result: "Result", before: dict[str, Unit], periods: int | None
) -> list[Unit]:
    changes, products = {}, (result.instance or instance).reserves
    downward = {product.name for product in products if product.direction == "down"}
    for name in real_names(unit):
        with located(f"unit {name!r}"):
            end = _end(unit, result.units[name], before.get(name), downward, periods)
            history = {"initial_status": end.status, "initial_output": end.output}
            changes[name] = history | _seam(unit, end, instance)
    first, *others = changes.values()
    if all(other == first for other in others):
        return [unit.replace(**first)]
    return [unit.replace(name=name, count=1, **change) for name, change in changes.items()]


def _end(
    unit: Unit, schedule: "UnitSchedule", before: Unit | None, downward: set[str], periods: int | None
) -> _End:
    on = earlier_series("on", schedule.get("on"), periods)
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
    output = snapped(earlier_series("output", schedule.get("output"), periods)[-1], *limits)
    held = (series for name, series in schedule.get("reserve", {}).items() if name not in downward)
    return _End(status, output, sum(earlier_series("reserve", series, periods)[-1] for series in held), shift)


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


def _seam(unit: Unit, end: _End, instance: "Instance") -> dict[str, Any]:
    """Changes that make period 1 obey what history alone does not say, as any later period would."""
    ramps = RULE_SETS[instance.rules].ramps
    if ramps == "above a steady minimum":
        return _unitcommitment_jl_seam(unit, end, instance.periods)
    if ramps == "above minimum" and end.status > 0 and end.shift:
        return _pglib_seam(unit, end, instance.periods)
    if end.output <= ramps_of(unit).stop < end.output + end.reserve - MW_ROUNDING:
        return _kept_on(unit, end, instance.periods)  # reserve counts against the shut-down limit
    return {}


def _pglib_seam(unit: Unit, end: _End, periods: int) -> dict[str, Any]:
    """pglib-uc ramps the output above the minimum, which has just changed."""
    (up, down, _, stop), output = ramps_of(unit), end.output + end.shift
    changes = _capped(unit, output + up, periods)
    if (
        end.output + end.reserve <= stop + MW_ROUNDING
        and output - down <= np.ravel(unit.min_output)[0] + MW_ROUNDING
    ):
        return changes | {"initial_output": None}  # it may stop, or fall to its minimum
    return changes | _kept_on(unit, end, periods) | {"initial_output": output}


def _unitcommitment_jl_seam(unit: Unit, end: _End, periods: int) -> dict[str, Any]:
    """UnitCommitment.jl's period 1 has no ramp on a start, and forgets that reserve uses up the next fall."""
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
