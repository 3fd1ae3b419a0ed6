"""uccuts beside PyPSA, on the same networks and HiGHS: python -m benchmarks.against_pypsa SCIGRID RTS_GMLC

SCIGRID is scigrid-de.nc, and RTS_GMLC holds SourceData. Each side is timed from a loaded network to its
answer, in a process of its own on one thread. Two run at a time.
"""

import argparse
import logging
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

import uccuts
from benchmarks import pypsa_networks, scigrid
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import figure, percent, remembered, table
from uccuts import machine
from uccuts.problem.result import relative_gap

GAP, LIMIT = 1e-3, 300
ROLLING_GAP, STEP, LOOKAHEAD = 1e-2, 24, 24
MONTH = "July of RTS-GMLC"
CASES = ("SciGRID-DE", "A week of RTS-GMLC", "200 units")


def network(case: str, args: argparse.Namespace) -> Any:
    if case == "SciGRID-DE":
        return scigrid.network(args.scigrid)
    if case == "200 units":
        return pypsa_networks.network(mixed_fleet(200, 48, 101))
    return pypsa_networks.network(
        uccuts.read(args.rts, periods="2020-07" if case == MONTH else "2020-07-06:2020-07-12")
    )


def ours(grid: Any, rolling: bool) -> tuple[float | None, float | None]:
    if rolling:
        result = uccuts.simulate(
            uccuts.read(grid), step=STEP, lookahead=LOOKAHEAD, gap=ROLLING_GAP, solver="highs", threads=1
        )
    else:
        result = uccuts.optimize(grid, gap=GAP, time_limit=LIMIT, solver="highs", threads=1)
    return result.objective, result.bound


def theirs(grid: Any, rolling: bool) -> tuple[float | None, float | None]:
    options = {
        "time_limit": LIMIT,
        "mip_rel_gap": ROLLING_GAP if rolling else GAP,
        "threads": 1,
        "output_flag": False,
    }
    if rolling:
        grid.optimize.optimize_with_rolling_horizon(
            horizon=STEP + LOOKAHEAD, overlap=LOOKAHEAD, solver_name="highs", solver_options=options
        )
        return _cost(grid), None
    grid.optimize(solver_name="highs", solver_options=options)
    info = grid.model.solver_model.getInfo()
    cost, bound = (
        x if np.isfinite(x) else None for x in (info.objective_function_value, info.mip_dual_bound)
    )
    return cost, bound


def _cost(grid: Any) -> float:
    """Of the schedule that its windows have left in the network."""
    plants = grid.generators[grid.generators.committable]
    on = grid.generators_t.status[plants.index].round()
    changes = on.diff().fillna(on - 1)
    parts = (
        grid.generators_t.p * grid.generators.marginal_cost,
        on * plants.stand_by_cost,
        changes.clip(lower=0) * plants.start_up_cost - changes.clip(upper=0) * plants.shut_down_cost,
    )
    return float(sum(part.sum().sum() for part in parts))


def run(task: tuple[str, str], args: argparse.Namespace) -> dict[str, Any] | None:
    def measure() -> dict[str, Any]:
        logging.disable(logging.WARNING)
        machine.limit_threads(1)
        grid, began = network(task[0], args), time.monotonic()
        cost, bound = (ours if task[1] == "uccuts" else theirs)(grid, task[0] == MONTH)
        return {"seconds": time.monotonic() - began, "cost": cost, "gap": relative_gap(cost, bound)}

    return remembered(f"pypsa-{task[1]}-{task[0]}", measure)


def seconds_to_proof(run: dict[str, Any]) -> float:
    return min(LIMIT, run["seconds"]) if run["gap"] is not None and run["gap"] <= GAP * 1.001 else LIMIT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scigrid", type=Path)
    parser.add_argument("rts", type=Path)
    tasks = [(case, side) for side in ("PyPSA", "uccuts") for case in (MONTH, *CASES)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        runs: dict[Any, Any] = dict(
            zip(tasks, pool.map(partial(run, args=parser.parse_args()), tasks), strict=True)
        )
    rows, ratios = [], []
    for case in (*CASES, MONTH):
        pair = runs[case, "PyPSA"], runs[case, "uccuts"]
        times = [side["seconds"] if case == MONTH else seconds_to_proof(side) for side in pair]
        cells = [
            (figure(side["cost"], ",.0f"), percent(side["gap"]), figure(t))
            for side, t in zip(pair, times, strict=True)
        ]
        ratios.append(times[0] / times[1])
        rows.append((case, *map(" / ".join, zip(*cells, strict=True)), figure(ratios[-1])))
    print(f"{machine.describe()}. Each cell is PyPSA / uccuts.")
    table(("Network", "Cost", "Gap", "Seconds", "Times as fast"), rows)
    print(f"Without the month: {geometric_mean(ratios[:-1]):.1f} times as fast in geometric mean.")


if __name__ == "__main__":
    main()
