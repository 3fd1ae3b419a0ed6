"""RTS-GMLC as forecast, and on real-time wind with breakdowns: python -m benchmarks.actual FOLDER [PERIODS]

FOLDER holds SourceData. PERIODS is July by default. Both results are left in benchmarks/results.
"""

import sys
from pathlib import Path

import numpy as np

import uccuts
from benchmarks.harness import RESULTS, figure, percent, python, table
from uccuts import machine
from uccuts.problem.excerpt import excerpt, span

MONTH = "2020-07-01:2020-07-31"
RUNS = {"plain": (), "actual": ("--actual", "real-time", "--outages", "--seed", 1)}


def wind_scenarios(folder: str | Path, day: str, count: int) -> uccuts.Instance:
    """One day with its network. Each scenario adds the forecast errors of one of the nearest other days.

    An error is real-time less day-ahead wind, hour by hour, and all farms take theirs from the same day.
    """
    forecast, actual = uccuts.read(folder), uccuts.read(folder, real_time=True)
    periods = span(forecast, day)
    today = periods.start // 24
    others = sorted(
        set(range(forecast.periods // 24)) - {today}, key=lambda other: (abs(other - today), other)
    )
    winds: dict[int, dict[str, dict]] = {other: {} for other in others[:count]}
    for farm, real in zip(forecast.renewables, actual.renewables, strict=True):
        if farm.kind == "Wind":
            expected, happened = (np.reshape(each.max_output, (-1, 24)) for each in (farm, real))
            capacity = max(expected.max(), happened.max())
            for other, farms in winds.items():
                wind = expected[today] + happened[other] - expected[other]
                farms[farm.name] = {"max_output": wind.clip(0, capacity)}
    assert forecast.period_labels
    scenarios = [
        uccuts.Scenario(name=f"errors of {forecast.period_labels[24 * other][:10]}", renewables=farms)
        for other, farms in winds.items()
    ]
    return excerpt(forecast, periods).replace(scenarios=scenarios)


def rows(folder: str, periods: str) -> list[tuple[object, ...]]:
    found, plain_seconds = list[tuple[object, ...]](), None
    for name, own in RUNS.items():
        output = RESULTS / f"rts-gmlc-{name}.json"
        flags = "--step", 24, "--lookahead", 24, "--gap", 0.01, "--solver", "highs", "--periods", periods
        process = python(
            "-m", "uccuts", "simulate", Path(folder).absolute(), *flags, *own, "--output", output
        )
        result = uccuts.read_result(output)
        assert result.instance and uccuts.check(result.instance, result).ok
        plain_seconds = plain_seconds or process.seconds
        shed = sum(map(sum, result.shed.values()))
        figures = figure(result.objective, ",.0f"), percent(result.gap), figure(shed, ",.0f")
        found.append(
            (name, *figures, figure(process.seconds, ".0f"), f"{process.seconds / plain_seconds:.2f}")
        )
    return found


if __name__ == "__main__":
    RESULTS.mkdir(exist_ok=True)
    print(machine.describe())
    table(
        ("Run", "Cost", "Gap to perfect foresight", "MWh shed", "Seconds", "Times the plain run"),
        rows(sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else MONTH),
    )
