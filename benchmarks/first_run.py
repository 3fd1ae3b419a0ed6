"""What compiling adds to a first solve, beside the last release: python -m benchmarks.first_run [FILE...]"""

import os
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import RELEASE, figure, released, table, ucsolve
from uccuts import machine

CASES: dict[str, tuple[object, ...]] = {
    "example, F1-X": ("example", "--formulation", "F1-X", "--cuts", "callback"),
    "case118-01": ("case118-01", "--solver", "highs", "--gap", 0.1),
}


def seconds_lost(arguments: tuple[object, ...], release: bool) -> float:
    """The same solve twice: with no compiled code anywhere, and with what the first has left."""
    with tempfile.TemporaryDirectory() as empty:
        caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "TMPDIR"), empty)
        with patch.dict(os.environ, caches):
            first, second = (ucsolve(*arguments, release=release)["wall"] for _ in range(2))
    return first - second


def row(case: str, arguments: tuple[object, ...]) -> tuple[str, ...]:
    old, new = seconds_lost(arguments, True), seconds_lost(arguments, False)
    return case, f"{figure(old)} / {figure(new)}", figure(new / old, ".2f")


if __name__ == "__main__":
    released()
    files = {
        path.name: (path.absolute(), "--solver", "highs", "--gap", 1e-3) for path in map(Path, sys.argv[1:])
    }
    print(machine.describe())
    table(
        ("Case", f"Seconds lost, {RELEASE} / now", "Share"), (row(*case) for case in (CASES | files).items())
    )
