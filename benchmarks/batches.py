"""How a batch scales with jobs, and what resuming it costs: python -m benchmarks.batches"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from uccuts import machine

SCALING_RUNS = 40


def seconds_for(folder: Path, runs: int, jobs: int) -> float:
    """The wall time of the whole command, for so many seeds of the built-in example."""
    seeds = [f"--seed={seed}" for seed in range(runs)]
    command = [sys.executable, "-m", "uccuts", "batch", "example", *seeds, "--solver=highs", "--quiet"]
    began = time.perf_counter()
    subprocess.run(
        [*command, f"--jobs={jobs}", "--threads=1", f"--output={folder}"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="of the batch that is resumed (default 1000)")
    runs = parser.parse_args().runs
    few = min(runs, SCALING_RUNS)
    with tempfile.TemporaryDirectory() as place:
        root = Path(place)
        seconds_for(root / "warm", 1, 1)  # fills the compile cache
        one, two = (seconds_for(root / f"jobs-{jobs}", few, jobs) for jobs in (1, 2))
        first, again = (seconds_for(root / "resumed", runs, 2) for _ in range(2))
    print(f"Machine: {machine.describe()}\n")
    print("| Comparison | First | Second | Ratio | Target |\n|---|---:|---:|---:|---|")
    print(f"| {few:,} runs: one job, two jobs | {one:.1f} s | {two:.1f} s | {one / two:.2f} | at least 1.7 |")
    share = again / first
    print(f"| {runs:,} runs: running, resuming | {first:.1f} s | {again:.2f} s | {share:.2%} | under 1% |")


if __name__ == "__main__":
    main()
