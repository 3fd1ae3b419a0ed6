"""What the callback costs, and how it compares with the other cut modes: python -m benchmarks.callbacks"""

import argparse
import multiprocessing
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean

import uccuts
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import percent, table
from uccuts import machine
from uccuts.instances import ostrowski
from uccuts.options import CUT_MODES
from uccuts.problem import Instance

JOBS = 2
# SCIP closes none of the paper's instances, so smaller fleets give the time to a proof.
SEEDS = range(101, 110)  # tuning used only seeds below 100
FREE_SEEDS = range(101, 141)
Case = tuple[Instance, str, str]  # with its solver and cut mode


def run(case: Case, seconds: float) -> uccuts.Result:
    instance, solver, cuts = case
    solve = partial(uccuts.solve, formulation="F1-X", solver=solver, cuts=cuts, threads=1, prices=False)
    solve(uccuts.read("example"))  # takes the cost of imports and of loading the kernels
    return solve(instance, time_limit=seconds)


def figures(case: Case, seconds: float) -> tuple[float, int, float | None, bool]:
    result = run(case, seconds)
    return result.seconds, max(1, result.nodes), result.gap, result.status == "optimal"


def family_row(runs: Iterable[tuple[float, int, float | None, bool]]) -> tuple[str, ...]:
    times, nodes, _, proved = zip(*runs, strict=True)
    return f"{sum(proved)} of {len(proved)}", f"{geometric_mean(times):.3g}", f"{geometric_mean(nodes):.1f}"


def free_fleet(seed: int) -> Instance:
    """Just within the limit of pip's CPLEX."""
    return mixed_fleet(7, 7, seed).replace(tangents=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="the limit on each solve (default 60)")
    measure = partial(figures, seconds=parser.parse_args().seconds)
    fleets, means = [mixed_fleet(12 + seed % 9, 24, seed) for seed in SEEDS], ("Proved", "Seconds", "Nodes")
    print(f"{machine.describe()}. F1-X on one thread; times and nodes are geometric means.")
    rows = (
        (cuts, *family_row(measure((free_fleet(seed), "cplex", cuts)) for seed in FREE_SEEDS))
        for cuts in ("callback", "root", "none")
    )
    table(("CPLEX, 7 units × 7 periods", *means), rows)
    with ProcessPoolExecutor(JOBS, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        modes = "callback", "pool", "none"
        runs = list(pool.map(measure, [(fleet, "scip", cuts) for fleet in fleets for cuts in modes]))
        table(
            ("SCIP, 12 to 20 units", *means),
            ((cuts, *family_row(runs[k::3])) for k, cuts in enumerate(modes)),
        )
        runs = list(
            pool.map(measure, [(ostrowski.build(n), "scip", cuts) for cuts in CUT_MODES for n in (1, 10)])
        )
        cells = [f"{percent(gap)}, {nodes}" for _, nodes, gap, _ in runs]
        table(
            ("SCIP", "Instance 1: gap, nodes", "Instance 10"),
            zip(CUT_MODES, cells[::2], cells[1::2], strict=True),
        )


if __name__ == "__main__":
    main()
