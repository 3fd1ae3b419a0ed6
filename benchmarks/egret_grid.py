"""Egret on a network, with its lazy line and outage rows: python -m benchmarks.egret_grid FILE GAP SECONDS

It prints a line of JSON, [event, seconds, best cost, bound], after each solve. Egret prices each outage's
overload apart and keeps reserve out of the ramp down, so its optimum is near ours but not the same.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from egret.data.model_data import ModelData
from egret.models.unit_commitment import solve_unit_commitment
from pyomo.contrib.appsi.solvers import Highs
from pyomo.opt import SolverResults, TerminationCondition
from pyomo.opt.base import OptSolver

import uccuts
from uccuts import machine


def _series(values: Any, periods: int) -> dict[str, Any]:
    return {"data_type": "time_series", "values": np.broadcast_to(values, periods).tolist()}


def _generator(unit: uccuts.Unit) -> dict[str, Any]:
    most = float(np.max(unit.max_output))
    ramps = {
        "ramp_up_60min": unit.ramp_up,
        "ramp_down_60min": unit.ramp_down,
        "startup_capacity": unit.startup_ramp,
        "shutdown_capacity": unit.shutdown_ramp,
    }
    # Egret refuses a cap below the minimum. Such a unit can never start, or never stop.
    least, on = float(np.max(unit.min_output)), (unit.initial_status or 0) > 0
    stuck = (cap := ramps["shutdown_capacity" if on else "startup_capacity"]) is not None and np.max(
        cap
    ) < least
    ramps |= {name: max(least, cap) for name, cap in ramps.items() if "capacity" in name and cap is not None}
    by_lag = {max(kind.lag, unit.min_down): kind.cost for kind in unit.startup_costs}
    starts = [(lag, cost) for cost, lag in sorted({c: lag for lag, c in reversed(by_lag.items())}.items())]
    curve = [(point.mw, point.cost) for point in unit.cost_curve]
    return {
        "generator_type": "thermal",
        "bus": unit.bus,
        "fuel": "G",
        "in_service": True,
        "p_min": unit.min_output,
        "p_max": most,
        "min_up_time": unit.min_up,
        "min_down_time": unit.min_down,
        "initial_status": unit.initial_status,
        "initial_p_output": unit.initial_output,
        "fixed_commitment": 1 if unit.must_run else int(on) if stuck else None,
        "startup_cost": [(unit.min_down, starts[0][1] if starts else unit.startup_cost), *starts[1:]],
        "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": curve},
    } | {name: most if limit is None else min(limit, most) for name, limit in ramps.items()}


def model_data(instance: uccuts.Instance) -> ModelData:
    """For a UnitCommitment.jl file with thermal units, one reserve and soft limits."""
    assert isinstance(instance.demand, dict)
    data, periods = ModelData.empty_model_data_dict(), instance.periods
    penalty = max(np.max(line.penalty or 0) for line in instance.lines)
    data["system"] |= {
        "time_keys": list(range(1, periods + 1)),
        "time_period_length_minutes": round(instance.step_minutes),
        "baseMVA": 100.0,
        "reference_bus": instance.buses[0],
        "reference_bus_angle": 0.0,
        "reserve_requirement": _series(instance.reserves[0].amount, periods),
        "load_mismatch_cost": float(np.max(instance.shed_penalty or 0)),
        "reserve_shortfall_cost": 1e6,
        "transmission_flow_violation_cost": penalty,
        "contingency_flow_violation_cost": penalty,
    }
    data["elements"] = {
        "bus": {bus: {"vm": 1.0, "va": 0.0} for bus in instance.buses},
        "load": {
            bus: {"bus": bus, "in_service": True, "p_load": _series(loads, periods)}
            for bus, loads in instance.demand.items()
        },
        "generator": {unit.name: _generator(unit) for unit in instance.units},
        "branch": {
            line.name: {
                "from_bus": line.from_bus,
                "to_bus": line.to_bus,
                "in_service": True,
                "branch_type": "line",
                "resistance": 0.0,
                "charging_susceptance": 0.0,
                "reactance": line.reactance,
                "rating_long_term": line.limit,
                "rating_emergency": line.emergency_limit,
            }
            for line in instance.lines
        },
        "contingency": {
            line.name: {"branch_contingency": line.name} for line in instance.lines if line.contingency
        },
    }
    return ModelData(data)


class _WarmHighs(OptSolver):
    """Pyomo's persistent HiGHS, which keeps its basis as rows arrive, in the form that Egret's loop takes."""

    def __init__(self, gap: float, seconds: float) -> None:
        super().__init__(type="highs")
        self._highs, self._began, self._seconds = Highs(), time.monotonic(), seconds
        self._highs.config.mip_gap, self._highs.config.load_solution = gap, False
        self._highs.highs_options["threads"] = machine.cores()

    def solve(self, model: Any, **_: Any) -> SolverResults:
        highs, whole = self._highs, any(on.is_binary() for on in model.UnitOn.values())
        highs.config.time_limit = max(0.0, self._seconds - (time.monotonic() - self._began))
        highs.config.warmstart = whole and highs._model is not None
        found = highs.solve(model)
        cost, bound = found.best_feasible_objective, found.best_objective_bound
        seconds = time.monotonic() - self._began
        print(json.dumps(["MILP" if whole else "LP", seconds, cost if whole else None, bound]), flush=True)
        if cost is None or seconds >= self._seconds:
            sys.exit()
        highs.load_vars()
        results = SolverResults()
        results.solver.termination_condition = TerminationCondition.optimal
        return results


if __name__ == "__main__":
    solver = _WarmHighs(float(sys.argv[2]), float(sys.argv[3]))
    solve_unit_commitment(model_data(uccuts.read(sys.argv[1])), solver, mipgap=None, solver_tee=False)
    print(json.dumps(["ended", time.monotonic() - solver._began, None, None]))
