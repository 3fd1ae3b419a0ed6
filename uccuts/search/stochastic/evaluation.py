"""The cost of a whole commitment: each scenario's best dispatch for it, verified, with its prices."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from uccuts.components.thermal.columns import ThermalBlock
from uccuts.formulation import Formulation, System, assemble
from uccuts.linear import Bools, Builder, Floats
from uccuts.problem.stages import Stages
from uccuts.search.branch_and_cut import Task, branch_and_cut
from uccuts.search.control.job import Job
from uccuts.search.control.state import Incumbent, SearchState
from uccuts.search.dispatch import dispatch_in, price
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.stages import fleet_of, in_threads, learn_from, system_of
from uccuts.search.stochastic.warm_lp import WarmSolver
from uccuts.verify import Verifier
from uccuts.verify.scenarios import check_commitment

_PENALTIES = ("shedding", "shortfall", "overflow", "constraints")


@dataclass(frozen=True)
class Evaluation:
    """It ends at the first scenario that has no dispatch, so the others may then be unknown."""

    costs: Floats  # [scenario]: infinite without a dispatch, and NaN where unknown
    prices: Floats  # [scenario, any]: of energy
    penalties: Floats  # [scenario]: the part of its cost that is for shed load and other misses
    expected: float
    doubt: float = 0.0  # by how much better choices of the fast starters could lower that


class Evaluator:
    """It offers each commitment that every scenario can follow to the job's state."""

    def __init__(self, job: Job, averages: Averages) -> None:
        self._job, self._stages = job, averages.stages
        self._known: dict[bytes, Evaluation] = {}
        # Neighbours in this order are alike, so each LP starts near its optimum.
        net_loads = averages.net_loads(np.arange(len(self._stages))).sum(axis=1)
        self._order = np.lexsort((-net_loads, averages.classes))
        self._stuck: list[int] = []  # scenarios that could not follow some commitment, and are tried first
        self._is_thorough = job.fleet.cells < SCENARIOS.dive_from  # if not, fast starters get only a dive
        self.seconds = 0.0  # that the last whole evaluation took

    def __call__(self, committed: Bools) -> Evaluation:
        committed = committed & self._stages.is_shared[:, None]
        if committed.tobytes() not in self._known:
            self._known[committed.tobytes()] = self._evaluate(committed)
        return self._known[committed.tobytes()]

    def become_thorough(self) -> None:
        """From now on, the fast starters are committed by branch-and-cut."""
        self._is_thorough = True
        self._known = {key: known for key, known in self._known.items() if not known.doubt}

    def _evaluate(self, committed: Bools) -> Evaluation:
        stages, job, began = self._stages, self._job, time.monotonic()
        costs, outcomes = np.full(len(stages), np.nan), dict[int, Incumbent]()
        prices, penalties = np.zeros((len(stages), job.system.loads.size)), np.zeros(len(stages))
        doubts = np.zeros(len(stages))
        if check_commitment(stages, committed):
            return Evaluation(costs, prices, penalties, np.inf)

        def work_through(numbers: list[int]) -> None:
            dispatcher = _Dispatcher(job, stages, committed, self._is_thorough)
            for number in numbers:
                if job.over or np.isinf(costs).any():
                    return
                if outcome := dispatcher.outcome(number):
                    outcomes[number], costs[number] = outcome, outcome.verdict.cost
                    doubts[number] = dispatcher.doubt
                elif not job.over:
                    costs[number] = np.inf

        order = list(dict.fromkeys([*self._stuck, int(self._order[-1]), *self._order.tolist()]))
        threads = min(job.settings.threads, len(order))
        in_threads(job, work_through, [order[first::threads] for first in range(threads)])
        self._stuck += np.flatnonzero(np.isinf(costs)).tolist()
        for number, outcome in outcomes.items():
            prices[number] = outcome.prices.energy.ravel() if outcome.prices else 0.0
            penalties[number] = sum(outcome.verdict.costs.get(name, 0.0) for name in _PENALTIES)
        if len(outcomes) < len(stages):
            return Evaluation(costs, prices, penalties, np.inf)
        self.seconds = time.monotonic() - began
        job.state.offer_commitment(committed, [outcomes[k] for k in range(len(stages))], stages.probabilities)
        return Evaluation(
            costs, prices, penalties, *(float(stages.probabilities @ each) for each in (costs, doubts))
        )


class _Dispatcher:
    """One thread's work on one commitment. Scenarios that change no unit share the units' rows and checks."""

    def __init__(self, job: Job, stages: Stages, committed: Bools, is_thorough: bool) -> None:
        self._is_thorough, self.doubt = is_thorough, 0.0  # of the last outcome
        self._whole, self._stages, self._committed = job, stages, committed
        job = job.for_thread()
        self._job = replace(job, settings=replace(job.settings, verbose=False, bare=False))
        self._solver = WarmSolver(job.solver)
        self._verifier: Verifier | None = None
        self._units: dict[bytes, tuple[Builder, ThermalBlock]] = {}  # by where reserve is needed

    def outcome(self, number: int) -> Incumbent | None:
        instance = self._stages.second_stage(number, self._committed)
        system, self._verifier = system_of(self._whole, instance), Verifier(instance, like=self._verifier)
        written, units = self._written_units(number, system)

        def add_units(builder: Builder) -> ThermalBlock:
            builder.adopt(written)
            return units

        formulation = assemble(system, add_units).with_limits(system.monitor.limits)
        state = SearchState(instance, self._job.state.gap / 5, self._job.state.began, verifier=self._verifier)
        job = replace(self._job, state=state, system=system, fleet=units.fleet)
        if self._stages.is_shared.all():
            dispatch_in(replace(job, solver=self._solver.begin()), formulation)
        else:
            self._commit_fast_starters(job, formulation)
        learn_from(self._whole, system)
        return state.best

    def _commit_fast_starters(self, job: Job, formulation: Formulation) -> None:
        state, self.doubt = job.state, math.inf
        if job.fleet.cells >= SCENARIOS.dive_from or not self._is_thorough:
            with state.tolerating("a dive"):
                dive = LpDive(job, formulation)
                dive.offer(dive.dive(state.gap / 2))
                self.doubt = max(0.0, state.cost - dive.root.cost) if state.best else math.inf
        if not state.best or (self._is_thorough and self.doubt > state.gap * state.scale):
            branch_and_cut(job, formulation.with_limits(job.system.monitor.limits), Task(gap=state.gap))
            self.doubt = 0.0
        if state.best and not state.best.prices and job.options.prices:
            price(job, state.best.schedule)

    def _written_units(self, number: int, system: System) -> tuple[Builder, ThermalBlock]:
        scenario, key = self._stages.instance.scenarios[number], system.products.needed.tobytes()
        is_usual = not (scenario.units or scenario.fuels or scenario.constraints)
        if is_usual and key in self._units:
            return self._units[key]
        on, is_fast = self._stages.running(system.instance, self._committed), ~self._stages.is_shared[:, None]
        fleet = fleet_of(self._whole, system.instance).pooled().committed(on, free=is_fast)
        builder = Builder()
        written = builder, system.thermal.add_to(builder, fleet.separated(~fleet.fixed), system.products)
        if is_usual:
            self._units = {key: written}
        return written
