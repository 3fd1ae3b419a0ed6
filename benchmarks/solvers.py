"""A licensed CPLEX beside HiGHS, on the default method: python -m benchmarks.solvers"""

from benchmarks.fleets import mixed_fleet, network, similar_units
from benchmarks.harness import percent, table, ucsolve
from uccuts import machine

LIMIT = 60


def row(name: str, instance: object) -> list[str]:
    runs = [ucsolve(instance, "--solver", solver, "--time-limit", LIMIT) for solver in ("cplex", "highs")]
    costs, bounds = ([run[key] for run in runs if run[key] is not None] for key in ("objective", "bound"))
    agree = len(costs) == 2 and max(bounds) <= min(costs) * (1 + 1e-6)
    return [name, *(f"{run['wall']:.1f} s, {percent(run['gap'])}" for run in runs), "yes" if agree else "NO"]


if __name__ == "__main__":
    from uccuts.solvers.cplex_engine import is_limited

    if is_limited():
        raise SystemExit("this CPLEX is the free edition: docs/cplex.md says how to use a licensed one")
    cases: dict[str, object] = {
        "Identical units": "ostrowski-20",
        "Similar units": similar_units(10),
        "300 units, none alike": mixed_fleet(300, 48),
        "A long horizon": mixed_fleet(30, 168),
        "A congested network": "case118-01",
        "1,000 buses, with outages": network(1000),
    }
    print(machine.describe())
    table(("Case", "CPLEX", "HiGHS", "Each bound is below each cost"), map(row, cases, cases.values()))
