"""Raising the Lagrangian bound: a Newton step on the master, then the units' answers to its prices."""

from copy import copy
from typing import Self

import numpy as np

from uccuts.formulation import Fleet, System
from uccuts.linear import Bools, Floats, Rows, values
from uccuts.network.grid import NO_LIMITS, lacking
from uccuts.network.watch import Watch
from uccuts.search.bounds.prices.dual import Dual, Evaluation, Plans
from uccuts.search.bounds.prices.master import Master
from uccuts.search.bounds.prices.tightening import violated_cuts
from uccuts.search.control.tariff import Tariff

FIRST_BLUR = 0.03  # what the barrier hides at first, as a share of the bound
FIRST_DAMPING = 0.1
SAMPLES, MOST_SAMPLES = 200, 12  # further plans in a step: in all, and of one group
SHARPER = 0.4  # the factor on the barrier's weight, once the prices have caught up with it
IDLE = 0.3  # the share of its rating that a line must have to spare before its row goes
NEARLY_FULL = 0.03  # likewise, to be left out of the models to come
IDLE_CUT = 10.0  # MW
MOST_LIMITS = 6000  # a Newton step takes their cube


class Climb:
    """`best` is a bound on the fleet as it stands, and so on the whole problem only until `restrict`."""

    def __init__(self, system: System, fleet: Fleet, threads: int, tariff: Tariff | None = None) -> None:
        self.dual = dual = Dual(system, fleet, threads)
        self.best = dual.evaluate(dual.merit_order())
        self.steps, self.blur, self.settled = 0, np.inf, False
        self.rough = False  # whether only rough prices are wanted, which fewer plans and digits give sooner
        self._damping, self.typical = FIRST_DAMPING, float(np.abs(self.best.duals).max()) or 1.0
        if tariff:
            adopted = dual.adopt(tariff)
            self.best = max(map(dual.evaluate, (adopted, dual.merit_order())), key=lambda each: each.bound)
        self.uncut = self.best  # the best prices that need no cuts
        if self.best.bound < np.inf:
            self.master = Master(dual, self.best, self.typical, FIRST_BLUR * self.scale)
            self.master.add(
                self.best, *(dual.evaluate(self.best.duals * factor).plans for factor in (0.5, 0.8, 1.25, 2))
            )
        self._offers = self.best.offers

    @property
    def scale(self) -> float:
        return max(1.0, abs(self.best.bound))

    @property
    def hopeless(self) -> bool:
        """Whether the prices run away, as they do where there is no schedule."""
        return self.best.bound == np.inf or np.abs(self.master.duals).max() > self.dual.highest_price

    @property
    def mix(self) -> Floats:
        """[group, period]: how many units the master has on."""
        return values(self.master.point(), self.dual.formulation.units.on)

    @property
    def needed(self) -> Floats:
        """[group, period]: how many units could give the mix's output, were each at its minimum."""
        output, least = values(self.master.point(), self.dual.formulation.units.above), self.dual.fleet.least
        return np.minimum(
            np.divide(output, least, out=self.mix, where=least > 0), self.dual.fleet.count[:, None]
        )

    @property
    def effort(self) -> float:
        """Of one step, on the meter."""
        rows, fleet = len(self.dual.side), self.dual.fleet
        return 0.008 + 3e-8 * rows**2 + 2e-6 * fleet.low.size + 1e-7 * rows * len(fleet)

    def soften(self, blur: float) -> None:
        """Under a sharp barrier the prices cannot go far."""
        self.master.weight *= max(1, 0.7 * blur / self.blur)
        self.settled = False

    def sharp(self, blur: float) -> bool:
        return self.settled and self.blur <= blur

    def fork(self) -> Self:
        """A climb that goes on from here by itself."""
        other = copy(self)
        other.dual = copy(self.dual)
        other.master = self.master.fork(other.dual)
        return other

    def step(self, blur: float) -> None:
        """Then `settled` says if the bound is within about the share `blur` of its maximum."""
        master, self.steps = self.master, self.steps + 1
        step = master.newton(self._damping, self.rough)
        length, duals = master.search(step.change)
        trial = self.dual.evaluate(duals)
        self.best = trial if trial.bound > self.best.bound else self.best
        self.uncut = self.uncut if len(self.best.cuts) else self.best
        master.add(trial, *self._nearby(trial))
        taken, master.duals = master.search(
            step.change, length
        )  # the new plans may show that it went too far

        centred = step.gain < step.gap
        missed = np.abs(step.miss) @ (np.abs(master.duals) + self.typical / 10)
        held_back = missed > 10 * step.gap
        if taken >= length or (centred and held_back):
            self._damping = max(self._damping / 2, 1e-9)
        elif taken < 0.3 * length:
            self._damping *= 2
        self.blur, self.settled = step.gap / self.scale, False
        if centred and not held_back:
            if self.blur > blur:
                master.weight *= max(SHARPER, 0.7 * blur / self.blur)
            else:
                self.settled = not self._follow_lines()
                return
        elif (
            step.gain > 10 * step.gap and length < 0.2
        ):  # far from the centre, a sharp barrier allows no step
            master.weight *= 2
        if self.steps % 2:
            self._follow_lines()

    def _nearby(self, trial: Evaluation) -> list[Plans]:
        """More plans of the groups that the master knows least, at prices about one step from the trial's."""
        errors, last, self._offers = self.master.errors(trial), self._offers, trial.offers
        if errors.max() < 1e-9 * self.scale:
            return []
        random, weights = np.random.default_rng(self.steps), np.sqrt(errors.clip(0))
        groups = np.repeat(
            np.arange(len(errors)),
            np.minimum(MOST_SAMPLES, SAMPLES / (1 + self.rough) * weights / weights.sum()).astype(int),
        )
        if not len(groups):
            return []
        noise = random.normal(size=(len(groups), trial.offers.shape[1], 1))
        return [self.dual.plans(groups, trial.offers[groups] + noise * (trial.offers - last)[groups])]

    def _follow_lines(self) -> bool:
        """Add the limits that the mix violates, and drop idle ones. Returns whether any was added."""
        dual, master = self.dual, self.master
        if not dual.lines.grid.has_limits:
            return False
        new = lacking(dual.limits, dual.lines.violated(master.point(), 1e-2))[
            : max(0, MOST_LIMITS - len(dual.limits))
        ]
        kept = self._kept(IDLE, np.inf)
        if len(new) or (~kept).sum() > 20:
            master.exchange(kept, Rows.stack(), new, min(1, FIRST_DAMPING / self._damping))
        return len(new) > 0

    def _kept(self, share: float, cut_slack: float) -> Bools:
        """The rows that have a price, or less slack than this share of a rating or these MW of a cut."""
        dual, master = self.dual, self.master
        room = np.full(len(dual.formulation.model.rows), np.inf), np.full(len(dual.cuts), cut_slack)
        rating = np.maximum(dual.lines.grid.rating(dual.limits), 1)
        return (master.slack < np.concatenate([*room, share * rating])) | (
            np.abs(master.duals) > self.typical / 50
        )

    def tighten(self) -> int:
        """Add cuts against the mix, and drop idle ones. Returns how many were added."""
        if len(cuts := violated_cuts(self.dual, self.master.point())):
            self.master.exchange(
                self._kept(IDLE, IDLE_CUT), cuts, NO_LIMITS, min(1, FIRST_DAMPING / self._damping)
            )
            self.settled = False
        return len(cuts)

    def restrict(self, fleet: Fleet, blur: float) -> None:
        """Go on with the same groups, but with other parts of their commitment fixed."""
        self.dual.restrict(fleet)
        self.best, self.settled = self.dual.evaluate(self.master.duals), False
        if self.best.bound < np.inf:
            self.master.restrict(self.best)
            self.soften(blur)

    def with_regrets(self) -> Evaluation:
        """The best prices again."""
        dual = copy(self.dual)
        dual.hold(self.best.cuts, self.best.limits)
        return dual.evaluate(self.best.duals, with_regrets=True)

    def teach(self, watch: Watch) -> None:
        """Tell the models to come which limits bind, and where load may be shed."""
        dual, first = self.dual, self.dual.matrix.shape[0]
        if dual.lines.grid.has_limits:
            tight, duals = self._kept(NEARLY_FULL, 0)[first:], self.master.duals
            prices = dual.formulation.parts.bus_prices(duals, dual.limits)
            watch.learn(dual.limits[tight], duals[first:][tight], prices)
