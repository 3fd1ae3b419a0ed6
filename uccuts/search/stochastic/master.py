"""The master: the extensive form over the clusters' means, with Benders cuts for what those leave out.

It is a relaxation of the whole problem, and is exact once every cluster is one scenario with its dispatch.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from uccuts.formulation.extensive import Extensive, Stage
from uccuts.linear import ABSENT, Bools, Floats, Ints, Rows, values
from uccuts.network.grid import lacking
from uccuts.search import assignment
from uccuts.search.control.job import Job
from uccuts.search.parameters import SCENARIOS
from uccuts.search.rounding import widened
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.benders import ClusterCuts, typical_cost
from uccuts.search.stochastic.partition import Cluster
from uccuts.search.stochastic.stages import in_threads, learn_from, model_of
from uccuts.solvers.base import LpOutcome, Outcome, Search


class Master:
    def __init__(self, job: Job, averages: Averages, clusters: Sequence[Cluster], labels: Ints) -> None:
        self._job, self.clusters, stages = job, clusters, averages.stages
        extensive = Extensive(stages, labels)
        self._stages: list[Stage] = []
        self._cuts: list[ClusterCuts] = []
        self._weights = [float(stages.probabilities[cluster.members].sum()) for cluster in clusters]
        for cluster, weight in zip(clusters, self._weights, strict=True):
            mean = averages.merged(cluster.members, stages.probabilities[cluster.members, None])
            stage = extensive.add_first_stage(model_of(job, mean, labels), weight)
            if cluster.has_dispatch:
                stage = extensive.add_dispatch(stage, weight, relaxed=not cluster.is_single)
            if not cluster.is_exact:
                self._cuts.append(ClusterCuts(job, cluster, stage, extensive, averages, labels))
            self._stages.append(stage)
        self._on, self.model = extensive.on, extensive.model()
        self._dispatched = [
            stage for stage, own in zip(self._stages, clusters, strict=True) if own.has_dispatch
        ]
        self._limits = [stage.formulation.limits for stage in self._dispatched]
        self._fleet = self._dispatched[0].formulation.fleet
        self._lp = job.solver.relax(self.model, job.settings)
        self._tangents = Rows.stack()  # all the Benders cuts so far
        self._chosen = np.zeros(0, bool)  # those of them that a search gets
        self._centre: Floats | None = None
        self.root: Floats | None = None  # the LP's optimum

    # The LP

    def solve_lp(self, prove: Callable[[float], None], tolerance: Callable[[], float]) -> None:
        """Add cuts until they lack less than the cost `tolerance`, and report each bound."""
        solved = self._solved()
        if solved.verdict == "optimal" and all(cluster.has_dispatch for cluster in self.clusters):
            prove(solved.objective)
        if solved.verdict == "optimal" and self._cuts:
            solved = self._with_cuts(solved, prove, tolerance)
        if solved.verdict == "infeasible":
            prove(np.inf)
        elif solved.verdict == "optimal":
            self.root = solved.point
            slack = -self._tangents.violation(solved.point)
            self._chosen = slack <= SCENARIOS.kept_slack * tolerance()

    def _solved(self) -> LpOutcome:
        while (solved := self._lp.solve()).verdict == "optimal" and self._add_line_limits(solved.point):
            pass
        return solved

    def _with_cuts(
        self, solved: LpOutcome, prove: Callable[[float], None], tolerance: Callable[[], float]
    ) -> LpOutcome:
        """Cuts are taken between the LP's optimum and a centre that follows it (Ben-Ameur and Neto 2007).

        The first centre has every unit partly on, so that each cut knows what an idle one would be worth.
        """
        job, model, on = self._job, self.model, self._on[self._on != ABSENT]
        self._centre = np.zeros(len(model.cost)).clip(model.lower, model.upper)
        self._centre[on] += SCENARIOS.first_share * (model.upper - model.lower)[on]
        centre, near = self._centre, self._near(solved.point)
        penalty = SCENARIOS.penalty * typical_cost(self._fleet)
        self._add(Rows.stack(in_threads(job, lambda cuts: cuts.begin(near, penalty), self._cuts)))
        free = np.concatenate(
            [np.empty(0, np.int64), *(own.cost for own in self._cuts if not own.cluster.has_dispatch)]
        )
        self.model.lower[free], self.model.upper[free] = -np.inf, np.inf
        self._lp.set_bounds(free, self.model.lower[free], self.model.upper[free])
        pull, bound = SCENARIOS.pull, -np.inf
        for _ in range(SCENARIOS.most_rounds):
            centre = pull * centre + (1 - pull) * solved.point
            lacking_cost = self._separate(self._near(centre), solved.point)
            if lacking_cost is None or (solved := self._solved()).verdict != "optimal":
                return solved if lacking_cost is not None else replace(solved, verdict="stopped")
            prove(solved.objective)
            if job.over or (not pull and lacking_cost <= tolerance()):
                break
            if solved.objective - bound <= tolerance() / 2:
                pull = 0.0
            bound = solved.objective
        return solved

    def _near(self, point: Floats) -> Floats:
        assert self._centre is not None
        return point + SCENARIOS.nudge * (self._centre - point)

    def _separate(self, at: Floats, point: Floats) -> float | None:
        """Add the tangents `at` one point. Returns by how much they lift the cost of another, if in time."""
        tasks = [(cuts, group) for cuts in self._cuts for group in range(cuts.groups)]
        kept = SCENARIOS.warm_entries // max(1, len(self._stages[0].formulation.model.rows.index))
        found = in_threads(
            self._job, lambda k: tasks[k][0].tangents(tasks[k][1], at, k < kept), range(len(tasks))
        )
        tangents = [each for each in found if each is not None]
        if len(tangents) < len(found):
            return None
        total, blocks = 0.0, []
        for cuts in self._cuts:
            rows, tangents = cuts.cuts(tangents[: cuts.groups]), tangents[cuts.groups :]
            violation = rows.violation(point)
            total += cuts.weight * violation.clip(0).sum()
            blocks.append(rows.take(violation > 1e-7) if len(self._tangents) else rows)
        rows = Rows.stack(blocks)
        self._tangents = Rows.stack([self._tangents, rows])
        self._chosen = np.append(self._chosen, np.ones(len(rows), bool))
        self._lp.add_rows(rows)
        return total

    def _add(self, rows: Rows) -> None:
        self.model = self.model.with_rows(rows)
        self._lp.add_rows(rows)

    def _add_line_limits(self, point: Floats) -> bool:
        blocks = []
        for number, stage in enumerate(self._dispatched):
            parts = stage.formulation.parts
            new = lacking(self._limits[number], parts.lines.violated(stage.own(point)))
            if len(new):
                self._limits[number] = np.vstack([self._limits[number], new])
                blocks.append(stage.placed(parts.lines.rows(new)))
                learn_from(self._job, parts.system)
        if blocks:
            self._add(Rows.stack(blocks))
        return bool(blocks)

    # Whole commitments

    def search(self, job: Job, search: Search, free_periods: int | None = None) -> Outcome:
        """The solver's search, with the model filled in.

        With `free_periods`, only the cells so near to a fractional one in the LP's optimum stay open.
        """
        model = self.model.with_rows(self._tangents.take(self._chosen))
        if free_periods is not None:
            assert self.root is not None
            levels = values(self.root, self._on)
            held = ~widened(np.abs(levels - levels.round()) > 1e-6, free_periods) & (self._on != ABSENT)
            lower, upper = model.lower.copy(), model.upper.copy()
            lower[self._on[held]] = upper[self._on[held]] = levels[held].round()
            model = replace(model, lower=lower, upper=upper)
        job.state.size = model.size
        return job.solver.search(replace(search, model=model), job.settings)

    def start(self, committed: Bools) -> Floats:
        point, present = np.full(len(self.model.cost), np.nan), self._on != ABSENT
        point[self._on[present]] = self._fleet.summed(committed)[present]
        return point

    def tighten(self, point: Floats) -> float:
        """Add the limits and cuts that a solution violates. Returns by how much its cost was too low.

        That is infinite if it breaks a line limit.
        """
        if self._add_line_limits(point):
            return np.inf
        if not self._cuts:
            return 0.0
        violation = self._tangents.violation(point)
        self._chosen |= violation > 1e-7
        lacking_cost = self._separate(self._near(point), point)
        return np.inf if lacking_cost is None else lacking_cost

    def commitment(self, point: Floats) -> Bools:
        """[real unit, period]"""
        stage, fleet = self._dispatched[0], self._fleet
        assigned = assignment.assign(stage.formulation, stage.own(point))
        return np.where(
            (fleet.count > 1)[fleet.group_of, None], assigned, values(point, self._on)[fleet.group_of] > 0.5
        )

    def estimates(self, point: Floats) -> Floats:
        """[cluster]: its share of a solution's cost."""
        costs = []
        for stage, weight in zip(self._stages, self._weights, strict=True):
            costs.append(weight * float(stage.formulation.model.cost @ values(point, stage.columns)))
        for cuts in self._cuts:
            costs[self.clusters.index(cuts.cluster)] += cuts.weight * point[cuts.cost].sum()
        return np.array(costs)
