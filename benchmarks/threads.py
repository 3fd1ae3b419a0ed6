"""Further threads on real fleets, and on two hard days: python -m benchmarks.threads"""

import time
from statistics import geometric_mean

import psutil

import uccuts
from benchmarks.harness import figure, percent, table, ucsolve
from benchmarks.real_fleets import path_of
from uccuts import machine

CASES = (
    *("ca/2014-09-01_reserves_3", "ca/2015-03-01_reserves_5", "ferc/2015-01-01_hw", "ferc/2015-07-01_lw"),
    *("rts_gmlc/2020-02-09", "rts_gmlc/2020-05-05", "rts_gmlc/2020-10-27", "rts_gmlc/2020-12-23"),
)
HARD = ("rts_gmlc/2020-01-27", "rts_gmlc/2020-04-03")
FLAGS = "--solver", "highs", "--gap", 1e-3, "--time-limit", 90


def two_against_one() -> None:
    pairs = {case: [ucsolve(path_of(case), *FLAGS, "--threads", n)["wall"] for n in (1, 2)] for case in CASES}
    rows = ((case, figure(one), figure(two), figure(one / two, ".2f")) for case, (one, two) in pairs.items())
    table(("Case", "One thread, s", "Two, s", "Times as fast"), rows)
    print(f"In geometric mean: {geometric_mean(one / two for one, two in pairs.values()):.2f}")


def serial_share(case: str, threads: int) -> tuple[object, ...]:
    """The busiest thread's share of the processor time: no number of cores gets below it."""
    process, seen = psutil.Process(), {}
    before, instance, began = (
        {t.id: t.user_time for t in process.threads()},
        uccuts.read(path_of(case)),
        time.process_time(),
    )
    result = uccuts.solve(
        instance,
        solver="highs",
        gap=1e-3,
        time_limit=90,
        threads=threads,
        progress=lambda _: seen.update({t.id: t.user_time - before.get(t.id, 0) for t in process.threads()}),
    )
    share = max(seen.values()) / (time.process_time() - began)
    valid = "yes" if uccuts.check(instance, result).ok else "NO"
    return (
        case,
        threads,
        figure(result.objective, ",.0f"),
        figure(result.bound, ",.0f"),
        valid,
        f"{share:.0%}",
    )


def hard_day(case: str) -> tuple[object, ...]:
    runs = [ucsolve(path_of(case), *FLAGS, "--threads", n) for n in (1, 2)]
    return (
        case,
        " / ".join(figure(run["wall"]) for run in runs),
        " / ".join(percent(run["gap"]) for run in runs),
    )


if __name__ == "__main__":
    print(machine.describe())
    two_against_one()
    header = "Case", "Threads", "Cost", "Bound", "Verified", "The busiest thread's share"
    table(header, (serial_share(case, n) for case in (CASES[0], CASES[2], CASES[6]) for n in (8, 16)))
    table(("Case", "Seconds, one thread / two", "Gap"), map(hard_day, HARD))
