"""RTS-GMLC's year in daily windows, and a tenth of it: python -m benchmarks.simulation FOLDER

FOLDER holds SourceData. The year's result is left in benchmarks/results.
"""

import sys
from pathlib import Path

import uccuts
from benchmarks.harness import RESULTS, figure, percent, python, table
from uccuts import machine

SPANS = {"year": "2020-01-01:2020-12-31", "tenth": "2020-01-01:2020-02-06"}


def row(name: str, folder: str) -> tuple[object, ...]:
    output = RESULTS / f"rts-gmlc-{name}.json"
    flags = "--step", 24, "--lookahead", 24, "--gap", 0.01, "--solver", "highs", "--periods", SPANS[name]
    process = python("-m", "uccuts", "simulate", Path(folder).absolute(), *flags, "--output", output)
    result = uccuts.read_result(output)
    assert result.instance and uccuts.check(result.instance, result).ok
    figures = figure(result.objective, ",.0f"), percent(result.gap), figure(process.seconds, ".0f")
    return result.instance.periods // 24, *figures, figure(process.megabytes / 1024, ".2f")


if __name__ == "__main__":
    RESULTS.mkdir(exist_ok=True)
    print(machine.describe())
    table(
        ("Days", "Cost", "Gap on the whole", "Seconds", "Peak GB"), (row(name, sys.argv[1]) for name in SPANS)
    )
