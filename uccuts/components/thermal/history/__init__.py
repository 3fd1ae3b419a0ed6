"""A unit's history from an earlier result, so that the two schedules join into a valid one.

`initial_status` and `initial_output` say most of it. For the rest, `ramps` and `profiles` change the unit's
own fields in its first periods.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from uccuts.components.series import earlier_series, snapped
from uccuts.components.thermal.history.past import Past, first
from uccuts.components.thermal.history.profiles import dropped_periods, profile_changes
from uccuts.components.thermal.history.ramps import RampSeam, ramped_targets
from uccuts.components.thermal.record import Unit, ramps_of, real_names
from uccuts.errors import InputError, located

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result
    from uccuts.problem.result import UnitSchedule


def continued(instance: "Instance", result: "Result", periods: int | None) -> list[Unit]:
    """The instance's units after so many of the result's periods, or all of them.

    An entry whose copies end differently is split into one entry for each, under the same real names.
    """
    earlier = result.instance.units if result.instance else ()
    before = {name: unit for unit in earlier for name in real_names(unit)}
    products = (result.instance or instance).reserves
    downward = {product.name for product in products if product.direction == "down"}
    plants = {mode: plant for plant in instance.plants for mode in plant.modes}
    units, barred = list[Unit](), set[str]()
    for unit, rest in zip(instance.units, longest_rests(instance), strict=True):
        changes, plant = {}, plants.get(unit.name)
        for name in real_names(unit):
            with located(f"unit {name!r}"):
                past = _past(unit, result.units[name], before.get(name), rest, downward, periods)
                own = {"initial_status": past.status, "initial_output": past.output}
                own |= RampSeam(unit, past, instance, plant).changes()
                changes[name] = own | profile_changes(unit, past, instance.periods)
            if (
                plant and own["initial_output"] != past.output
            ):  # a transition would ramp from the wrong output
                barred |= ramped_targets(plant, name)
        units += _copies(unit, changes)
    return [_off_at_first(unit, instance.periods) if unit.name in barred else unit for unit in units]


def is_profile_dropped(unit: Unit, result: "Result") -> bool:
    """Whether an entry that is off at the result's end leaves out the rest of its shutdown_profile."""
    name, earlier = real_names(unit)[0], result.instance.units if result.instance else ()
    before = next((each for each in earlier if name in real_names(each)), None)
    return dropped_periods(unit, _past(unit, result.units[name], before, unit.min_down, set(), None)) > 0


def _copies(unit: Unit, changes: dict[str, dict[str, Any]]) -> list[Unit]:
    one, *others = changes.values()
    if all(other == one for other in others):
        return [unit.replace(**one)]
    return [unit.replace(name=name, count=1, **change) for name, change in changes.items()]


def _off_at_first(unit: Unit, periods: int) -> Unit:
    state, *later = unit.commitment or (None,) * periods
    if state:
        raise InputError(
            f"unit {unit.name!r}: commitment fixes it on in period 1, but the ramp of that change of mode "
            "cannot be carried over: begin one period earlier"
        )
    return unit.replace(commitment=(False, *later))


def _past(
    unit: Unit,
    schedule: "UnitSchedule",
    before: Unit | None,
    rest: int,
    downward: set[str],
    periods: int | None,
) -> Past:
    on = earlier_series("on", schedule.get("on"), periods)
    if not set(on) <= {0, 1}:
        raise InputError("on: expected 0 or 1 in every period")
    status = _status(on, before, max(1, unit.min_up) if on[-1] else rest)
    if status < 0 and not (unit.startup_profile or unit.shutdown_profile):
        return Past(before, len(on), status)
    outputs = earlier_series("output", schedule.get("output"), periods)
    if status < 0:
        return Past(before, len(on), status, outputs=outputs)
    stop = first(ramps_of(unit).stop)
    output = snapped(outputs[-1], first(unit.min_output), first(unit.max_output), stop, -stop)
    held = (series for name, series in schedule.get("reserve", {}).items() if name not in downward)
    reserve = sum(earlier_series("reserve", series, periods)[-1] for series in held)
    return Past(before, len(on), status, output, reserve)


def longest_rests(instance: "Instance") -> Sequence[int]:
    """For each entry, the periods off beyond which no rule tells one history from another.

    A mode's start goes by the least time off of any of its plant's modes, so they share the longest.
    """
    rests = {
        unit.name: max(1, unit.min_down, *(category.lag for category in unit.startup_costs))
        for unit in instance.units
    }
    for plant in instance.plants:
        rests |= dict.fromkeys(plant.modes, max(rests[mode] for mode in plant.modes))
    return list(rests.values())


def _status(on: tuple[float, ...], before: Unit | None, longest_wait: int) -> int:
    """+n or -n for the n periods that the last state has lasted, counted back through the earlier history."""
    sign = 1 if on[-1] else -1
    length = next((n for n, state in enumerate(reversed(on)) if state != on[-1]), len(on))
    if length < len(on) or before is None:
        return sign * length
    if before.initial_status is None:
        # A state held since a free period 1 owes no minimum time, and a start from it is a cold one.
        return sign * max(length, longest_wait)
    return sign * (length + max(0, sign * before.initial_status))
