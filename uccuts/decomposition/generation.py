"""Column generation: a Newton step on the master, then the subproblems at its multipliers, and again.

Every evaluation of the dual function is a lower bound, whether or not the method has converged. Line limits
get a row only once the master's solution violates them.
"""

from copy import copy
from typing import Self

import numpy as np

from uccuts.decomposition.dual import Columns, Dual, Evaluation
from uccuts.decomposition.master import Master, Step
from uccuts.decomposition.multipliers import Multipliers
from uccuts.decomposition.parameters import BARRIER, COLUMNS, NEWTON, ROWS
from uccuts.decomposition.separation import violated_cuts
from uccuts.formulation import Fleet, System
from uccuts.linear import Bools, Floats, Ints, Rows, values
from uccuts.network.grid import NO_LIMITS, lacking
from uccuts.network.monitor import Monitor


class ColumnGeneration:
    """`best` bounds the fleet as it stands, and so the whole problem only until `restrict` is called."""

    def __init__(self, system: System, fleet: Fleet, threads: int, start: Multipliers | None = None) -> None:
        self.dual = dual = Dual(system, fleet, threads)
        self.best = dual.evaluate(dual.merit_order())
        self.typical = float(np.abs(self.best.duals).max()) or 1.0  # the size of a multiplier
        self.steps, self.barrier_gap, self.converged = 0, np.inf, False
        self.rough = False  # whether rough multipliers do, which fewer columns and digits give sooner
        self._damping = NEWTON.first_damping
        self._finding_limits = False  # whether the last look found so many that the next step looks too
        if start:
            candidates = dual.adopt(start), dual.merit_order()
            self.best = max(map(dual.evaluate, candidates), key=lambda each: each.bound)
        self.best_without_cuts = self.best
        if self.best.bound < np.inf:
            self.master = Master(dual, self.best, self.typical, BARRIER.first_gap * self.scale)
            scaled = [dual.evaluate(self.best.duals * factor).columns for factor in (0.5, 0.8, 1.25, 2)]
            self.master.add(self.best, *scaled)
        self._last_prices = self.best.prices

    @property
    def scale(self) -> float:
        """What gaps are relative to."""
        return max(1.0, abs(self.best.bound))

    @property
    def diverged(self) -> bool:
        """Whether the multipliers grow without limit, as they do where there is no schedule."""
        return self.best.bound == np.inf or np.abs(self.master.duals).max() > self.dual.highest_price

    @property
    def fractional(self) -> Floats:
        """[group, period]: how many thermal units the master has on."""
        return values(self.master.point(), self.dual.formulation.units.on)

    @property
    def units_at_minimum(self) -> Floats:
        """[group, period]: how many units could give the master's output, were each at its minimum."""
        fleet = self.dual.fleet
        output = values(self.master.point(), self.dual.formulation.units.above)
        units = np.divide(output, fleet.least, out=self.fractional, where=fleet.least > 0)
        return np.minimum(units, fleet.count[:, None])

    @property
    def work_per_step(self) -> float:
        """On the solvers' meter. The factors were fitted to seconds on fleets and networks of many sizes."""
        rows, groups = len(self.dual.side), len(self.dual.count)
        overhead, factorisation = 0.008, 2e-8 * rows**2
        subproblems, matrix = 2e-6 * (groups * self.dual.fleet.periods), 4e-8 * rows * groups
        return overhead + factorisation + subproblems + matrix

    def has_reached(self, barrier_gap: float) -> bool:
        return self.converged and self.barrier_gap <= barrier_gap

    def raise_barrier(self, barrier_gap: float) -> None:
        """Under a small barrier the multipliers cannot move far, so raise it after a change of problem."""
        self.master.weight *= max(1, 0.7 * barrier_gap / self.barrier_gap)
        self.converged = False

    def fork(self) -> Self:
        """A copy that goes on from here by itself."""
        other = copy(self)
        other.dual = copy(self.dual)
        other.master = self.master.fork(other.dual)
        return other

    def step(self, tolerance: float) -> None:
        """Afterwards `converged` says if the bound is within about the share `tolerance` of its maximum."""
        master = self.master
        self.steps += 1
        step = master.newton(self._damping, self.rough)
        length, duals = master.line_search(step.change)
        trial = self.dual.evaluate(duals)
        if trial.bound > self.best.bound:
            self.best = trial
        if not len(self.best.cuts):
            self.best_without_cuts = self.best
        master.add(trial, *self._sampled_columns(trial))
        # The new columns may show that the step went too far.
        taken, master.duals = master.line_search(step.change, length)

        self.barrier_gap, self.converged = step.gap / self.scale, False
        if self._adapt(step, length, taken, tolerance):
            self.converged = not self._update_line_limits()
        elif self.steps % 2 or self._finding_limits:
            self._update_line_limits()

    def _adapt(self, step: Step, length: float, taken: float, tolerance: float) -> bool:
        """Adapt the damping and the barrier. Returns whether the master is solved to the tolerance."""
        master = self.master
        centred = step.gain < step.gap
        residual_cost = np.abs(step.residual) @ (np.abs(master.duals) + self.typical / 10)
        overdamped = residual_cost > 10 * step.gap
        if taken >= length or (centred and overdamped):
            self._damping = max(self._damping / 2, 1e-9)
        elif taken < 0.3 * length:
            self._damping *= 2
        if centred and not overdamped:
            if self.barrier_gap <= tolerance:
                return True
            master.weight *= max(BARRIER.reduction, 0.7 * tolerance / self.barrier_gap)
        elif step.gain > 10 * step.gap and length < 0.2:
            master.weight *= 2  # far from the central path, a small barrier allows no step
        return False

    def _sampled_columns(self, trial: Evaluation) -> list[Columns]:
        """More columns for the groups that the master knows least, at prices about one step away."""
        errors, last_move = self.master.errors(trial), trial.prices - self._last_prices
        self._last_prices = trial.prices
        if errors.max() < 1e-9 * self.scale:
            return []
        weights = np.sqrt(errors.clip(0))
        samples = COLUMNS.samples / 2 if self.rough else COLUMNS.samples
        per_group = np.minimum(COLUMNS.most_samples, samples * weights / weights.sum()).astype(int)
        groups = np.repeat(np.arange(len(errors)), per_group)
        if not len(groups):
            return []
        noise = np.random.default_rng(self.steps).normal(size=(len(groups), trial.prices.shape[1], 1))
        noise = noise[self.dual.sets.leading_rows(groups)]
        return [self.dual.columns_at(groups, trial.prices[groups] + noise * last_move[groups])]

    def _update_line_limits(self) -> bool:
        """Add the limits that the master violates, and drop idle ones. Returns whether any was added."""
        dual = self.dual
        if not dual.lines.grid.has_limits:
            return False
        violated = dual.lines.violated(self.master.point(), 1e-2, ROWS.new_limits)
        new = lacking(dual.limits, violated)[: max(0, ROWS.most_limits - len(dual.limits))]
        self._finding_limits = len(new) > dual.fleet.periods
        kept = self._active_rows(ROWS.drop_limit_slack, np.inf)
        if len(new) or (~kept).sum() > 20:
            self._exchange(kept, Rows.stack(), new)
        return len(new) > 0

    def _exchange(self, kept: Bools, cuts: Rows, limits: Ints) -> None:
        self.master.exchange(kept, cuts, limits, min(1, NEWTON.first_damping / self._damping))

    def _active_rows(self, limit_slack: float, cut_slack: float) -> Bools:
        """Those with a multiplier, or with less slack than this share of a rating or these MW of a cut."""
        dual, master = self.dual, self.master
        allowed = [
            np.full(len(dual.formulation.model.rows), np.inf),
            np.full(len(dual.cuts), cut_slack),
            limit_slack * np.maximum(dual.lines.grid.rating(dual.limits), 1),
        ]
        return (master.slack < np.concatenate(allowed)) | (np.abs(master.duals) > self.typical / 50)

    def add_cuts(self) -> int:
        """Add cuts against the master's solution, and drop idle ones. Returns how many were added."""
        cuts = violated_cuts(self.dual, self.master.point())
        if len(cuts):
            self._exchange(self._active_rows(ROWS.drop_limit_slack, ROWS.drop_cut_slack), cuts, NO_LIMITS)
            self.converged = False
        return len(cuts)

    def restrict(self, fleet: Fleet, barrier_gap: float) -> None:
        """Go on with the same groups, but with other parts of their commitment fixed."""
        self.dual.restrict(fleet)
        self.best, self.converged = self.dual.evaluate(self.master.duals), False
        if self.best.bound < np.inf:
            self.master.restrict(self.best)
            self.raise_barrier(barrier_gap)

    def update(self, monitor: Monitor) -> None:
        """Tell the search's models which line limits bind, and where load may be shed."""
        dual, first_limit = self.dual, self.dual.matrix.shape[0]
        if dual.lines.grid.has_limits:
            binding, duals = self._active_rows(ROWS.monitor_slack, 0)[first_limit:], self.master.duals
            prices = dual.formulation.parts.bus_prices(duals, dual.limits)
            monitor.learn(dual.limits[binding], duals[first_limit:][binding], prices)
