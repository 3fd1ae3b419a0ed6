"""Benders cuts on one cluster's cost, period by period.

With c the costs of `period_lp`, the cluster's mean dispatch y has  c·y >= Σ_k p_k φ_kt(x)  in each period t.
Each k is a group of its scenarios, whose mean stands for them, and each period may group them anew. So the
work does not grow with the scenarios. The master has a column θ for each of a few sets of those groups:

    θ_jt >= the tangents of Σ p_k φ_kt over the groups k in set j
    c·y + excess_t >= Σ_j θ_jt,  excess_t >= 0       if the master has y; the excess adds to its cost
    cost >= Σ_jt θ_jt + what the linking rows add     if not
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from uccuts.formulation import Fleet
from uccuts.formulation.extensive import Extensive, Stage
from uccuts.linear import ABSENT, Floats, Ints, Rows
from uccuts.search.control.job import Job
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic.averages import Averages
from uccuts.search.stochastic.partition import Cluster, by_rank
from uccuts.search.stochastic.period_lp import DispatchLp, Linear
from uccuts.search.stochastic.stages import model_of


class NoDispatch(Exception):
    """A cluster's units cannot follow the commitment at all, so it needs its dispatch in the master."""

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster


class ClusterCuts:
    def __init__(
        self, job: Job, cluster: Cluster, stage: Stage, extensive: Extensive, averages: Averages, labels: Ints
    ) -> None:
        """`stage` is that of the cluster's mean. Its columns are added to the extensive form here."""
        self.cluster, self._job, self._stage = cluster, job, stage
        self._averages, self._labels = averages, labels
        members = cluster.members
        probabilities = extensive.stages.probabilities[members]
        weight = probabilities.sum()
        shares = probabilities / weight if weight else np.ones(len(members))
        groups = 1 if cluster.is_single else SCENARIOS.groups
        if groups == 1:
            self._shares = shares[None, :, None] * np.ones(stage.formulation.fleet.periods)
        else:
            self._shares = by_rank(averages.net_loads(members), shares, groups)
        self.groups = len(self._shares)
        # The groups with the highest net loads meet penalties, and so have sharp bends of their own.
        self._set = np.maximum(np.arange(self.groups) - max(0, self.groups - SCENARIOS.sets), 0)
        if len(members) <= SCENARIOS.groups:
            order = np.argsort(np.argsort(averages.net_loads(members).max(axis=1)))
            self._set = self._set[order[: self.groups] % self.groups]
        self._unit = max(1.0, typical_cost(stage.formulation.fleet) / SCENARIOS.usual_cost)
        weight *= self._unit  # θ and the cost count in this unit, so that a weak currency leaves them small
        every = np.ones((self._set.max() + 1, self._shares.shape[2]), bool)
        self.theta = extensive.new_columns("period_cost", every, -np.inf, np.inf)
        if cluster.has_dispatch:
            self.cost = extensive.new_columns("excess", every[0], 0, np.inf, weight)
        else:
            self.cost = extensive.new_columns("cluster_cost", every[0, :1], 0, 0, weight)
        self.weight = weight
        self._lps: dict[int, DispatchLp] = {}
        self._discounts, self._penalty = np.zeros(len(stage.columns)), np.inf

    def begin(self, point: Floats, penalty: float) -> Rows:
        """Take the linking rows' multipliers at this point. Returns the rows that tie θ to the cost."""
        stage, self._penalty = self._stage, penalty
        model, job = stage.formulation.model, self._job.for_thread()
        whole = DispatchLp(stage, model.cost, penalty, True, job.solver, job.settings)
        term = Linear(np.zeros(1), sparse.csr_array((1, len(point))))
        if (solved := whole.solve(point)).verdict == "optimal":
            self._discounts, term = whole.dualised(solved, len(point))
        if not self.cluster.has_dispatch:
            entries = _row(np.append(self.cost, self.theta), [1] + [-1] * self.theta.size, len(point))
            return Rows.of(entries - term.slopes / self._unit, term.constant / self._unit, np.inf)
        own, periods = np.flatnonzero(~stage.is_first), np.arange(len(self.cost))
        rows = np.concatenate([model.periods()[own], periods, np.tile(periods, len(self.theta))])
        columns = np.concatenate([stage.columns[own], self.cost, self.theta.ravel()])
        costs = (model.cost - self._discounts) / self._unit
        entries = np.concatenate([costs[own], np.ones(len(periods)), -np.ones(self.theta.size)])
        return Rows.of(sparse.csr_array((entries, (rows, columns)), (len(periods), len(point))), 0, np.inf)

    def tangents(self, group: int, point: Floats, keep: bool) -> Linear | None:
        """Of one group, in each period. None if time has run out. Its LP stays warm if it is to `keep`."""
        if self._job.over:
            return None
        lp = self._lps.get(group) or self._lp(group)
        if keep:
            self._lps[group] = lp
        solved = lp.solve(point)
        if solved.verdict == "infeasible" and self.cluster.has_dispatch:
            # This says nothing of θ. The cluster is split once a commitment leaves a scenario no dispatch.
            periods = len(self.cost)
            return Linear(np.full(periods, -np.inf), sparse.csr_array((periods, len(point))))
        if solved.verdict == "infeasible":
            raise NoDispatch(self.cluster)
        return lp.cuts(point, solved) if solved.verdict == "optimal" else None

    def _lp(self, group: int) -> DispatchLp:
        job, stage, mean = self._job.for_thread(), self._stage, self._stage.formulation.model
        cost = mean.cost - self._discounts
        if self.groups > 1:
            instance = self._averages.merged(self.cluster.members, self._shares[group])
            formulation = model_of(job, instance, self._labels)
            source = _matching(formulation.model.blocks, mean.blocks, len(formulation.model.cost))
            is_first = np.append(stage.is_first, False)[source]
            stage = Stage(formulation, np.where(is_first, stage.columns[source], ABSENT), is_first)
            cost = formulation.model.cost - np.append(self._discounts, 0.0)[source]
        return DispatchLp(stage, cost, self._penalty, False, job.solver, job.settings)

    def cuts(self, tangents: list[Linear]) -> Rows:
        """θ is at least the weighted sum of its groups' tangents."""
        weights, width = self._shares.sum(axis=1) / self._unit, tangents[0].slopes.shape[1]
        blocks = []
        for number, theta in enumerate(self.theta):
            groups = np.flatnonzero(self._set == number)
            slopes = sum(sparse.diags_array(weights[k]) @ tangents[k].slopes for k in groups)
            own = sparse.csr_array((np.ones(len(theta)), (np.arange(len(theta)), theta)), (len(theta), width))
            blocks.append(
                Rows.of(own - slopes, sum(weights[k] * tangents[k].constant for k in groups), np.inf)
            )
        rows = Rows.stack(blocks)
        return rows.take(np.isfinite(rows.lower))


def typical_cost(fleet: Fleet) -> float:
    """Of a MW for a period, and at least 1."""
    return max(1.0, float(np.median(np.abs(fleet.slopes[..., -1]))) if len(fleet) else 1.0)


def _row(columns: Ints, entries: list[int], width: int) -> sparse.csr_array:
    return sparse.csr_array((np.array(entries, float), (np.zeros(len(columns), int), columns)), (1, width))


def _matching(blocks: Sequence[tuple[str, Ints]], others: Sequence[tuple[str, Ints]], size: int) -> Ints:
    """For each column of one model, the same one in another of the same system, or ABSENT."""
    source = np.full(size + 1, ABSENT)
    for (_, own), (_, other) in zip(blocks, others, strict=True):
        common = tuple(slice(min(sizes)) for sizes in zip(own.shape, other.shape, strict=True))
        source[own[common]] = other[common]
    return source[:-1]
