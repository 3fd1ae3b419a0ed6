"""Two-stage commitment: python -m benchmarks.scenarios WECC [--rts-gmlc FOLDER]

WECC holds mpi-sppy's WECC-240 sets as instances with scenarios. On two of them, plain HiGHS on the exported
whole model and mpi-sppy run too. The rivals' finished runs are kept, so that this can be resumed.
"""

import argparse
import json
from functools import partial
from pathlib import Path

from benchmarks.actual import wind_scenarios
from benchmarks.harness import figure, percent, python, remembered, table, ucsolve, warm_up
from benchmarks.plain import Run, plain
from uccuts import machine
from uccuts.problem.result import relative_gap

GAPS = {"demand-10": 5e-4, "demand-50": 5e-4, "demand-100": 5e-4, "wind-100": 5e-3, "wind-1000": 1e-2}
COMPARED = ("demand-50", "wind-100")
DAYS = ("2020-01-27", "2020-07-06", "2020-10-27")


def mpi_sppy(path: Path, gap: float, seconds: float, threads: int) -> Run:
    process = python("-m", "benchmarks.mpi_sppy_side", path, gap, seconds, timeout=seconds + 120)
    run = json.loads(process.output)
    elapsed, cost, bound = run["trace"][-1]
    return run | {"seconds": elapsed, "objective": cost, "bound": bound, "gap": relative_gap(cost, bound)}


def row(name: str, run: Run) -> tuple[str, ...]:
    costs = (figure(run[key], ",.2f") for key in ("objective", "bound", "mean_plan_cost"))
    return name, *costs, percent(run["gap"]), figure(run["wall"]), figure(run["megabytes"] / 1000, ".2f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rts-gmlc", type=Path, help="also solve three days of it with 20 scenarios of wind")
    parser.add_argument("--rival-seconds", type=float, default=600, help="each rival's limit; 0 skips them")
    args, rows, rivals = parser.parse_args(), [], []
    warm_up()
    flags = "--solver", "highs", "--time-limit", 600
    for name, gap in GAPS.items():
        path = args.folder.absolute() / f"{name}.json.gz"
        run = ucsolve(path, "--gap", gap, *flags)
        rows.append(row(name, run))
        for side in (plain, mpi_sppy) if name in COMPARED and args.rival_seconds else ():
            measure = partial(side, path, gap, args.rival_seconds, machine.cores())
            theirs = remembered(f"scenarios-{side.__name__}-{name}-{args.rival_seconds:g}", measure)
            assert theirs
            seconds = theirs["seconds"] if theirs["status"] == "optimal" else args.rival_seconds
            ratio = "over " * (theirs["status"] != "optimal") + figure(seconds / run["wall"])
            rivals.append((name, side.__name__, percent(theirs["gap"]), figure(seconds), ratio))
    for day in DAYS if args.rts_gmlc else ():
        rows.append(
            row(f"RTS-GMLC {day}", ucsolve(wind_scenarios(args.rts_gmlc, day, 20), "--gap", 0.01, *flags))
        )
    print(machine.describe())
    table(("Case", "Cost", "Bound", "Plan on the mean", "Gap", "Seconds", "Peak GB"), rows)
    table(("Case", "Rival", "Its gap", "Its seconds", "Times as fast"), rivals)


if __name__ == "__main__":
    main()
