"""One of the MPI processes that mpi_sppy_side.py starts.

As in mpi-sppy's unit-commitment example, a hub runs progressive hedging, a Lagrangian spoke proves bounds
with the hub's multipliers, and an xhat spoke tries the scenarios' commitments in all scenarios. HiGHS solves
no quadratic MIP, so the proximal terms are linearised, which is exact for binaries.
"""

import json
import os
import sys
import threading
import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from mpi4py import MPI
from mpisppy.cylinders.lagrangian_bounder import LagrangianOuterBound
from mpisppy.cylinders.xhatshufflelooper_bounder import XhatShuffleInnerBound
from mpisppy.extensions.extension import Extension
from mpisppy.spin_the_wheel import WheelSpinner
from mpisppy.utils import cfg_vanilla, config, sputils
from pyomo.core.expr import LinearExpression

from uccuts.components.thermal.record import FollowingUnit
from uccuts.formats.reading import read
from uccuts.formulation.named import formulate
from uccuts.linear import ABSENT, Floats, Ints
from uccuts.problem import Instance
from uccuts.problem.stages import Stages
from uccuts.search.stochastic.averages import Averages

RHO_SHARE = 0.1  # of a unit's cost at the middle of its range, as in the example
LEAST_RHO = 1e-3  # mpi-sppy needs a positive one, also for a unit that costs nothing
PAUSE = 0.01  # seconds between looks at the other ranks


def pyomo_model(plain: Instance, stages: Stages, probability: float) -> Any:
    """Our model of one scenario, with the shared commitment as its first stage."""
    if any(isinstance(unit, FollowingUnit) for unit in plain.units):
        raise ValueError("outages that differ by scenario are not supported by this benchmark")
    formulation = formulate(plain, "auto")
    ours, fleet = formulation.model, formulation.fleet
    shared = fleet.group_of[stages.is_shared]
    first_stage = formulation.units.on[shared].ravel().tolist()

    model = pyo.ConcreteModel()
    model.on = pyo.Var(range(len(first_stage)), domain=pyo.Binary, initialize=0)
    model.other = pyo.Var(np.setdiff1d(np.arange(len(ours.cost)), first_stage).tolist())
    model.rows = pyo.ConstraintList()
    variables = dict(model.other.items())
    for column, variable in variables.items():
        variable.domain = pyo.Integers if ours.integer[column] else pyo.Reals
        variable.bounds = float(ours.lower[column]), float(ours.upper[column])
    # The xhat spoke fixes the first stage whatever its bounds are, so those are written as rows.
    for column, on in zip(first_stage, model.on.values(), strict=True):
        if column == ABSENT or ours.upper[column] < 1:
            model.rows.add(on <= 0)
        if column != ABSENT:
            variables[column] = on
            if ours.lower[column] > 0:
                model.rows.add(on >= 1)

    def total(coefficients: Floats, columns: Ints) -> Any:
        terms = [variables[column] for column in columns.tolist()]
        return LinearExpression(constant=0, linear_coefs=coefficients.tolist(), linear_vars=terms)

    rows = ours.rows
    for row, (lower, upper) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        entries = slice(rows.start[row], rows.start[row + 1])
        model.rows.add((lower, total(rows.value[entries], rows.index[entries]), upper))
    priced = np.flatnonzero(ours.cost)
    model.cost = pyo.Objective(expr=total(ours.cost[priced], priced) + float(ours.offset))

    middle_cost = fleet.cost_at((fleet.low + fleet.top) / 2)[shared]
    model.middle_cost = middle_cost.ravel()
    model._mpisppy_probability = probability
    sputils.attach_root_node(model, 0, [model.on])  # the first stage's own cost is only for reports
    return model


def rhos(model: Any) -> list[tuple[int, float]]:
    values = np.maximum(RHO_SHARE * np.abs(model.middle_cost), LEAST_RHO)
    return list(zip(map(id, model.on.values()), values.tolist(), strict=True))


def report(path: str, kind: str, value: float) -> None:
    with open(path, "a") as figures:
        figures.write(json.dumps([time.monotonic(), kind, float(value)]) + "\n")


class QuickUpdates(Extension):
    """Spares Pyomo from rewriting rows between solves: only objectives and fixed values change."""

    def pre_solve(self, subproblem: Any) -> None:
        updates = subproblem._solver_plugin.update_config
        updates.treat_fixed_vars_as_params = False
        updates.update_constraints = False
        updates.update_named_expressions = False


class HubExtension(QuickUpdates):
    def post_iter0_after_sync(self) -> None:
        report(self.opt.options["figures"], "bound", self.opt.trivial_bound)


class Reporting:
    """A spoke that reports its figures at once, and leaves the cores to the others while it waits."""

    kind: str
    opt: Any

    def send_bound(self, value: float) -> None:
        report(self.opt.options["figures"], self.kind, value)
        super().send_bound(value)  # type: ignore[misc]

    def got_kill_signal(self) -> bool:
        time.sleep(PAUSE)
        return super().got_kill_signal()  # type: ignore[misc]


class BoundSpoke(Reporting, LagrangianOuterBound):
    kind = "bound"


class CostSpoke(Reporting, XhatShuffleInnerBound):
    kind = "cost"


def answer_other_ranks(deadline: float) -> None:
    """MPICH lets others read this rank's data only during its MPI calls, and so not during a solve.

    mpi-sppy advises MPICH_ASYNC_PROGRESS for that, but its threads would each keep a core busy.
    """
    while time.monotonic() < deadline + 10:
        MPI.COMM_WORLD.Iprobe()
        time.sleep(PAUSE)
    os._exit(1)  # whoever should have ended this process is gone


def settings(gap: float) -> Any:
    cfg = config.Config()
    cfg.popular_args()
    cfg.ph_args()
    cfg.two_sided_args()
    cfg.lagrangian_args()
    cfg.xhatshuffle_args()
    cfg.solver_name = "appsi_highs"
    cfg.solver_options = f"mip_rel_gap={gap / 2}"  # half for the subproblems, and half for the duality gap
    cfg.max_solver_threads = 1
    cfg.warmstart_subproblems = True
    cfg.linearize_binary_proximal_terms = True
    cfg.default_rho = 1.0
    cfg.xhatshuffle_try_jensens_first = True  # a first schedule, from the mean scenario
    # Only the gap and the time end the run.
    cfg.rel_gap = gap
    cfg.intra_hub_conv_thresh = -1.0
    cfg.max_iterations = cfg.max_stalled_iters = 10**9
    return cfg


def main(path: str, gap: float, seconds: float, figures: str) -> None:
    MPI.COMM_WORLD.Barrier()
    report(figures, "start", 0.0)
    deadline = time.monotonic() + seconds
    threading.Thread(target=answer_other_ranks, args=(deadline,), daemon=True).start()
    stages = Stages(read(path))
    if not len(stages):
        raise ValueError(f"{path} has no scenarios")
    numbers = {f"Scenario{number + 1}": number for number in range(len(stages))}

    def scenario(name: str) -> Any:
        number = numbers[name]
        return pyomo_model(stages.second_stage(number), stages, float(stages.probabilities[number]))

    def mean_scenario(_: str) -> Any:
        return pyomo_model(Averages(stages).mean(), stages, 1.0)

    common = settings(gap), scenario, None, list(numbers)
    hub = cfg_vanilla.ph_hub(*common, ph_extensions=HubExtension, rho_setter=rhos)
    bounds = cfg_vanilla.lagrangian_spoke(*common, ph_extensions=QuickUpdates, rho_setter=rhos)
    costs = cfg_vanilla.xhatshuffle_spoke(
        *common, ph_extensions=QuickUpdates, average_scenario_creator=mean_scenario
    )
    bounds["spoke_class"] = BoundSpoke
    costs["spoke_class"] = CostSpoke
    # The last solution has another commitment, so it is no start for this one.
    costs["opt_kwargs"]["options"]["warmstart_subproblems"] = False
    for cylinder in (hub, bounds, costs):
        cylinder["opt_kwargs"]["options"]["figures"] = figures
    WheelSpinner(hub, [bounds, costs]).spin()


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), sys.argv[4])
