"""How the time and memory to a proven 1% grow, and what the cuts add: python -m benchmarks.scaling"""

import uccuts
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import percent, table, ucsolve
from benchmarks.real_fleets import CHOSEN, path_of
from uccuts import machine
from uccuts.options import Options
from uccuts.search import lp_bound


def growth() -> None:
    sizes = ((100, 48), (100, 480), (1000, 48))
    runs = [
        ucsolve(mixed_fleet(*size), "--solver", "highs", "--gap", 0.01, "--time-limit", 300) for size in sizes
    ]
    rows = (
        (
            *size,
            percent(run["gap"]),
            *(f"{run[key]:.1f} (×{run[key] / runs[0][key]:.1f})" for key in ("wall", "megabytes")),
        )
        for size, run in zip(sizes, runs, strict=True)
    )
    table(("Units", "Periods", "Gap", "Seconds", "MB"), rows)


def gain_from_cuts(case: str) -> tuple[object, ...]:
    instance = uccuts.read(path_of(case))
    plain, cut = (lp_bound(instance, Options(solver="highs", cuts=mode)) for mode in ("none", "root"))
    assert plain.bound and cut.bound
    return case, f"{plain.bound:,.2f}", cut.user_cuts, f"{cut.bound / plain.bound - 1:.4%}"


if __name__ == "__main__":
    print(machine.describe())
    growth()
    table(("Case", "LP of the general model", "Cuts (13)-(22)", "Rise"), map(gain_from_cuts, CHOSEN[:5]))
