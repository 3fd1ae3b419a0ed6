"""Diving in the column generation (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019).

The master's fractional units are fixed, large ones first. After each fixing a few steps of column generation
let every other unit change all that it does. Only the final dispatch is an LP, so this wins where LPs are
slow. The bounds that it sees hold only under its fixings.
"""

from dataclasses import replace

import numpy as np

from uccuts.components.thermal.program.plants import first_modes
from uccuts.decomposition.generation import ColumnGeneration
from uccuts.formulation import Fleet
from uccuts.linear import Bools, Ints
from uccuts.search.control.job import Job
from uccuts.search.parameters import LAGRANGIAN_DIVE as DIVE
from uccuts.search.rounding import nearest, round_up


def lagrangian_dive(
    job: Job, root: ColumnGeneration, tolerance: float, random: np.random.Generator | None = None
) -> None:
    with job.state.tolerating("a dive"):
        LagrangianDive(job, root, tolerance, random).run()


class LagrangianDive:
    """`tolerance` is the share of the cost that one fixing may add before other ways are tried."""

    def __init__(
        self, job: Job, root: ColumnGeneration, tolerance: float, random: np.random.Generator | None = None
    ) -> None:
        self._job, self._node, self._tolerance, self._random = job, root.fork(), tolerance, random
        self._unfixed = root.dual.fleet
        self._releases = np.zeros(len(self._unfixed), int)
        self._least_share, self._barrier_factor = DIVE.passes[0]
        self._reset_barrier()
        self._ancestors: list[ColumnGeneration] = []
        self._backtracks = 0

    def run(self, within: Fleet | None = None) -> bool:
        """Returns whether it led to a schedule. Groups of identical units are only rounded at the end."""
        job = self._job
        patience = min(max(DIVE.patience, DIVE.patient_steps * self._node.work_per_step), job.work_left / 3)
        began, doublings = job.work, 0
        if within is not None:
            self._unfixed, self._node = within, self._best_child([within], job.state.cost)
        for self._least_share, self._barrier_factor in DIVE.passes:
            self._reset_barrier()
            self._solve([self._node], job.state.cost)
            batch = 2
            while self._promising and len(units := self._fractional_units()):
                while self._tolerance < DIVE.highest_tolerance and job.work - began > patience * (
                    1 + doublings / 3
                ):
                    doublings += 1
                    self._tolerance *= 2
                    self._reset_barrier()
                batch = self._fix(units[:batch])
            if not self._promising:
                return False
        self._node.update(job.system.monitor)
        return round_up(job, self._node.fractional)

    def _reset_barrier(self) -> None:
        self._barrier_gap = self._barrier_factor * min(self._tolerance, DIVE.widest_barrier)

    @property
    def _promising(self) -> bool:
        return not (self._job.over or self._node.diverged) and self._node.best.bound < self._job.state.cost

    def _fractional_units(self) -> Ints:
        """The single units that are partly on, by their size and the number of such periods."""
        fleet, self._share = self._node.dual.fleet, self._node.fractional
        open_cells = (fleet.count == 1)[:, None] & ~fleet.must_on & ~fleet.must_off
        self._fraction = np.where(open_cells, np.minimum(self._share, 1 - self._share), 0.0)
        periods = (self._fraction > self._least_share).sum(axis=1)
        weight = (1 + np.abs(fleet.high).max(axis=1)) * np.sqrt(periods)
        if self._random:
            weight *= self._random.lognormal(0, 0.7, len(weight))
        return np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]

    def _fix(self, units: Ints) -> int:
        """Fix these units, unless there are several and that costs too much. Returns how many to try next."""
        on, allowed = self._rounded(units, DIVE.round_up_from), self._ceiling(np.sqrt(len(units)))
        child = self._best_child([self._fixed(units, on)], allowed)
        if child.converged and child.best.bound < allowed:
            self._advance(child)
            return 2 * len(units)
        if len(units) == 1:
            self._advance(self._alternative(units, on, child))
        return max(1, len(units) // 4)

    def _alternative(self, unit: Ints, on: Bools, child: ColumnGeneration) -> ColumnGeneration:
        """Try rounding the other way, then one period alone, and then releasing some earlier fixings."""
        fraction, least = self._fraction[unit], self._least_share
        went_up = ((on - self._share[unit]) * (fraction > least)).sum() > 0
        other = self._rounded(unit, 1 - least if went_up else least)
        several = (fraction > least).sum() > 1
        ceiling = self._ceiling(DIVE.single_period_rise if several else DIVE.release_rise)
        child = self._best_child([self._fixed(unit, other)] if (other != on).any() else [], ceiling, child)
        if several and not (child.converged and child.best.bound < ceiling):
            cell = np.arange(fraction.size) == fraction.argmax()
            both = [self._fixed(unit, np.full_like(on, state), cell) for state in (True, False)]
            child = self._best_child(both, self._ceiling(DIVE.release_rise))
        if child.best.bound >= self._ceiling(DIVE.release_rise):
            child = self._best_child(self._released(child, unit), self._ceiling(DIVE.backtrack_rise), child)
        return child

    def _advance(self, child: ColumnGeneration) -> None:
        """At a dead end, backtrack ever further, and go on in another order at twice the tolerance."""
        dead_end = self._node.best.bound + DIVE.backtrack_rise * self._tolerance * self._node.scale
        self._ancestors = [*self._ancestors[-(2**DIVE.most_backtracks) :], self._node]
        if (child.diverged or child.best.bound >= dead_end) and self._backtracks < DIVE.most_backtracks:
            self._backtracks += 1
            self._tolerance *= 2
            self._random = self._random or np.random.default_rng(self._job.options.seed)
            del self._ancestors[max(1, len(self._ancestors) - 2**self._backtracks) :]
            child = self._ancestors.pop()
        self._node = child

    def _ceiling(self, tolerances: float) -> float:
        return min(
            self._node.best.bound + tolerances * self._tolerance * self._node.scale, self._job.state.cost
        )

    def _best_child(self, fleets: list[Fleet], ceiling: float, *begun: ColumnGeneration) -> ColumnGeneration:
        children = [self._node.fork() for _ in fleets]
        for child, fleet in zip(children, fleets, strict=True):
            child.restrict(fleet, self._barrier_gap)
        return self._solve([*begun, *children], ceiling)

    def _solve(self, nodes: list[ColumnGeneration], ceiling: float) -> ColumnGeneration:
        """Step in whichever has the lowest bound, until that one has converged or passed the ceiling."""
        for _ in range(DIVE.steps * len(nodes)):
            node = min(nodes, key=lambda each: each.best.bound)
            if (
                node.has_reached(self._barrier_gap)
                or node.diverged
                or node.best.bound >= ceiling
                or self._job.over
            ):
                break
            node.step(self._barrier_gap)
            self._job.spend(node.work_per_step)
        return min(nodes, key=lambda each: each.best.bound)

    def _rounded(self, units: Ints, threshold: float) -> Bools:
        """A mode is rounded together with the rest of its plant."""
        fleet = self._node.dual.fleet
        plants = first_modes(fleet)
        together = np.flatnonzero(np.isin(plants, plants[units]))
        share = self._share[together]
        wanted = np.where(share > threshold, (share - threshold) / (1 - threshold), share / threshold - 1)
        if fleet.modes:  # where these modes are wanted, the others give way
            wanted *= np.where(np.isin(together, units), 1, 0.1)[:, None]
        return nearest(fleet.take(together), wanted)[np.searchsorted(together, units)]

    def _fixed(self, units: Ints, on: Bools, cells: Bools | None = None) -> Fleet:
        """The node's fleet with these units held to `on`: by default, wherever they are fractional."""
        fleet = self._node.dual.fleet
        if cells is None:
            cells = self._fraction[units] > self._least_share / 5
        must_on, must_off = fleet.must_on.copy(), fleet.must_off.copy()
        must_on[units] |= on & cells
        must_off[units] |= ~on & cells
        return replace(fleet, must_on=must_on, must_off=must_off)

    def _released(self, child: ColumnGeneration, unit: Ints) -> list[Fleet]:
        """The child's fleet without the earlier fixings that cost most at its prices, if any do."""
        if child.best.bound == np.inf or self._releases.sum() >= DIVE.most_releases:
            return []
        fleet, unfixed, prices = child.dual.fleet, self._unfixed, child.dual.thermal_prices(child.best)
        thermal = child.dual.thermal
        loss = thermal.solve(prices)[0] - thermal.restricted_to(unfixed).solve(prices)[0]
        loss = loss[first_modes(fleet)]
        loss[unit] = 0
        loss[self._releases >= 2] = 0
        noticeable = max(loss.max() / 3, self._tolerance * self._node.scale)
        freed = (loss >= np.sort(loss)[-2:].min()) & (loss > noticeable)
        if not freed.any():
            return []
        self._releases += freed
        must_on = np.where(freed[:, None], unfixed.must_on, fleet.must_on)
        must_off = np.where(freed[:, None], unfixed.must_off, fleet.must_off)
        return [replace(fleet, must_on=must_on, must_off=must_off)]
