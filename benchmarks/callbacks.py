"""What the callback costs, and how it compares with the other cut modes: python -m benchmarks.callbacks"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean

import uccuts
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import table
from uccuts import machine
from uccuts.errors import LicenceError
from uccuts.instances import ostrowski
from uccuts.options import CUT_MODES
from uccuts.problem import Instance

JOBS = 2
# The slowest to solve of some 250 random fleets just inside the free edition's limit.
HARDEST_FREE = ostrowski.fleet(
    (0, 0, 1, 0, 4, 2, 0, 1), (51, 38, 50, 47, 33, 23, 20), tangents=2, name="8 units × 7"
)
# SCIP closes none of the paper's instances, so these smaller fleets give the time to a proof.
SMALL_UNITS, SMALL_SEEDS = 13, range(101, 109)  # tuning used only seeds below 100
Case = tuple[Instance, str, str]  # with its solver and cut mode


def run(case: Case, seconds: float) -> uccuts.Result:
    instance, solver, cuts = case
    solve = partial(uccuts.solve, formulation="F1-X", solver=solver, cuts=cuts, threads=1, prices=False)
    solve(uccuts.read("example"))  # takes the cost of imports and of loading the kernels
    return solve(instance, time_limit=seconds)


def small_run(case: Case, seconds: float) -> tuple[float, int, bool]:
    result = run(case, seconds)
    return result.seconds, max(1, result.nodes), result.status == "optimal"


def small_row(pool: ProcessPoolExecutor, cuts: str, seconds: float) -> tuple[object, ...]:
    cases = [(mixed_fleet(SMALL_UNITS, 24, seed), "scip", cuts) for seed in SMALL_SEEDS]
    times, nodes, proved = zip(*pool.map(partial(small_run, seconds=seconds), cases), strict=True)
    return cuts, f"{sum(proved)} of {len(cases)}", *(f"{geometric_mean(x):.1f}" for x in (times, nodes))


def table_row(case: Case, seconds: float) -> str:
    instance, solver, cuts = case
    label = f"| {instance.name} | {solver} | {cuts} |"
    try:
        result = run(case, seconds)
    except LicenceError:
        return f"{label} refused by the licence | | | | | |"
    cells = (
        f"{result.seconds:.2f}",
        f"{result.nodes:,}",
        "none" if result.bound is None else f"{result.bound:,.0f}",
        "no schedule" if result.gap is None else f"{result.gap:.3%}",
        f"{result.user_cuts:,}",
        f"{result.timings['cuts'] / result.seconds:.1%}" if "cuts" in result.timings else "",
    )
    return f"{label} {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=90, help="the limit on each solve (default 90)")
    seconds = parser.parse_args().seconds
    runs = [(ostrowski.build(1), "scip"), (ostrowski.build(10), "scip"), (HARDEST_FREE, "cplex")]
    cases = [(instance, solver, cuts) for instance, solver in runs for cuts in CUT_MODES]
    print(f"Machine: {machine.describe()}. F1-X, one thread and at most {seconds:g} s for each solve.\n")
    print("| Instance | Solver | Cuts | Seconds | Nodes | Bound | Gap | Cuts added | Share in the callback |")
    print("|---|---|---|---:|---:|---:|---:|---:|---:|")
    with ProcessPoolExecutor(JOBS, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for row in pool.map(partial(table_row, seconds=seconds), cases):
            print(row, flush=True)
        header = f"Cuts, on fleets of {SMALL_UNITS} units", "Proved", "Seconds", "Nodes (geometric means)"
        table(header, (small_row(pool, cuts, seconds) for cuts in CUT_MODES))
    print("Targets: on SCIP the share is at most 5%, and `callback` is no worse than `pool`.")


if __name__ == "__main__":
    main()
