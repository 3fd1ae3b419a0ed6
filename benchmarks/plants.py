"""Real plants on a ferc day, beside the plain day and beside plain HiGHS: python -m benchmarks.plants

A fifth of the capacity becomes combined-cycle plants, the coal units get profiles, and the reserve becomes
three nested products. Finished runs are kept, so that this can be resumed.
"""

import argparse
from functools import partial
from typing import Any

import numpy as np

import uccuts
from benchmarks.harness import figure, percent, remembered, table, warm_up
from benchmarks.plain import ours, plain
from benchmarks.real_fleets import path_of
from uccuts import Instance, Unit, machine

CASES = ("ferc/2015-01-01_lw", "ferc/2015-04-01_hw", "ferc/2015-07-01_lw", "ferc/2015-10-01_hw")
GAP = 1e-3
SHARE = 0.2  # of the capacity, in combined-cycle plants
COAL_FROM = 8  # periods of min_down
# Each mode: its share of the plant's capacity, its minimum as a share of its own, and its relative cost.
MODES = {"1x0": (0.33, 0.45, 1.45), "1x1": (0.5, 0.5, 1.03), "2x1": (1.0, 0.5, 1.0)}


def with_plants(instance: Instance) -> Instance:
    sizes = np.array([np.max(unit.max_output) for unit in instance.units])
    suits = [_suits(unit) for unit in instance.units]
    by_size = [g for g in np.argsort(-sizes, kind="stable").tolist() if suits[g]]
    chosen = set(by_size[: 1 + np.searchsorted(np.cumsum(sizes[by_size]), SHARE * sizes.sum())])
    assert sizes[list(chosen)].sum() >= SHARE * sizes.sum()
    units, plants = [], []
    for g, unit in enumerate(instance.units):
        if g in chosen:
            units += _modes(unit)
            plants.append(_plant(unit))
        else:
            units.append(_with_profiles(unit) if unit.min_down >= COAL_FROM else _with_quick_start(unit))
    amount = np.array(instance.reserves[0].amount)
    reserves = [
        {"name": "spinning", "amount": 0.5 * amount, "minutes": 10, "parent": "ten minutes"},
        {
            "name": "ten minutes",
            "amount": amount,
            "minutes": 10,
            "spinning": False,
            "parent": "thirty minutes",
        },
        {"name": "thirty minutes", "amount": 1.5 * amount, "minutes": 30, "spinning": False},
    ]
    return instance.replace(units=units, plants=plants, reserves=reserves)


def _suits(unit: Unit) -> bool:
    """One that may be cycled, and can follow the load."""
    least, most = np.max(unit.min_output), np.max(unit.max_output)
    return bool(not unit.must_run and unit.min_down <= 12 and 100 <= most <= 900 and least <= 0.8 * most)


def _modes(unit: Unit) -> list[Unit]:
    most, curve, status = float(np.max(unit.max_output)), unit.cost_curve, unit.initial_status or -1
    mw, cost = (np.array([getattr(point, name) for point in curve]) for name in ("mw", "cost"))
    modes = []
    for name, (size, least, factor) in MODES.items():
        outputs, is_whole = np.linspace(least * size * most, size * most, 4), size == 1
        # The plant's own curve, with its range stretched over the mode's.
        along = np.linspace(mw[0], mw[-1], 4)
        per_mw = factor * np.diff(np.interp(along, mw, cost)) / np.diff(along)
        last = factor * size * cost[-1]
        costs = last - np.append(np.cumsum((per_mw * np.diff(outputs))[::-1])[::-1], 0)
        runs = is_whole and status > 0
        modes.append(
            unit.replace(
                name=f"{unit.name} {name}",
                min_output=outputs[0],
                max_output=outputs[-1],
                cost_curve=[{"mw": x, "cost": y} for x, y in zip(outputs, costs, strict=True)],
                startup_ramp=outputs[1],
                shutdown_ramp=outputs[1],
                min_up=1 if name == "1x0" else min(unit.min_up, 4),
                min_down=1 if name == "1x0" else min(unit.min_down, 4),
                startup_costs=[each.replace(cost=each.cost * size) for each in unit.startup_costs],
                initial_status=status if runs or status < 0 else -8,
                initial_output=float(np.clip(unit.initial_output or 0, outputs[0], outputs[-1])) * runs,
            )
        )
    return modes


def _plant(unit: Unit) -> dict[str, Any]:
    turbine, half, whole = (f"{unit.name} {name}" for name in MODES)
    hot, ramp = unit.startup_costs[0].cost, 0.35 * float(np.max(unit.max_output))
    changes: list[dict[str, Any]] = [{"from": None, "to": mode} for mode in (turbine, half)]
    changes += [{"from": mode, "to": None} for mode in (turbine, half)]
    for smaller, larger, cost in ((turbine, half, 0.15 * hot), (half, whole, 0.4 * hot)):
        changes.append({"from": smaller, "to": larger, "cost": cost, "ramp": ramp})
        changes.append({"from": larger, "to": smaller, "ramp": ramp})
    return {"name": unit.name, "modes": [turbine, half, whole], "transitions": changes}


def _with_profiles(unit: Unit) -> Unit:
    least = float(np.min(unit.min_output))
    return unit.replace(
        startup_profile=[0.2 * least, 0.45 * least, 0.7 * least], shutdown_profile=[0.5 * least]
    )


def _with_quick_start(unit: Unit) -> Unit:
    most = float(np.max(unit.max_output))
    return unit.replace(offline_reserve=0.5 * most) if unit.min_down <= 1 and most <= 60 else unit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", help="a pglib-uc case, in place of the usual ones")
    parser.add_argument("--highs-seconds", type=float, default=600, help="plain HiGHS's limit; 0 skips it")
    parser.add_argument("--seconds", type=float, default=300, help="our own limit")
    args, rows = parser.parse_args(), []
    warm_up()
    threads = machine.cores()
    for number, case in enumerate(args.case or CASES):
        instance = uccuts.read(path_of(case))
        real = with_plants(instance)
        if number == 0:
            ours(real, 0.05, 120, threads)  # which compiles the plants' kernels
        before, after = (ours(each, GAP, args.seconds, threads) for each in (instance, real))
        measure = partial(plain, real, GAP, args.highs_seconds, threads) if args.highs_seconds else None
        highs = remembered(f"plants-{case}-{args.highs_seconds:g}", measure)
        times = [figure(run["seconds"]) for run in (before, after)]
        ratio = figure(after["seconds"] / before["seconds"])
        theirs = ["–"] * 3
        if highs:
            theirs = [
                percent(highs["gap"]),
                figure(highs["seconds"]),
                figure(highs["seconds"] / after["seconds"]),
            ]
        rows.append((case, len(real.plants), percent(after["gap"]), *times, ratio, *theirs))
    print(machine.describe())
    header = "Case", "Plants", "Gap", "Plain day, s", "With plants, s", "Ratio"
    table((*header, "HiGHS's gap", "HiGHS, s", "Times as fast"), rows)


if __name__ == "__main__":
    main()
