"""The rules that each thermal unit obeys on its own."""

import numpy as np

from uccuts.records.fields import Bools, Floats
from uccuts.verify.findings import Findings, exceeds
from uccuts.verify.operation import Operation, Timeline
from uccuts.verify.units import Units, earlier

_SAME_MINIMUM = 1e-7  # UnitCommitment.jl's test of whether the minimum output changes


def check_units(units: Units, run: Operation, found: Findings) -> None:
    _check_commitment(units, run, found)
    _check_capacity(units, run, found)
    _check_zones(units, run, found)
    _check_starts_and_stops(units, run, found)
    check_ramps = (
        _ramps_that_bind_starts_and_stops if units.rules.ramps_set_floors else _RAMPS[units.rules.ramps]
    )
    check_ramps(units, run, found)


def _check_commitment(units: Units, run: Operation, found: Findings) -> None:
    places = units.places
    found.add(
        places,
        units.forced_off & run.on,
        "is on, but available {} is below min_output {}",
        units.available,
        units.min_output,
    )
    check_states(units, run, found)


def check_states(units: Units, run: Timeline, found: Findings) -> None:
    """The minimum times, must_run and commitment."""
    places = units.places
    idle = ~run.on & ~units.forced_off
    resting = units.has_available & ~run.was_on & (run.age < units.min_down)
    found.add(places, units.must_run & idle & ~resting, "is off, but must_run is set")
    found.add(places, (units.commitment == 1) & idle, "is off, but commitment fixes it on")
    found.add(places, (units.commitment == 0) & run.on, "is on, but commitment fixes it off")
    early = run.stops & idle & (run.age < units.min_up)
    found.add(places, early, "stops after {} period(s) on, but min_up is {}", run.age, units.min_up)
    early = run.starts & (run.age < units.min_down)
    found.add(places, early, "starts after {} period(s) off, but min_down is {}", run.age, units.min_down)


def _check_capacity(units: Units, run: Operation, found: Findings) -> None:
    places, output, reserve, most = units.places, run.output, run.reserve, units.max_output
    stray, in_profile = ~run.on & exceeds(np.abs(output), 0.0), np.greater(run.profile, 0)
    found.add(places, stray & ~in_profile, "is off, but its output is {}", output)
    if units.profiled.size:
        rule = "is off with an output of {}, but its startup_profile or shutdown_profile gives {}"
        found.add(places, stray & in_profile, rule, output + run.profile, run.profile)
    held, lowest = reserve + run.down_reserve, output - run.down_reserve
    found.add(places, ~run.on & exceeds(held, 0.0), "is off, but holds a reserve of {}", held)
    broken = run.on & exceeds(units.min_output, lowest) & ~exceeds(units.min_output, output)
    rule = "output {} less downward reserve {} is below min_output {}"
    found.add(places, broken, rule, output, run.down_reserve, units.min_output)
    found.within(places, "output", output, ("min_output", units.min_output), ("max_output", most), run.on)
    broken = run.on & exceeds(output + reserve, most) & ~exceeds(output, most)
    found.add(places, broken, "output {} plus reserve {} is above max_output {}", output, reserve, most)
    if units.has_available.any():
        derated = run.on & (units.available < most) & ~units.forced_off
        broken = derated & exceeds(output + reserve, units.available)
        rule = f"gives {{}}{_with(reserve)}, above available {{}}"
        found.add(places, broken, rule, output + reserve, units.available)


def _check_zones(units: Units, run: Operation, found: Findings) -> None:
    for low, high in units.zones:
        inside = run.on & exceeds(run.output, low) & exceeds(high, run.output)
        rule = "output {} is inside its prohibited zone from {} to {}"
        found.add(units.places, inside, rule, run.output, low, high)


def _check_starts_and_stops(units: Units, run: Operation, found: Findings) -> None:
    first = run.output + run.reserve
    rule = f"starts at {{}}{_with(run.reserve)}, above startup_ramp {{}}"
    found.add(
        units.places, run.own_starts & exceeds(first, units.startup_ramp), rule, first, units.startup_ramp
    )
    held = np.zeros_like(run.last_reserve) if units.rules.reserve_uses_ramp_down else run.last_reserve
    last = run.last_output + held
    rule = f"stops from {{}}{_with(held)}, above shutdown_ramp {{}}"
    stops = run.own_stops & (run.last_known | (not units.rules.unknown_output_limits_nothing))
    found.add(units.places, stops & exceeds(last, units.shutdown_ramp), rule, last, units.shutdown_ramp)
    if units.rules.ramps_set_floors:
        return
    for event, verb, field, taken, cap in (
        (run.own_starts, "starts at", "startup_ramp", -run.output, units.startup_ramp),
        (run.own_stops, "stops from", "shutdown_ramp", -run.last_output, units.shutdown_ramp),
    ):
        found.add(units.places, event & exceeds(taken, cap), f"{verb} {{}}, beyond {field} {{}}", -taken, cap)


def _ramps_between_on_periods(units: Units, run: Operation, found: Findings) -> None:
    running = run.linked & run.on & run.was_on
    change = run.output - run.last_output
    _check_rise(units, run, found, running, change)
    _check_fall(units, run, found, running, -change)


def _ramps_that_bind_starts_and_stops(units: Units, run: Operation, found: Findings) -> None:
    """PyPSA: a start is also a fall from shutdown_ramp, and a stop a rise to startup_ramp."""
    running, change = run.last_known & run.on & run.was_on, run.output - run.last_output
    _check_rise(units, run, found, running, change)
    _check_fall(units, run, found, running, -change)
    for event, output, cap, ramp, rule in (
        (
            run.own_starts,
            run.output,
            units.shutdown_ramp,
            units.ramp_down,
            "starts at {}, below shutdown_ramp {} less ramp_down {}",
        ),
        (
            run.own_stops & run.last_known,
            run.last_output,
            units.startup_ramp,
            units.ramp_up,
            "stops from {}, below startup_ramp {} less ramp_up {}",
        ),
    ):
        short = np.isfinite(cap) & exceeds(np.nan_to_num(cap, posinf=0), output + ramp)
        found.add(units.places, event & short, rule, output, cap, ramp)


def _ramps_above_minimum(units: Units, run: Operation, found: Findings) -> None:
    """pglib-uc: the output above the minimum ramps, also across a start or a stop."""
    change = _change_above_minimum(units, run)
    _check_rise(units, run, found, run.linked, change)
    _check_fall(units, run, found, run.linked, -change)


def _ramps_with_reserve_both_ways(units: Units, run: Operation, found: Findings) -> None:
    """UnitCommitment.jl: as pglib-uc, but reserve uses up the next fall, and period 1 ramps no start.

    Where the minimum changes, total output ramps, and starts and stops have only their own caps.
    """
    least, held = units.min_output, run.last_reserve
    moved = np.abs(least - earlier(least, least[:, :1])) >= _SAME_MINIMUM
    change = np.where(moved, run.output - run.last_output, _change_above_minimum(units, run))
    ramped = run.linked & (run.was_on | ~run.first) & (~moved | (run.on & run.was_on))
    _check_rise(units, run, found, ramped, change)
    _check_fall(units, run, found, ramped, held - change, _with(held))
    last, cap = run.last_output + held, units.shutdown_ramp
    broken = moved & run.own_stops & exceeds(last, cap) & ~exceeds(run.last_output, cap)
    rule = "stops from {} (reserve included, as min_output changes), above shutdown_ramp {}"
    found.add(units.places, broken, rule, last, cap)


def _change_above_minimum(units: Units, run: Operation) -> Floats:
    least = units.min_output
    return (run.output - least * run.on) - (run.last_output - earlier(least, least[:, :1]) * run.was_on)


def _check_rise(units: Units, run: Operation, found: Findings, where: Bools, change: Floats) -> None:
    rise = change + run.reserve
    rule = f"rises by {{}}{_with(run.reserve)}, more than ramp_up {{}}"
    found.add(units.places, where & exceeds(rise, units.ramp_up), rule, rise, units.ramp_up)


def _check_fall(
    units: Units, run: Operation, found: Findings, where: Bools, fall: Floats, remark: str = ""
) -> None:
    fall, remark = fall + run.down_reserve, remark or _with(run.down_reserve)
    rule = f"falls by {{}}{remark}, more than ramp_down {{}}"
    found.add(units.places, where & exceeds(fall, units.ramp_down), rule, fall, units.ramp_down)


def _with(reserve: Floats) -> str:
    return " (reserve included)" if reserve.any() else ""


_RAMPS = {
    "total": _ramps_between_on_periods,
    "above minimum": _ramps_above_minimum,
    "above a steady minimum": _ramps_with_reserve_both_ways,
}
