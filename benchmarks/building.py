"""Building instance 20 (F1-X) and loading it, against writing it row by row: python -m benchmarks.building"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from uccuts import machine
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.problem import Instance
from uccuts.solvers.base import Settings

INSTANCE = 20


def into_cplex(instance: Instance) -> int:
    from uccuts.solvers.cplex_engine import load

    loaded = load(formulate(instance, "F1-X").model, Settings())
    return int(loaded.get_cplex().linear_constraints.get_num())


def into_scip(instance: Instance) -> int:
    from pyscipopt import Model

    from uccuts.solvers.scip_engine import load

    load(scip := Model(), formulate(instance, "F1-X").model, Settings())
    return int(scip.getNConss())


def into_highs(instance: Instance) -> int:
    from uccuts.solvers.highs import Highs

    Highs().relax(model := formulate(instance, "F1-X").model, Settings())
    return len(model.rows)


def row_by_row(instance: Instance) -> int:
    """F1-X as one would write it in docplex, with its default settings."""
    from docplex.mp.model import Model

    model, periods = Model(), instance.periods
    units = [unit for unit in instance.units for _ in range(unit.count)]
    x, y, costs = zip(*(_write_unit(model, unit, periods) for unit in units), strict=True)
    for t, demand in enumerate(np.ravel(np.array(instance.demand)).tolist()):
        model.add_constraint(model.sum(output[t] for output in x) == demand)
        capacity = model.sum(unit.max_output * on[t] for unit, on in zip(units, y, strict=True))
        model.add_constraint(capacity >= (1 + ostrowski.RESERVE_FACTOR) * demand)
    model.minimize(model.sum(costs))
    return int(model.number_of_constraints)


def _write_unit(model: Any, unit: Any, periods: int) -> tuple[list, list, Any]:
    add, low, high, ramp, start = (
        model.add_constraint,
        unit.min_output,
        unit.max_output,
        unit.ramp,
        unit.startup_ramp,
    )
    x, u, v, f = (model.continuous_var_list(periods) for _ in range(4))
    y = model.binary_var_list(periods)
    for t in range(periods):
        add(x[t] >= low * y[t])
        add(x[t] <= high * y[t])
        for p in np.linspace(low, high, 9).tolist():
            add(
                f[t]
                >= (2 * unit.quadratic_cost * p + unit.linear_cost) * x[t]
                - unit.quadratic_cost * p * p * y[t]
            )
    for t in range(1, periods):
        for k in range(t + 1, min(periods, t + unit.min_up)):
            add(y[t] - y[t - 1] <= y[k])
        for k in range(t + 1, min(periods, t + unit.min_down)):
            add(y[t - 1] - y[t] + y[k] <= 1)
        add(u[t] >= unit.startup_cost * (y[t] - y[t - 1]))
        add(v[t] >= unit.shutdown_cost * (y[t - 1] - y[t]))
        for a, b in ((t, t - 1), (t - 1, t)):
            add(x[a] - x[b] <= ramp * y[b] + start * (1 - y[b]))
            add(x[a] <= start * y[a] + (high - start) * y[b])
            add(x[a] - x[b] <= (low + ramp) * y[a] - low * y[b])
            add(x[a] - x[b] <= start * y[a] - (start - ramp) * y[b])
    return x, y, model.sum(u + v + f) + unit.fixed_cost * model.sum(y)


def measure(way: Callable[[Instance], int]) -> tuple[int, float, float]:
    """Rows, seconds, and the process's peak memory in MB. A tiny instance pays for the imports."""
    way(ostrowski.fleet((1,)))
    instance, began = ostrowski.build(INSTANCE), time.perf_counter()
    rows = way(instance)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows, seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    ways = {"docplex, row by row": row_by_row, "CPLEX": into_cplex, "SCIP": into_scip, "HiGHS": into_highs}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        results = list(pool.map(measure, ways.values()))
    print(f"Machine: {machine.describe()}\n")
    print("| Instance 20, F1-X, into | Rows | Seconds | Times faster (target 5) | Peak MB (target 1,000) |")
    print("|---|---:|---:|---:|---:|")
    for name, (rows, seconds, peak) in zip(ways, results, strict=True):
        print(f"| {name} | {rows:,} | {seconds:.2f} | {results[0][1] / seconds:.1f} | {peak:,.0f} |")


if __name__ == "__main__":
    main()
