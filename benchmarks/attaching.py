"""The two examples of `attach` with 20 units, without and with our cuts: python -m benchmarks.attaching

Each solver keeps its own presolve, heuristics and cuts, and stops at 0.01%. Over a whole day SCIP
closes neither side within a minute, and pip's CPLEX takes no more than these periods.
"""

import runpy
import time
from statistics import geometric_mean
from typing import Any

from docplex.mp.utils import DOcplexLimitsExceeded

import uccuts
from benchmarks.fleets import mixed_fleet
from benchmarks.harness import ROOT, table
from uccuts import machine

SEEDS, GAP, LIMIT = range(101, 107), 1e-4, 30
PERIODS = {"scip": 10, "docplex": 5}


def run(host: str, seed: int, with_cuts: bool) -> tuple[float, int]:
    example = runpy.run_path(str(ROOT / "examples" / f"attach_{host}.py"))
    fleet = mixed_fleet(20, PERIODS[host], seed)
    units = [{field: getattr(unit, field) for field in example["FIELDS"]} for unit in fleet.units]
    example["build"].__globals__.update(UNITS=units, DEMAND=fleet.demand)
    (model, x, y), began = example["build"](), time.monotonic()
    if with_cuts:
        uccuts.attach(model, units, x, y)
    nodes = _scip(model) if host == "scip" else _cplex(model)
    return time.monotonic() - began, max(1, nodes)


def _scip(model: Any) -> int:
    model.hideOutput()
    model.setParams({"limits/gap": GAP, "limits/time": LIMIT})
    model.optimize()
    return model.getNTotalNodes()


def _cplex(model: Any) -> int:
    model.solve(cplex_parameters={"mip.tolerances.mipgap": GAP, "timelimit": LIMIT, "threads": 1})
    return model.solve_details.nb_nodes_processed


def row(host: str) -> tuple[str, ...]:
    try:
        runs = [[run(host, seed, with_cuts) for seed in SEEDS] for with_cuts in (False, True)]
    except DOcplexLimitsExceeded:
        return host, "needs a licence", ""
    return host, *(" / ".join(f"{geometric_mean(r[k] for r in side):.3g}" for side in runs) for k in (0, 1))


if __name__ == "__main__":
    print(f"{machine.describe()}. Each cell is without / with our cuts, in geometric mean.")
    table(("Example", "Seconds", "Nodes"), map(row, ("scip", "docplex")))
