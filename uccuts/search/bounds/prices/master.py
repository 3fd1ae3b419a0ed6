"""The Dantzig-Wolfe master: the plans that the units have offered so far, under a logarithmic barrier.

Each group chooses among its plans, and each other column between its two bounds. The barrier makes the value
of these choices a smooth, concave function of the prices, which a primal-dual Newton method climbs.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.jit import kernel
from uccuts.linear import ABSENT, Bools, Floats, Ints, Rows, values
from uccuts.search.bounds.prices.barrier import Choices
from uccuts.search.bounds.prices.coupling import Coupling, Layout
from uccuts.search.bounds.prices.dual import Dual, Evaluation, Plans

NEW_SHEDDING = 10  # columns that one period may gain in a round
IDLE_SHARE = 3e-4  # below which a plan is forgotten
PRICE_RANGE = 100  # times the largest cost of a MW: where the pull on a price matches the barrier's push
KEPT_SHARE = 0.1  # the least that one step leaves of a share, or of a price that has a sign


@dataclass(frozen=True)
class Step:
    change: Floats  # of the prices
    gain: float  # its slope: about twice what it would gain
    gap: float  # what the barrier hides: the mix's cost above the best plans'
    miss: Floats  # by how much the mix after the step misses each row


class Master:
    def __init__(self, dual: Dual, first: Evaluation, typical: float, blur: float) -> None:
        """`typical` is the size of a price, and `blur` the cost that the barrier hides at first."""
        self._dual, self._layout, self._typical = dual, Layout(dual), typical
        self.duals, self.weight = first.duals + dual.sign * typical * 1e-2, 1.0
        model, fleet = dual.formulation.model, dual.fleet
        self._group, self._plans, self._costs = np.arange(len(fleet)), first.plans.entries, first.plans.costs
        self._mixing = np.random.default_rng(0).random(first.plans.entries.shape[1] + 1)
        self._shares = fleet.count.astype(float)
        self._fills = np.full((len(dual.others), 2), np.nan)  # the shares of each other column's two bounds
        self.slack = np.full(len(self.duals), np.nan)
        self._heading, self._brake = np.zeros(len(self.duals)), np.ones(len(self.duals))
        self._shed = np.isin(dual.others, dual.lines.shedding.columns)
        self._overflow = np.isin(dual.others, dual.lines.overflow)
        self._active = ~self._shed & ~self._overflow
        self._capacity = np.repeat(fleet.count[:, None] * fleet.high, self._layout.kinds, axis=1)
        self._capacity[:, :: self._layout.kinds] = fleet.count[:, None] / np.maximum(fleet.high, 1)
        if dual.formulation.units.start is not None:
            self._capacity[:, self._layout.kinds - 1 :: self._layout.kinds] = self._capacity[
                :, :: self._layout.kinds
            ]
        self._other_costs = model.cost[dual.others]
        # Where no solution meets a row with room to spare, the barrier alone would push its price far out.
        # A term -weight × (price / range)² / 2 holds it back, and vanishes with the weight.
        self._pull = (PRICE_RANGE * dual.dearest) ** -2
        self._couple()
        self.weight = blur / (3 * len(fleet) + 2 * len(self._columns))

    def fork(self, dual: Dual) -> "Master":
        other = copy(self)
        other._dual, other._fills, other._active = dual, self._fills.copy(), self._active.copy()
        return other

    @property
    def plans(self) -> Plans:
        return Plans(self._group, self._plans, self._costs)

    def restrict(self, evaluation: Evaluation) -> None:
        """Drop the plans that the dual's fleet no longer allows."""
        fleet, on = self._dual.fleet, self._plans[:, :: self._layout.kinds] > 0
        kept = ~np.where(on, fleet.must_off[self._group], fleet.must_on[self._group]).any(axis=1)
        self._shares = np.where(np.isin(self._group, self._group[~kept]), np.nan, self._shares)[kept]
        self._group, self._plans, self._costs = self._group[kept], self._plans[kept], self._costs[kept]
        self.add(evaluation)

    def _couple(self) -> None:
        dual, period = self._dual, self._layout.period
        relieving = np.isin(dual.others, dual.relief)
        columns = np.flatnonzero(self._active | relieving)
        self._columns = columns = columns[np.argsort(period[columns], kind="stable")]
        self._coupling = Coupling(dual, self._layout, columns)
        self._lower, self._width = dual.lower[columns], (dual.upper - dual.lower)[columns]
        counted = (
            self._width * (~self._shed & np.isfinite(dual.formulation.model.upper[dual.others]))[columns]
        )
        self._flexibility = self._coupling.flexibility(self._capacity, counted) + 1e-3
        self._list_choices()

    def _list_choices(self) -> None:
        count, columns = self._dual.fleet.count, len(self._columns)
        owner = np.append(self._group, len(count) + np.arange(2 * columns) // 2)
        starts = np.searchsorted(owner, np.arange(len(count) + columns + 1))
        self._choices = Choices(owner, starts, np.append(count, np.ones(columns)))

    def _earnings(self, duals: Floats) -> Floats:
        """Of each option."""
        by_slot, others = self._coupling.earnings(duals)
        return self._options(_revenues(self._plans, self._group, by_slot), others)

    def _options(self, of_plans: Floats, per_level: Floats) -> Floats:
        bounds = np.column_stack([self._lower, self._lower + self._width])
        return np.append(of_plans, bounds * per_level[:, None])

    def _net_costs(self) -> Floats:
        return self._options(self._costs, self._other_costs[self._columns]) - self._earnings(self.duals)

    def _mixed(self, shares: Floats) -> tuple[Floats, Floats]:
        """What the groups do [group, slot], and the other columns' levels."""
        plans, groups = len(self._group), len(self._dual.fleet)
        mixing = sparse.csr_array((shares[:plans], np.arange(plans), self._choices.starts[: groups + 1]))
        return mixing @ self._plans, self._lower + self._width * shares[plans + 1 :: 2]

    def add(self, evaluation: Evaluation, *more: Plans) -> None:
        """The plans that are new, and the shedding that nearly pays. Plans that play no part go."""
        count = self._dual.fleet.count
        offered = Plans.joined(self.plans, evaluation.plans, *more)
        group, plans, costs = offered.groups, offered.entries, offered.costs
        shares = np.append(self._shares, np.full(len(group) - len(self._shares), np.nan))
        keys = np.round(np.einsum("js,s->j", plans, self._mixing[1:]), 6)
        order = np.lexsort((keys, group))
        kept = order[np.append(True, (np.diff(keys[order]) != 0) | (np.diff(group[order]) != 0))]
        kept = kept[~(shares[kept] < IDLE_SHARE * count[group[kept]])]
        self._group, self._plans, self._costs, self._shares = (
            group[kept],
            plans[kept],
            costs[kept],
            shares[kept],
        )
        net = evaluation.net_costs
        paying = np.flatnonzero(self._shed & ~self._active & (net < 0.1 * self._other_costs))
        if not len(paying):
            self._list_choices()
            return
        paying = paying[np.lexsort((net[paying], self._layout.period[paying]))]
        period = self._layout.period[paying]
        self._active[paying[np.arange(len(period)) - np.searchsorted(period, period) < NEW_SHEDDING]] = True
        self._couple()

    def exchange(self, kept: Bools, cuts: Rows, limits: Ints, brake: float) -> None:
        """Keep only these rows, and add these, which feel the share `brake` of the damping."""
        dual = self._dual
        first, own = len(dual.formulation.model.rows), dual.matrix.shape[0]
        if len(cuts) or not kept[first:own].all():
            dual.hold(Rows.stack([dual.cuts.take(kept[first:own]), cuts]), dual.limits)
            self._layout = Layout(dual)
        dual.hold(dual.cuts, np.vstack([dual.limits[kept[own:]], limits]))
        places = np.flatnonzero(kept)
        places = np.concatenate(
            [
                places[places < own],
                np.full(len(cuts), ABSENT),
                places[places >= own],
                np.full(len(limits), ABSENT),
            ]
        )
        price = min(self.weight / 20, 1e-2 * self._typical)
        self.duals = np.where(places == ABSENT, dual.sign * price, self.duals[places])
        self.slack = np.where(places == ABSENT, self.weight / price, self.slack[places])
        self._heading, self._brake = (
            values(self._heading, places),
            np.where(places == ABSENT, brake, self._brake[places]),
        )
        self._couple()

    def point(self) -> Floats:
        """The mix, in the columns of the dual's formulation."""
        dual, shares = self._dual, self._held_shares(np.nan)
        totals, levels = self._mixed(np.nan_to_num(shares))
        point = np.append(np.zeros(dual.others[0] if len(dual.others) else dual.matrix.shape[1]), dual.lower)
        present = dual.unit_columns != ABSENT
        point[dual.unit_columns[present]], point[dual.others[self._columns]] = totals[present], levels
        return point

    def _held_shares(self, fresh: Floats | float) -> Floats:
        shares = np.append(self._shares, self._fills[self._columns])
        return np.where(np.isnan(shares), fresh, shares)

    def newton(self, damping: float, rough: bool) -> Step:
        """`damping` holds the prices back, as if supply were so much more elastic than the plans show.

        A `rough` step may work out its direction in single precision.
        """
        choices, weight, sign, plans = self._choices, self.weight, self._dual.sign, len(self._group)
        costs = self._net_costs()
        _, least, slacks = choices.smooth(costs, weight)
        central, size = weight / slacks, np.where(sign == 0, np.inf, np.abs(self.duals))
        shares = np.clip(self._held_shares(central), central / 30, central * 30)
        self.slack = np.where(np.isnan(self.slack), weight / size, self.slack).clip(
            weight / size / 100, weight / size * 100
        )
        slope = self._dual.side - self._coupling.activity(*self._mixed(central)) + sign * weight / size
        slope -= weight * self._pull * self.duals
        scaling = shares / slacks
        total = choices.summed(scaling)
        mean = self._mixed(scaling / total[choices.owner])[0]
        several = np.diff(choices.starts)[self._group] > 1
        groups = self._group[several]
        spreads = np.empty((len(groups), mean.shape[1]), np.float32 if rough else float)
        _spread(self._plans, np.flatnonzero(several), groups, mean, np.sqrt(scaling), spreads)
        ends = scaling[plans:].reshape(-1, 2)
        elastic = damping * self._brake * self._flexibility / (self._typical + np.abs(self.duals))
        solve = self._coupling.factorised(
            groups,
            spreads,
            self._width**2 * ends.prod(axis=1) / ends.sum(axis=1),
            elastic + self.slack / size + weight * self._pull,
        )
        change = solve(slope)
        earned = self._earnings(change)
        moved = central + scaling * (earned - (choices.summed(scaling * earned) / total)[choices.owner])
        moved = np.maximum(moved, KEPT_SHARE * np.minimum(shares, central))
        moved *= (choices.totals / choices.summed(moved))[choices.owner]
        self._shares, self._fills[self._columns] = moved[:plans], moved[plans:].reshape(-1, 2)
        self.slack = np.maximum((weight - self.slack * sign * change) / size, KEPT_SHARE * self.slack)
        gap = float(central @ costs - least + weight * np.count_nonzero(sign))
        # A price that keeps moving one way is held back ever less.
        self._brake = (self._brake * np.where(change * self._heading > 0, 0.6, 3)).clip(1e-3, 1)
        self._heading = change
        return Step(change, float(slope @ change), gap, elastic * change)

    def errors(self, trial: Evaluation) -> Floats:
        """By how much each group's answer beats its known plans."""
        offers = trial.offers.reshape(len(trial.offers), -1)
        known = self._costs - _revenues(self._plans, self._group, offers)
        best = trial.plans.costs - np.einsum("gs,gs->g", trial.plans.entries, offers)
        return (
            np.minimum.reduceat(known, self._choices.starts[: len(offers)]) - best
        ) * self._dual.fleet.count

    def search(self, change: Floats, longest: float = 1.0) -> tuple[float, Floats]:
        """How far along the change the smooth value rises most, and the prices there."""
        sign, costs, side = self._dual.sign, self._net_costs(), self._dual.side
        signed = sign != 0

        def value(duals: Floats, net: Floats) -> float:
            smooth = self._choices.smooth(net, self.weight)[0]
            barrier = np.log(np.abs(duals[signed])).sum() - self._pull * (duals @ duals) / 2
            return smooth + side @ duals + self.weight * barrier

        if not longest:
            return 0.0, self.duals
        best, length = (value(self.duals, costs), 0.0, self.duals), longest
        earned = self._earnings(change)
        for _ in range(12):
            duals = self.duals + length * change
            floor = signed & (duals * sign < KEPT_SHARE * self.duals * sign)
            duals[floor] = KEPT_SHARE * self.duals[floor]
            reached = value(
                duals, costs - (self._earnings(duals - self.duals) if floor.any() else length * earned)
            )
            if reached > best[0]:
                best = reached, length, duals
            elif best[1]:
                break
            length /= 2
        return best[1:]


@kernel
def _revenues(plans: Floats, groups: Ints, offers: Floats) -> Floats:
    revenues = np.zeros(len(plans))
    for j in range(len(plans)):
        plan, offer, total = plans[j], offers[groups[j]], 0.0
        for slot in range(len(plan)):
            total += plan[slot] * offer[slot]
        revenues[j] = total
    return revenues


@kernel
def _spread(plans: Floats, chosen: Ints, groups: Ints, means: Floats, factors: Floats, out: Floats) -> None:
    """How each chosen plan differs from its group's mean, times its factor."""
    for k, j in enumerate(chosen):
        plan, mean = plans[j], means[groups[k]]
        for slot in range(len(plan)):
            apart = plan[slot] - mean[slot]
            out[k, slot] = apart * factors[j] if abs(apart) > 1e-7 else 0.0
