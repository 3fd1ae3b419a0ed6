"""Networks on HiGHS, beside PyPSA and Egret: python -m benchmarks.networks FOLDER...

The folders hold UnitCommitment.jl's MATPOWER instances, as case1888rte.json.gz and so on, and PyPSA's
scigrid-de.nc. A case whose file is missing is left out. Finished runs are kept, so that this can be resumed.
"""

import argparse
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import scigrid
from benchmarks.harness import (
    figure,
    first_schedule,
    percent,
    python,
    remembered,
    table,
    time_to,
    ucsolve,
)
from uccuts import machine, read
from uccuts.problem.result import relative_gap

HELD_OUT = ("case2736sp", "case2848rte")  # never tuned on
SEVEN = ("case1354pegase", "case1888rte", "case1951rte", "case2383wp", *HELD_OUT, "case3375wp")
SCIGRID = {"SciGRID-DE": 1.0, "SciGRID-DE at 70%": 0.7}  # with the share of each line's rating
LIMITS = (
    dict.fromkeys(SEVEN, 60)
    | {"case6468rte": 120, "case6470rte": 120, "case9241pegase": 180, "case13659pegase": 180}
    | dict.fromkeys(SCIGRID, 120)
    | dict.fromkeys(["case118-01", "case118-04", "case118-10"], 60)
)
PEERS = {"Egret": ("case1354pegase", "case1951rte", "case2383wp"), "PyPSA": ("SciGRID-DE",)}
PEER_SECONDS, GAP = 300, 1e-3
Run = dict[str, Any]


def source(case: str, folders: list[Path]) -> Path | str | None:
    if case.startswith("case118"):
        return case
    name = "scigrid-de.nc" if case in SCIGRID else f"{case}.json.gz"
    return next((path.resolve() for folder in folders if (path := folder / name).exists()), None)


def ours(case: str, path: Path | str) -> Run:
    instance = read(scigrid.network(Path(path), SCIGRID[case])) if case in SCIGRID else path
    return ucsolve(instance, "--solver", "highs", "--gap", GAP, "--time-limit", LIMITS[case])


def peer(name: str, path: Path | str) -> Run:
    module = "benchmarks.egret_grid" if name == "Egret" else "benchmarks.scigrid"
    process = python("-m", module, path, GAP, PEER_SECONDS, timeout=PEER_SECONDS + 45)
    events = [json.loads(line) for line in process.output.splitlines() if line.startswith('["')]
    if not events and process.seconds < PEER_SECONDS:
        raise SystemExit(f"{name} failed on {path}:\n{process.output[-2000:]}")
    found = [(relative_gap(cost, bound) or 1e9, cost, bound) for _, _, cost, bound in events if cost]
    _, cost, bound = min(found, default=(0, None, None))  # its best, even if that lacked some line's row
    return {"objective": cost, "gap": relative_gap(cost, bound), "wall": process.seconds, "events": events}


def _row(case: str, run: Run) -> list[str]:
    return [
        case + " (held out)" * (case in HELD_OUT),
        str(LIMITS[case]),
        figure(first_schedule(run)),
        figure(time_to(run, 0.01)),
        figure(run["objective"], ",.0f"),
        percent(run["gap"]),
        f"{run['wall']:.0f}",
        f"{run['megabytes'] / 1024:.1f}",
        "yes" if run["priced"] else "no",
    ]


def _against(runs: dict[str, Run], peers: dict[tuple[str, str], Run]) -> Iterator[tuple[object, ...]]:
    for (name, case), theirs in peers.items():
        if case in runs:
            mine = runs[case]
            reached = (
                time_to(mine, max(GAP, theirs["gap"] or 1)) if theirs["objective"] else first_schedule(mine)
            )
            best = (at for _, at, cost, _ in theirs["events"] if cost and cost == theirs["objective"])
            seconds = min(next(best, PEER_SECONDS), PEER_SECONDS)
            figures = figure(theirs["objective"], ",.0f"), percent(theirs["gap"]), f"{seconds:.0f}"
            yield case, name, *figures, figure(reached), figure(reached and seconds / reached)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--side", choices=("uccuts", *PEERS, "neither"), help="run only this side")
    args, runs = parser.parse_args(), {}
    peers: dict[tuple[str, str], Run] = {}
    for case in LIMITS:
        if not (path := source(case, args.folders)):
            continue
        sides = {"uccuts": partial(ours, case, path)}
        sides |= {name: partial(peer, name, path) for name, cases in PEERS.items() if case in cases}
        found = {
            side: run
            for side, solve in sides.items()
            if (run := remembered(f"{side}-{case}", solve if args.side in (None, side) else None))
        }
        if "uccuts" in found:
            runs[case] = found["uccuts"]
        peers |= {(name, case): found[name] for name in PEERS if name in found}
    print(machine.describe())
    header = "Case", "Limit, s", "First schedule, s", "1%, s", "Cost", "Gap", "Seconds", "Peak GB", "Prices"
    table(header, (_row(*item) for item in runs.items()))
    columns = "Case", "Peer", "Its cost", "Its gap", "Its seconds", "Our seconds to that gap", "Ratio"
    table(columns, _against(runs, peers))


if __name__ == "__main__":
    main()
