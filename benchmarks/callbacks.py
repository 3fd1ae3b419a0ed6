"""What the callback costs, and how it compares with the other cut modes: python -m benchmarks.callbacks"""

import argparse
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import uccuts
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import percent, table, time_to
from uccuts import machine
from uccuts.instances import ostrowski
from uccuts.problem import Instance

JOBS = 2
MODES, GAPS = ("callback", "pool", "none"), (5e-3, 2e-3, 1e-3)
FREE_SEEDS = range(101, 141)  # tuning used only seeds below 100
Case = tuple[Instance, str, str, float]  # with its solver, cut mode and gap


def run(case: Case, seconds: float) -> dict[str, Any]:
    instance, solver, cuts, gap = case
    warnings.simplefilter("ignore")
    solve = partial(uccuts.solve, formulation="F1-X", solver=solver, cuts=cuts, threads=1, prices=False)
    solve(uccuts.read("example"))  # takes the cost of imports and of loading the kernels
    result = solve(instance, time_limit=seconds, gap=gap)
    return {field: getattr(result, field) for field in ("seconds", "nodes", "gap", "trace")}


def sets(folder: Path | None) -> dict[str, list[Instance]]:
    """SCIP closes none of the paper's instances, so smaller fleets give the time to a gap."""
    found = {}
    for size in (10, 20) if folder else ():
        assert folder
        found[f"OR-Library, {size} units"] = [
            uccuts.read(path) for path in sorted(folder.glob(f"or-lib-{size}_*"))
        ]
    for first, sizes in ((201, range(10, 15)), (301, range(16, 21))):
        name = f"Generated, {sizes[0]} to {sizes[-1]} units"
        found[name] = [mixed_fleet(size, 24, seed) for seed, size in enumerate(sizes, first)]
    return found


def comparison(name: str, runs: list[dict[str, Any]], gap: float, limit: float) -> tuple[str, ...]:
    """`runs` has each mode of one instance after another. A run that misses the gap counts as the limit."""
    times = [[time_to(each, gap) for each in runs[k :: len(MODES)]] for k in range(len(MODES))]
    means = [geometric_mean(time or limit for time in mode) for mode in times]
    reached = " / ".join(str(sum(time is not None for time in mode)) for mode in times)
    ratios = (f"{mean / means[0]:.1f}" for mean in means[1:])
    return (
        name,
        f"{gap:.1%}",
        f"{reached} of {len(times[0])}",
        " / ".join(f"{mean:.1f}" for mean in means),
        *ratios,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="that holds UnitCommitment.jl's or-lib files")
    parser.add_argument("--seconds", type=float, default=60, help="the limit on each solve (default 60)")
    args = parser.parse_args()
    measure = partial(run, seconds=args.seconds)
    print(f"{machine.describe()}. F1-X on one thread, {JOBS} runs at a time; figures are geometric means.")
    rows = []
    for cuts in ("callback", "root", "none"):  # just within the limit of pip's CPLEX
        runs = [
            measure((mixed_fleet(7, 7, seed).replace(tangents=2), "cplex", cuts, 1e-4)) for seed in FREE_SEEDS
        ]
        seconds, nodes = (
            geometric_mean(each["seconds"] for each in runs),
            geometric_mean(max(1, each["nodes"]) for each in runs),
        )
        rows.append((cuts, f"{seconds:.3f}", f"{nodes:.1f}"))
    table(("CPLEX, 7 units × 7 periods", "Seconds", "Nodes"), rows)
    with ProcessPoolExecutor(JOBS, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        started = {
            name: pool.map(measure, [(fleet, "scip", cuts, GAPS[-1]) for fleet in fleets for cuts in MODES])
            for name, fleets in sets(args.folder).items()
        }
        by_set = {name: list(runs) for name, runs in started.items()}
        by_set["All"] = [each for runs in by_set.values() for each in runs]
        header = "SCIP", "Gap", f"Reached by {' / '.join(MODES)}", "Seconds", "Against pool", "Against none"
        table(
            header,
            (comparison(name, runs, gap, args.seconds) for gap in GAPS for name, runs in by_set.items()),
        )
        runs = list(
            pool.map(measure, [(ostrowski.build(n), "scip", cuts, 1e-4) for cuts in MODES for n in (1, 10)])
        )
    cells = [f"{percent(each['gap'])}, {each['nodes']}" for each in runs]
    table(("SCIP", "Instance 1: gap, nodes", "Instance 10"), zip(MODES, cells[::2], cells[1::2], strict=True))


if __name__ == "__main__":
    main()
