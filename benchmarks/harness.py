"""What the benchmarks share: timing a whole process, keeping finished runs, and printing a table."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import uccuts
from uccuts import machine
from uccuts.problem.result import relative_gap

ROOT = Path(__file__).parent.parent
RESULTS = ROOT / "benchmarks" / "results"
RELEASE = "7da0560"  # the commit that today's code is compared with


@dataclass(frozen=True)
class Process:
    seconds: float  # from its start to its end
    megabytes: float  # at its peak
    output: str
    processor: float  # seconds, over all threads


def python(*arguments: object, timeout: float | None = None, folder: Path = ROOT) -> Process:
    """Run Python on the cores that we have. What it printed before a timeout is kept."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, cwd=folder)
        killer = threading.Timer(timeout or threading.TIMEOUT_MAX, child.kill)
        killer.start()
        try:
            usage = os.wait4(child.pid, 0)[2]
        finally:
            killer.cancel()
        seconds = time.monotonic() - began
        output.seek(0)
        return Process(
            seconds,
            usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
            output.read(),
            usage.ru_utime + usage.ru_stime,
        )


@cache
def released() -> Path:
    """A copy of the code at RELEASE, with its compile cache filled."""
    folder = RESULTS / RELEASE
    if not folder.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        warm_up(folder)
    return folder


def warm_up(folder: Path = ROOT) -> None:
    """Fill the compile cache of the code in this folder."""
    for name in ("case118-01", "ostrowski-01"):
        python("-m", "uccuts", "solve", name, "--gap", 0.02, "--time-limit", 90, "--quiet", folder=folder)


def ucsolve(instance: object, *flags: object, release: bool = False) -> dict[str, Any]:
    """The figures of `ucsolve solve`, with the process's `wall` time and `megabytes`."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(instance, uccuts.Instance):
            uccuts.write(instance, path := Path(folder, "instance.json"))
            instance = path
        code = released() if release else ROOT
        process = python("-m", "uccuts", "solve", instance, "--json", "--quiet", *flags, folder=code)
    result = json.loads(process.output)
    kept = (
        "status",
        "objective",
        "bound",
        "gap",
        "seconds",
        "solver",
        "method",
        "timings",
        "trace",
        "reason",
        "dual_gap",
        "mean_plan_cost",
    )
    measured = {"wall": process.seconds, "megabytes": process.megabytes, "processor": process.processor}
    return {key: result.get(key) for key in kept} | measured | {"priced": result.get("prices") is not None}


def first_schedule(run: dict[str, Any]) -> float | None:
    """The seconds until a verified schedule."""
    return next((seconds for seconds, cost, _ in run["trace"] if cost is not None), None)


def time_to(run: dict[str, Any], gap: float) -> float | None:
    for seconds, cost, bound in run["trace"]:
        if (reached := relative_gap(cost, bound)) is not None and reached <= gap * (1 + 1e-6):
            return seconds
    return None


def remembered(name: str, measure: Callable[[], dict[str, Any]] | None) -> dict[str, Any] | None:
    """An earlier measurement on as many cores, or a new one. Delete benchmarks/results to start afresh."""
    path = RESULTS / f"{name.replace('/', '_')}-{machine.cores()}-cores.json"
    if not path.exists() and measure:
        RESULTS.mkdir(exist_ok=True)
        path.with_suffix(".tmp").write_text(json.dumps(measure()))
        path.with_suffix(".tmp").replace(path)
    return json.loads(path.read_text()) if path.exists() else None


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, a row at a time."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def percent(gap: float | None) -> str:
    return "none" if gap is None else f"{100 * gap:.3f}%"


def figure(value: float | None, form: str = ".1f") -> str:
    return "–" if value is None else format(value, form)
