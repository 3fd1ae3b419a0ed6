"""Networks, on HiGHS: python -m benchmarks.networks"""

from benchmarks.fleets import network
from benchmarks.harness import percent, table, ucsolve
from uccuts import machine

SAMPLE = ("case118-01", "case118-10", "case118-20")
SECONDS = 120
NO_GAP = 0.05  # what to aim for where F1+-X has no schedule at all


def against_f1x(name: str) -> tuple[object, ...]:
    theirs = ucsolve(name, "--solver", "highs", "--time-limit", SECONDS, "--formulation", "F1+-X")
    gap = NO_GAP if theirs["gap"] is None else min(1, max(theirs["gap"], 1e-4))
    ours = ucsolve(name, "--solver", "highs", "--time-limit", SECONDS, "--gap", gap)
    ratio = f"{theirs['wall'] / ours['wall']:.1f}" if ours["status"] == "optimal" else "not reached"
    return (
        name,
        percent(theirs["gap"]),
        f"{theirs['wall']:.0f}",
        percent(ours["gap"]),
        f"{ours['wall']:.1f}",
        ratio,
    )


def with_outages(buses: int) -> tuple[object, ...]:
    instance = network(buses)
    run = ucsolve(instance, "--solver", "highs", "--time-limit", 300, "--gap", 0.005)
    size = buses, len(instance.units), len(instance.lines)
    return *size, percent(run["gap"]), f"{run['wall']:.0f}", f"{run['megabytes'] / 1024:.1f}"


if __name__ == "__main__":
    print(machine.describe())
    table(("Buses", "Units", "Lines and outages", "Gap", "Seconds", "GB"), [with_outages(2000)])
    table(("Instance", "F1+-X: gap", "Seconds", "auto: gap", "Seconds", "Ratio"), map(against_f1x, SAMPLE))
