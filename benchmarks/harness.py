"""What the benchmarks share: timing a whole process, keeping finished runs, and printing a table."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import uccuts
from uccuts import machine

RESULTS = Path(__file__).parent / "results"


@dataclass(frozen=True)
class Process:
    seconds: float  # from its start to its end
    megabytes: float  # at its peak
    output: str


def python(*arguments: object, timeout: float | None = None) -> Process:
    """Run Python on the cores that we have. What it printed before a timeout is kept."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output)
        killer = threading.Timer(timeout or threading.TIMEOUT_MAX, child.kill)
        killer.start()
        try:
            usage = os.wait4(child.pid, 0)[2]
        finally:
            killer.cancel()
        seconds = time.monotonic() - began
        output.seek(0)
        return Process(
            seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read()
        )


def ucsolve(instance: object, *flags: object) -> dict[str, Any]:
    """The figures of `ucsolve solve`, with the process's `wall` time and `megabytes`."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(instance, uccuts.Instance):
            uccuts.write(instance, path := Path(folder, "instance.json"))
            instance = path
        process = python("-m", "uccuts", "solve", instance, "--json", "--quiet", *flags)
    result = json.loads(process.output)
    kept = ("status", "objective", "bound", "gap", "seconds", "solver", "method", "timings", "trace")
    return {key: result[key] for key in kept} | {"wall": process.seconds, "megabytes": process.megabytes}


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
