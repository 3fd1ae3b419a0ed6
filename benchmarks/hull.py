"""Convex-hull prices for pglib-uc's largest fleets: python -m benchmarks.hull"""

from benchmarks.harness import figure, table, ucsolve
from benchmarks.real_fleets import path_of
from uccuts import machine

CASES = ("ferc/2015-01-01_hw", "ferc/2015-07-01_lw", "ferc/2015-09-01_hw")


def row(case: str) -> tuple[object, ...]:
    run = ucsolve(
        path_of(case), "--prices", "convex-hull", "--gap", 1e-3, "--solver", "highs", "--time-limit", 300
    )
    return (
        case,
        figure(run["dual_gap"], ".1e"),
        figure(run["timings"]["convex-hull prices"]),
        figure(run["wall"]),
    )


if __name__ == "__main__":
    print(machine.describe())
    table(("Case", "Proven to", "Seconds for the prices", "With a schedule to 0.1%"), map(row, CASES))
