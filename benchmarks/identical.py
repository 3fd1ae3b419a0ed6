"""Fleets of identical units, on HiGHS: python -m benchmarks.identical [--part PART]

Times are those of the whole `ucsolve solve` process, to a proven 0.01%.
"""

import argparse
import csv
from importlib.resources import files
from statistics import median
from typing import Any

from benchmarks.fleets import mixed_fleet, pooled_fleet, similar_units
from benchmarks.harness import figure, first_schedule, percent, table, ucsolve
from uccuts import machine
from uccuts.instances import ostrowski

LIMIT = 300
FACTOR = 50
UNSEEN_SEEDS = range(101, 121)  # tuning used only seeds below 100


def solve(instance: object, *flags: object, seconds: float = LIMIT) -> dict[str, Any]:
    return ucsolve(instance, "--solver", "highs", "--time-limit", seconds, *flags)


def summarise(title: str, runs: list[dict[str, Any]]) -> None:
    times, proved = [run["wall"] for run in runs], sum(run["status"] == "optimal" for run in runs)
    print(
        f"{title}: {proved} of {len(runs)} proved; median {median(times):.1f} s, longest {max(times):.1f} s, "
        f"at most {max(run['megabytes'] for run in runs):.0f} MB"
    )


def paper() -> None:
    text = files("uccuts.instances").joinpath("ostrowski_reference.csv").read_text()
    runs, rows = [], []
    for known in csv.DictReader(text.splitlines()):
        runs.append(run := solve(f"ostrowski-{int(known['instance']):02}"))
        fits = run["objective"] >= float(known["optimum_at_least"]) and run["bound"] <= float(
            known["optimum_at_most"]
        )
        figures = f"{run['objective']:,.0f}", percent(run["gap"]), f"{run['wall']:.1f}"
        rows.append((known["instance"], *figures, "yes" if fits else "NO"))
    table(("Instance", "Cost", "Gap", "Seconds", "Fits the reference"), rows)
    summarise("The paper's instances", runs)


def unseen() -> None:
    summarise("Generated fleets", [solve(pooled_fleet(seed)) for seed in UNSEEN_SEEDS])


def alike() -> None:
    runs = [solve(similar_units(number, UNSEEN_SEEDS[1]), seconds=60) for number in range(1, 21)]
    rows = (
        (n, figure(first_schedule(r)), percent(r["gap"]), figure(r["wall"])) for n, r in enumerate(runs, 1)
    )
    table(("Instance", "First schedule, s", "Gap", "Seconds"), rows)
    summarise("Alike but not equal", runs)


def against_f1x() -> None:
    def row(name: str, instance: object) -> tuple[object, ...]:
        ours = solve(instance)["wall"]
        theirs = solve(instance, "--formulation", "F1-X", seconds=round(FACTOR * ours, 1))
        return name, f"{ours:.1f}", f"{theirs['wall']:.0f}", percent(theirs["gap"])

    cases = {f"ostrowski-{number:02}": ostrowski.build(number) for number in (1, 3, 7, 11)}
    cases[f"generated {UNSEEN_SEEDS[0]}"] = pooled_fleet(UNSEEN_SEEDS[0])
    table(
        ("Instance", "auto, s", f"F1-X given {FACTOR} times that, s", "Its gap"),
        map(row, cases, cases.values()),
    )


def tenfold() -> None:
    def row(number: int) -> tuple[object, ...]:
        counts = ostrowski.COUNTS[number - 1]
        one, ten = (solve(ostrowski.fleet([factor * count for count in counts])) for factor in (1, 10))
        times = f"{one['wall']:.1f}", f"{ten['wall']:.1f}", f"{ten['wall'] / one['wall']:.2f}"
        return number, 10 * sum(counts), *times, f"{ten['megabytes']:.0f}"

    table(("Instance", "Units × 10", "Seconds", "Seconds × 10", "Ratio", "MB"), map(row, (1, 10, 20)))


def all_different() -> None:
    def row(units: int) -> tuple[object, ...]:
        runs = [solve(mixed_fleet(units, 24), "--formulation", name, seconds=30) for name in ("auto", "F1-X")]
        return units, *(f"{run['wall']:.1f} s, {percent(run['gap'])}" for run in runs)

    table(("Units, none alike", "auto", "F1-X"), map(row, (10, 60)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, unseen, alike, tenfold, all_different, against_f1x)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append")
    print(machine.describe())
    for name in parser.parse_args().part or parts:
        parts[name]()
