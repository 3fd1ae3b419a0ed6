"""`auto` beside plain HiGHS on the model that `ucsolve export` writes: python -m benchmarks.plain FOLDER

FOLDER holds UnitCommitment.jl's or-lib and tejada19 files. Each side is timed from reading to the answer,
without the start of Python. With --threads 1 the two sides of a case run at the same time, each on a core of
its own. Finished runs are kept, so that this can be resumed.
"""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import uccuts
from benchmarks.fleets import mixed_fleet, similar_units
from benchmarks.harness import figure, percent, python, remembered, table, time_to, ucsolve, warm_up
from benchmarks.real_fleets import path_of
from uccuts import machine
from uccuts.problem.result import relative_gap

Run = dict[str, Any]


@dataclass(frozen=True)
class Family:
    gap: float
    cases: dict[str, Any]  # each a path, the name of a built-in instance, or an instance


def families(folder: Path) -> dict[str, Family]:
    def files(pattern: str) -> dict[str, Path]:
        paths = sorted(folder.absolute().glob(pattern), key=lambda path: (len(path.name), path.name))
        return {path.name.partition(".")[0]: path for path in paths}

    pglib = "rts_gmlc/2020-04-03", "rts_gmlc/2020-08-12", "ca/2015-06-01_reserves_1", "ferc/2015-04-01_lw"
    return {
        "or-lib": Family(1e-4, files("or-lib-*")),
        "tejada19": Family(1e-3, files("tejada19-*")),
        "pglib-uc": Family(1e-3, {case: path_of(case) for case in pglib}),
        "paper": Family(1e-4, {name: name for name in ("ostrowski-02", "ostrowski-09", "ostrowski-16")}),
        "similar": Family(1e-4, {f"similar-{number}": similar_units(number, 102) for number in (3, 12)}),
        "generated": Family(
            1e-4, {f"mixed-{size}": mixed_fleet(size, 24, 400 + size) for size in (8, 15, 40)}
        ),
        "case118": Family(1e-3, {name: name for name in ("case118-03", "case118-09", "case118-15")}),
    }


def plain(source: Any, gap: float, seconds: float, threads: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(source, uccuts.Instance):
            uccuts.write(source, path := Path(folder, "instance.json"))
            source = path
        python("-m", "uccuts", "export", source, "--output", model := Path(folder, "model.mps"), "--quiet")
        process = python("-m", "benchmarks.plain_side", model, gap, seconds, threads, timeout=seconds + 60)
    run = json.loads(process.output or json.dumps({"status": "time_limit", "trace": [(seconds, None, None)]}))
    elapsed, cost, bound = run["trace"][-1]
    return run | {"seconds": elapsed, "objective": cost, "bound": bound, "gap": relative_gap(cost, bound)}


def ours(source: Any, gap: float, seconds: float, threads: int) -> Run:
    return ucsolve(source, "--solver", "highs", "--gap", gap, "--time-limit", seconds, "--threads", threads)


def measure(case: str, source: Any, gap: float, seconds: float, threads: int) -> list[Run]:
    def side(solve: Any) -> Run:
        name = f"plain-{solve.__name__}-{case}-{seconds:g}-{threads}"
        run = remembered(name, partial(solve, source, gap, seconds, threads))
        assert run
        return run

    with ThreadPoolExecutor(2 if threads == 1 and machine.cores() > 1 else 1) as pool:
        return list(pool.map(side, (plain, ours)))


def times(pair: list[Run], limit: float) -> list[float]:
    """Where a side runs out of time, both are timed to the looser final gap, or to a first schedule."""
    if all(run["status"] == "optimal" for run in pair):
        return [run["seconds"] for run in pair]
    gap = max(1.0 if run["gap"] is None else run["gap"] for run in pair)
    return [time_to(run, gap) or limit for run in pair]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--family", action="append", help="only this one, such as or-lib")
    parser.add_argument("--seconds", type=float, default=60, help="the limit on each solve (default 60)")
    parser.add_argument("--threads", type=int, default=machine.cores())
    args, rows, summary = parser.parse_args(), [], []
    warm_up()
    for name, family in families(args.folder).items():
        if not family.cases or name not in (args.family or [name]):
            continue
        ratios, proved = [], [0, 0]
        for case, source in family.cases.items():
            pair = measure(case, source, family.gap, args.seconds, args.threads)
            theirs, mine = times(pair, args.seconds)
            ratios.append(theirs / mine)
            proved = [count + (run["status"] == "optimal") for count, run in zip(proved, pair, strict=True)]
            gaps = " / ".join(percent(run["gap"]) for run in pair)
            rows.append((case, gaps, f"{figure(theirs)} / {figure(mine)}", figure(ratios[-1])))
        speed = f"{geometric_mean(ratios):.1f}", f"{min(ratios):.1f} to {max(ratios):.1f}"
        summary.append((name, len(ratios), f"{family.gap:.2%}", f"{proved[0]} / {proved[1]}", *speed))
    print(f"{machine.describe()}, --threads {args.threads}. Each cell is plain HiGHS / auto.")
    table(("Case", "Final gap", "Seconds to the looser gap", "Times as fast"), rows)
    table(("Family", "Cases", "Gap", "Proved", "Times as fast", "Range"), summary)


if __name__ == "__main__":
    main()
