"""Unit-commitment models as a user of docplex or PySCIPOpt would write them, sharing no code with ours."""

from dataclasses import dataclass

import numpy as np
import pytest

from examples.attach_scip import DEMAND, UNITS


class Docplex:
    def __init__(self):
        self.model = pytest.importorskip("docplex.mp.model").Model()
        parameters = self.model.parameters
        parameters.threads = 2
        parameters.mip.tolerances.mipgap = 0
        parameters.mip.strategy.heuristicfreq = -1
        parameters.mip.limits.eachcutlimit = 0
        self.add, self.minimize = self.model.add, self.model.minimize

    def variable(self, most=None):
        return self.model.continuous_var() if most is None else self.model.integer_var(ub=most)

    def solve(self):
        return self.model.solve().objective_value

    def reopen(self):
        self.model.clean_before_solve = True


class Scip:
    def __init__(self):
        pyscipopt = pytest.importorskip("pyscipopt")
        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.off = pyscipopt.SCIP_PARAMSETTING.OFF
        self.add, self.minimize, self.reopen = (
            self.model.addCons,
            self.model.setObjective,
            self.model.freeTransform,
        )

    def variable(self, most=None):
        return self.model.addVar(vtype="C" if most is None else "I", ub=most)

    def solve(self):
        self.model.setHeuristics(self.off)
        self.model.setSeparating(self.off)
        self.model.optimize()
        return self.model.getObjVal()


@dataclass
class Built:
    host: Docplex | Scip
    units: list
    x: list
    y: list

    @property
    def arguments(self):
        return self.host.model, self.units, self.x, self.y


def build(kind, binaries=1, units=UNITS[:5], demand=tuple(0.88 * load for load in DEMAND[:8])):
    """A unit with a count gets one row, whose y counts the copies that are on."""
    host, x, y, cost = kind(), [], [], 0
    for unit in units:
        output, on = _unit(host, unit, len(demand), binaries)
        cost += sum(unit["fixed_cost"] * v + unit["linear_cost"] * p for p, v in zip(output, on, strict=True))
        x.append(output)
        y.append(on)
    for t, load in enumerate(demand):
        short = host.variable()
        host.add(sum(output[t] for output in x) + short == float(load))
        cost += 200 * short
    host.minimize(cost)
    return Built(host, list(units), x, y)


def random_fleet(seed):
    """Asymmetric units, many of them outside the paper's assumptions, and a demand that swings."""
    rng = np.random.default_rng(seed)
    units = []
    for number in range(4):
        low = int(rng.integers(0, 40))
        limits = {field: int(rng.integers(8, 40)) for field in ("ramp_up", "ramp_down")}
        limits |= {field: low + int(rng.integers(0, 50)) for field in ("startup_ramp", "shutdown_ramp")}
        costs = {"fixed_cost": int(rng.integers(200, 900)), "linear_cost": int(rng.integers(10, 30))}
        size = {"min_output": low, "max_output": low + int(rng.integers(50, 120))}
        units.append({"name": f"g{number}", "min_up": int(rng.integers(1, 5)), **size, **limits, **costs})
    return units, 170 + 110 * np.sin(np.arange(8) * 0.8 + rng.uniform(0, 6))


def _unit(host, unit, periods, binaries):
    low, high, count = unit["min_output"], unit["max_output"], unit.get("count", 1)
    up, down = (unit.get(field, unit.get("ramp")) for field in ("ramp_up", "ramp_down"))
    first, last = unit["startup_ramp"], unit.get("shutdown_ramp", unit["startup_ramp"])
    on = [host.variable(count) for _ in range(periods)]
    output = [low * v + host.variable() if binaries == 3 else host.variable() for v in on]
    for p, v in zip(output, on, strict=True):
        host.add(p >= low * v)
        host.add(p <= high * v)
    starts = []
    for t in range(1, periods):
        rise, change = output[t] - output[t - 1], on[t] - on[t - 1]
        if binaries == 1:
            host.add(rise <= up * on[t - 1] + first * (1 - on[t - 1]))
            host.add(-rise <= down * on[t] + last * (1 - on[t]))
            for later in on[t + 1 : t + unit["min_up"]]:
                host.add(change <= later)
            continue
        start = host.variable(count)
        stop = host.variable(count) if binaries == 3 else start - change
        host.add(start - stop == change if binaries == 3 else stop >= 0)
        starts.append(start)
        host.add(sum(starts[-unit["min_up"] :]) <= on[t])
        host.add(start <= count - on[t - 1])
        host.add(rise <= up * (on[t] - start) + first * start - low * stop)
        host.add(-rise <= down * (on[t] - start) + last * stop - low * start)
    return output, on
