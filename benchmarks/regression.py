"""The paper's 20, pglib-uc and the networks, beside the last release: python -m benchmarks.regression

With --threads 1 the two sides of a case run at the same time, each on a core of its own. Finished runs are
kept, so that this can be resumed.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks import networks
from benchmarks.harness import (
    RELEASE,
    figure,
    first_schedule,
    percent,
    released,
    remembered,
    table,
    time_to,
    ucsolve,
    warm_up,
)
from benchmarks.real_fleets import path_of
from uccuts import machine

LIMIT = 60
Run = dict[str, Any]


def families(every: int, folders: list[Path]) -> dict[str, tuple[float, dict[str, object]]]:
    """Each with the gap to prove, and its cases by name."""
    found: dict[str, tuple[float, dict[str, object]]] = {
        "The paper's": (1e-4, {f"ostrowski-{n:02}": f"ostrowski-{n:02}" for n in range(1, 21)})
    }
    for name in ("ca", "ferc", "rts_gmlc"):
        paths = sorted(path_of(f"{name}/any").parent.glob("*.json"))[::every]
        found[name] = 1e-3, {f"{name}/{path.stem}": path for path in paths}
    grids = {case: networks.source(case, folders) for case in networks.SEVEN}
    return found | {"Networks": (1e-3, {case: path for case, path in grids.items() if path})}


def measure(case: str, source: object, gap: float, threads: int) -> list[Run]:
    flags = "--solver", "highs", "--gap", gap, "--time-limit", LIMIT, "--threads", threads

    def side(name: str) -> Run:
        run = remembered(
            f"{name}-{case}-{threads}", partial(ucsolve, source, *flags, release=name == RELEASE)
        )
        assert run
        return run

    with ThreadPoolExecutor(2 if threads == 1 and machine.cores() > 1 else 1) as pool:
        return list(pool.map(side, (RELEASE, "uccuts")))


def speed_up(old: Run, new: Run) -> float:
    """Where a side runs out of time, both are timed to the looser of their final gaps."""
    if old["status"] == new["status"] == "optimal" or None in (old["gap"], new["gap"]):
        return old["wall"] / new["wall"]
    gap = max(old["gap"], new["gap"])
    return (time_to(old, gap) or LIMIT) / (time_to(new, gap) or LIMIT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="that hold the networks")
    parser.add_argument("--threads", type=int, default=machine.cores())
    parser.add_argument("--every", type=int, default=1, help="take every so many of pglib-uc's cases")
    args, rows, summary = parser.parse_args(), [], []
    released()
    warm_up()
    for family, (gap, cases) in families(args.every, args.folders).items():
        pairs = {case: measure(case, source, gap, args.threads) for case, source in cases.items()}
        for case, pair in pairs.items():
            cells = [(figure(first_schedule(run)), figure(run["wall"]), percent(run["gap"])) for run in pair]
            rows.append((case, *map(" / ".join, zip(*cells, strict=True))))
        if ratios := [speed_up(*pair) for pair in pairs.values()]:
            proved = (sum(pair[k]["status"] == "optimal" for pair in pairs.values()) for k in (0, 1))
            speed = f"{geometric_mean(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"
            summary.append((family, len(pairs), " / ".join(map(str, proved)), *speed))
    print(f"{machine.describe()}, --threads {args.threads}. Each cell is {RELEASE} / now.")
    table(("Case", "First schedule, s", "Seconds", "Gap"), rows)
    table(("Family", "Cases", "Proved", "Times as fast", "Range"), summary)


if __name__ == "__main__":
    main()
