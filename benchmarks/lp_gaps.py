"""LP gaps of one binary with each family of cuts, and of three: python -m benchmarks.lp_gaps FOLDER

FOLDER holds UnitCommitment.jl's or-lib and tejada19 files. Z* is the schedule that `auto` finds in 60 s.
Finished runs are kept, so that this can be resumed.
"""

import argparse
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import uccuts
from benchmarks.harness import remembered, table
from benchmarks.real_fleets import path_of
from uccuts import machine
from uccuts.options import Options
from uccuts.search import lp_bound

FLEETS = (
    *(f"or-lib-{size}_0_1_w" for size in (10, 20, 50, 100, 200)),
    *("tejada19-168h_36g", "tejada19-24h_1069g"),
)
PGLIB = ("rts_gmlc/2020-01-27", "rts_gmlc/2020-07-06", "rts_gmlc/2020-10-27", "ca/2014-09-01_reserves_3")
# Each column adds to the one before, up to F1-X.
MODELS: dict[str, dict[str, Any]] = {
    "F1": {"formulation": "F1"},
    "(5)–(10)": {"formulation": "F1-X", "families": "none"},
    "(13)–(14)": {"formulation": "F1-X", "families": "13-14"},
    "(15)–(18)": {"formulation": "F1-X", "families": "13-18"},
    "(19)–(22): F1-X": {"formulation": "F1-X"},
    "F1 with hull": {"formulation": "F1", "families": "hull"},
    "Three binaries": {"formulation": "auto", "cuts": "none"},
}
LIMIT = 600


def _bound(path: Path, model: str) -> dict[str, Any]:
    found = lp_bound(uccuts.read(path), Options(solver="highs", threads=1, time_limit=LIMIT, **MODELS[model]))
    return {
        "value": found.bound,
        "status": found.status,
        "seconds": found.seconds,
        "size": [found.variables, found.binaries, found.rows],
    }


def _best(path: Path) -> dict[str, Any]:
    return {
        "value": uccuts.solve(
            uccuts.read(path), solver="highs", threads=1, time_limit=60, prices=False
        ).objective
    }


def measure(task: tuple[str, Path, str | None]) -> dict[str, Any]:
    case, path, model = task
    warnings.simplefilter("ignore")
    run = remembered(f"lp-{case}-{model}", partial(_bound, path, model) if model else partial(_best, path))
    assert run
    return run


def _gap(run: dict[str, Any], best: float) -> str:
    if run["value"] is None:
        return "–"
    return ("" if run["status"] == "optimal" else "<") + f"{(best - run['value']) / best:.3%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    cases = {name: path for name in FLEETS if (path := folder / f"{name}.json.gz").exists()}
    cases |= {name: path_of(name) for name in PGLIB}
    tasks = [(case, path, model) for case, path in cases.items() for model in (None, *MODELS)]
    with ProcessPoolExecutor(machine.cores(), multiprocessing.get_context("spawn")) as pool:
        runs = {
            (case, model): run for (case, _, model), run in zip(tasks, pool.map(measure, tasks), strict=True)
        }
    table(
        ("Case", *MODELS),
        ((case, *(_gap(runs[case, model], runs[case, None]["value"]) for model in MODELS)) for case in cases),
    )
    rows = []
    for case in cases:
        one, three = runs[case, "F1 with hull"], runs[case, "Three binaries"]
        sizes = (f"{a:,} / {b:,}" for a, b in zip(one["size"], three["size"], strict=True))
        ahead = "–" if None in (one["value"], three["value"]) else f"{one['value'] / three['value'] - 1:+.1e}"
        rows.append((case, ahead, *sizes, f"{one['seconds']:.1f} / {three['seconds']:.1f}"))
    print(f"{machine.describe()}. Each cell is F1 with hull / three binaries.")
    table(("Case", "Bound higher by", "Variables", "Integers", "Rows", "Seconds"), rows)


if __name__ == "__main__":
    main()
