"""The Dantzig-Wolfe master over the columns found so far, under a logarithmic barrier of weight μ.

Each group chooses among its columns, and each direct variable between its two bounds. Call each of these
alternatives an option j, with cost c_j, entries a_j in the shared rows, and a share s_j:

    min  Σ c_j s_j - μ Σ log s_j    subject to  Σ a_j s_j (=, <=, >=) b,  and a set's shares sum to its count

Its dual is a smooth, concave function of the multipliers, which a damped primal-dual Newton method maximises.
This is primal-dual column generation (Gondzio, González-Brevis and Munari 2013), with one step for each round
of pricing.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts.decomposition.barrier import Choices
from uccuts.decomposition.coupling import Coupling, Layout
from uccuts.decomposition.covariance import Spreads
from uccuts.decomposition.dual import Columns, Dual, Evaluation
from uccuts.decomposition.parameters import BARRIER, COLUMNS, NEWTON
from uccuts.jit import kernel
from uccuts.linear import ABSENT, Bools, Floats, Ints, Rows, values


@dataclass(frozen=True)
class Step:
    change: Floats  # of the multipliers
    gain: float  # the Newton decrement: about twice what the full step would gain
    gap: float  # the barrier gap, as a cost
    residual: Floats  # by how much the damping leaves each row unmet after the step


class Master:
    def __init__(self, dual: Dual, first: Evaluation, typical: float, gap: float) -> None:
        """`typical` is the size of a multiplier, and `gap` the first barrier gap, as a cost."""
        self._dual, self._layout, self._typical = dual, Layout(dual), typical
        self.duals = first.duals + dual.sign * typical * 1e-2
        self.slack = np.full(len(self.duals), np.nan)  # of each row; NaN stands for a value not yet set
        self.columns = first.columns  # in the order of their groups
        self._shares = dual.count.astype(float)  # of each row of the columns
        self._bound_shares = np.full((len(dual.direct), 2), np.nan)
        self._hash = np.random.default_rng(0).random(dual.slots.shape[1] + 1)[1:]
        self._last_change = np.zeros(len(self.duals))
        self._row_damping = np.ones(len(self.duals))  # the share of the damping that each row gets
        self._is_shedding = np.isin(dual.direct, dual.lines.shedding.columns)
        # Shed load and overflow are many and seldom used, so they enter only when they may pay.
        self._entered = ~self._is_shedding & ~np.isin(dual.direct, dual.lines.overflow)
        self._slot_flexibility = dual.flexibility()
        self._direct_costs = dual.formulation.model.cost[dual.direct]
        # Where no solution meets a row with room to spare, the barrier alone would push its multiplier far
        # out. A term -μ (multiplier / range)² / 2 holds it back, and vanishes with μ.
        self._regularisation = (BARRIER.multiplier_range * dual.dearest) ** -2
        self._couple()
        self.weight = gap / (3 * len(dual.sets.totals) + 2 * len(self._variables))  # μ

    def fork(self, dual: Dual) -> "Master":
        other = copy(self)
        other._dual = dual
        other._bound_shares, other._entered = self._bound_shares.copy(), self._entered.copy()
        return other

    @property
    def bytes(self) -> int:
        """About what a fork takes, once it has gone its own way. Its subproblems add some 40%."""
        return int(1.4 * (self.columns.entries.nbytes + 16 * len(self.duals) * len(self._dual.count)))

    def restrict(self, evaluation: Evaluation) -> None:
        """Drop the columns that the subproblems no longer allow."""
        kept, groups = self._dual.allows(self.columns), self.columns.groups
        self._shares = np.where(np.isin(groups, groups[~kept]), np.nan, self._shares)[kept]
        self.columns = self.columns.take(kept)
        self.add(evaluation)

    def _couple(self) -> None:
        """Rebuild the matrix, after a change of the rows or of the direct variables that have entered."""
        dual, period = self._dual, self._layout.period
        variables = np.flatnonzero(self._entered | np.isin(dual.direct, dual.relief))
        self._variables = variables = variables[np.argsort(period[variables], kind="stable")]
        self._coupling = Coupling(dual, self._layout, variables)
        self._lower, self._width = dual.lower[variables], (dual.upper - dual.lower)[variables]
        is_supply = ~self._is_shedding & np.isfinite(dual.formulation.model.upper[dual.direct])
        widths = np.where(is_supply[variables], self._width, 0.0)
        self._flexibility = self._coupling.flexibility(self._slot_flexibility, widths) + 1e-3
        self._list_choices()

    def _list_choices(self) -> None:
        sets, groups, variables = self._dual.sets, self.columns.groups, len(self._variables)
        self._leading_rows, self._option_of_row = sets.columns(groups)
        self._group_starts = np.searchsorted(groups, np.arange(len(self._dual.count) + 1))
        count = len(sets.totals)
        owner = np.append(sets.of_group[groups[self._leading_rows]], count + np.arange(2 * variables) // 2)
        starts = np.searchsorted(owner, np.arange(count + variables + 1))
        self._choices = Choices(owner, starts, np.append(sets.totals, np.ones(variables)))

    def _by_option(self, of_rows: Floats, per_level: Floats) -> Floats:
        bounds = np.column_stack([self._lower, self._lower + self._width])
        return np.append(np.bincount(self._option_of_row, of_rows), bounds * per_level[:, None])

    def _earnings(self, duals: Floats) -> Floats:
        """λ·a_j for each option."""
        by_slot, by_variable = self._coupling.earnings(duals)
        return self._by_option(_revenues(self.columns.entries, self.columns.groups, by_slot), by_variable)

    def _net_costs(self) -> Floats:
        costs = self._by_option(self.columns.costs, self._direct_costs[self._variables])
        return costs - self._earnings(self.duals)

    def _combined(self, shares: Floats) -> tuple[Floats, Floats]:
        """The groups' totals [group, slot] and the direct variables' levels, for these shares."""
        of_rows, of_upper_bounds = shares[self._option_of_row], shares[len(self._leading_rows) + 1 :: 2]
        weights = sparse.csr_array((of_rows, np.arange(len(of_rows)), self._group_starts))
        return weights @ self.columns.entries, self._lower + self._width * of_upper_bounds

    def add(self, evaluation: Evaluation, *more: Columns) -> None:
        """Take the columns that are new, and the shed load that nearly pays. Drop idle columns."""
        offered = Columns.joined(self.columns, evaluation.columns, *more)
        groups = offered.groups
        shares = np.append(self._shares, np.full(len(groups) - len(self._shares), np.nan))
        keys = np.einsum("js,s->j", offered.entries, self._hash)
        keys = np.where(
            self._dual.sets.is_joint[groups], keys * np.sqrt(2 + groups), keys
        )  # tell modes apart
        keys = np.round(self._dual.sets.summed(groups, keys), 6)
        order = np.lexsort((keys, groups))
        distinct = order[np.append(True, (np.diff(keys[order]) != 0) | (np.diff(groups[order]) != 0))]
        idle = shares[distinct] < COLUMNS.drop_below * self._dual.count[groups[distinct]]
        self.columns, self._shares = offered.take(distinct[~idle]), shares[distinct[~idle]]
        if self._enter_shedding(evaluation.reduced_costs):
            self._couple()
        else:
            self._list_choices()

    def _enter_shedding(self, reduced_costs: Floats) -> bool:
        """Returns whether any has entered."""
        nearly_pays = reduced_costs < 0.1 * self._direct_costs
        waiting = np.flatnonzero(self._is_shedding & ~self._entered & nearly_pays)
        waiting = waiting[np.lexsort((reduced_costs[waiting], self._layout.period[waiting]))]
        period = self._layout.period[waiting]
        rank_in_period = np.arange(len(period)) - np.searchsorted(period, period)
        self._entered[waiting[rank_in_period < COLUMNS.new_shedding]] = True
        return len(waiting) > 0

    def exchange(self, kept: Bools, cuts: Rows, limits: Ints, damping_share: float) -> None:
        """Keep only these rows, and add these cuts and limits, which get that share of the damping."""
        dual = self._dual
        first_cut, first_limit = len(dual.formulation.model.rows), dual.matrix.shape[0]
        kept_cuts = kept[first_cut:first_limit]
        if len(cuts) or not kept_cuts.all():
            dual.hold(Rows.stack([dual.cuts.take(kept_cuts), cuts]), dual.limits)
            self._layout = Layout(dual)
        dual.hold(dual.cuts, np.vstack([dual.limits[kept[first_limit:]], limits]))

        old = np.flatnonzero(kept)
        new_cuts, new_limits = np.full(len(cuts), ABSENT), np.full(len(limits), ABSENT)
        source = np.concatenate([old[old < first_limit], new_cuts, old[old >= first_limit], new_limits])
        is_new, first_size = source == ABSENT, min(self.weight / 20, 1e-2 * self._typical)
        self.duals = np.where(is_new, dual.sign * first_size, self.duals[source])
        self.slack = np.where(is_new, self.weight / first_size, self.slack[source])
        self._last_change = values(self._last_change, source)
        self._row_damping = np.where(is_new, damping_share, self._row_damping[source])
        self._couple()

    def point(self) -> Floats:
        """The master's fractional solution, in the variables of the dual's formulation."""
        dual = self._dual
        totals, levels = self._combined(self._current_shares(0.0))
        point, present = np.zeros(dual.matrix.shape[1]), dual.slots != ABSENT
        point[dual.slots[present]] = totals[present]
        point[dual.direct] = dual.lower
        point[dual.direct[self._variables]] = levels
        return point

    def _current_shares(self, for_new: Floats | float) -> Floats:
        shares = np.append(self._shares[self._leading_rows], self._bound_shares[self._variables])
        return np.where(np.isnan(shares), for_new, shares)

    def newton(self, damping: float, rough: bool) -> Step:
        """Find the step in the multipliers, and take the step in the shares and slacks that goes with it.

        `damping` holds the multipliers back, as if supply were so much more elastic than the columns show.
        A `rough` step may work out its direction in single precision.
        """
        choices, weight, sign = self._choices, self.weight, self._dual.sign
        costs = self._net_costs()
        _, least, option_slacks = choices.smooth(costs, weight)
        central = weight / option_slacks  # the shares that the barrier gives at these multipliers
        size = np.where(sign == 0, np.inf, np.abs(self.duals))
        shares = np.clip(self._current_shares(central), central / 30, central * 30)
        central_slack = weight / size
        self.slack = np.where(np.isnan(self.slack), central_slack, self.slack)
        self.slack = self.slack.clip(central_slack / 100, central_slack * 100)

        gradient = self._dual.side - self._coupling.activity(*self._combined(central)) + sign * weight / size
        gradient -= weight * self._regularisation * self.duals
        scaling = shares / option_slacks
        elasticity = damping * self._row_damping * self._flexibility / (self._typical + np.abs(self.duals))
        # Behind a full line, nothing in the master may answer to the price. This term (Levenberg-Marquardt)
        # keeps such a row's step near its radius, so that it does not shorten the step of all the others.
        radius = NEWTON.radius * (NEWTON.radius_floor * self._typical + np.abs(self.duals))
        elasticity += np.abs(gradient) / radius
        diagonal = elasticity + self.slack / size + weight * self._regularisation
        change = self._factorised(scaling, diagonal, rough)(gradient)

        self._move_shares(change, central, shares, scaling)
        stepped_slack = (weight - self.slack * sign * change) / size
        self.slack = np.maximum(stepped_slack, NEWTON.least_remainder * self.slack)
        # A multiplier that keeps moving one way is damped ever less.
        same_way = change * self._last_change > 0
        self._row_damping = (self._row_damping * np.where(same_way, 0.6, 3)).clip(1e-3, 1)
        self._last_change = change
        gap = float(central @ costs - least + weight * np.count_nonzero(sign))
        return Step(change, float(gradient @ change), gap, elasticity * change)

    def _factorised(self, scaling: Floats, diagonal: Floats, rough: bool) -> Callable[[Floats], Floats]:
        """The Newton matrix: the diagonal, plus the covariance of each set's entries under `scaling`."""
        choices, columns = self._choices, self.columns
        mean = self._combined(scaling / choices.summed(scaling)[choices.owner])[0]
        single = rough or len(self.duals) >= NEWTON.single_precision_from
        several = np.diff(self._group_starts)[columns.groups] > 1
        is_joint, factors = self._dual.sets.is_joint[columns.groups], np.sqrt(scaling[self._option_of_row])

        def spreads_of(rows: Ints) -> Spreads:
            table = np.empty((len(rows), mean.shape[1]), np.float32 if single else float)
            _spread(columns.entries, rows, columns.groups[rows], mean, factors, table)
            return Spreads(columns.groups[rows], self._option_of_row[rows], table)

        alone, joint = (spreads_of(np.flatnonzero(several & rows)) for rows in (~is_joint, is_joint))
        at_bounds = scaling[len(self._leading_rows) :].reshape(-1, 2)
        variances = self._width**2 * at_bounds.prod(axis=1) / at_bounds.sum(axis=1)
        return self._coupling.factorised(alone, joint, variances, diagonal)

    def _move_shares(self, change: Floats, central: Floats, shares: Floats, scaling: Floats) -> None:
        choices, columns = self._choices, len(self._leading_rows)
        earned = self._earnings(change)
        mean_earned = choices.summed(scaling * earned) / choices.summed(scaling)
        moved = central + scaling * (earned - mean_earned[choices.owner])
        moved = np.maximum(moved, NEWTON.least_remainder * np.minimum(shares, central))
        moved *= (choices.totals / choices.summed(moved))[choices.owner]
        self._shares = moved[self._option_of_row]
        self._bound_shares[self._variables] = moved[columns:].reshape(-1, 2)

    def errors(self, trial: Evaluation) -> Floats:
        """[group]: by how much its subproblem's optimum beats the columns that the master has."""
        columns, prices = self.columns, trial.prices.reshape(self._dual.slots.shape)
        known = columns.costs - _revenues(columns.entries, columns.groups, prices)
        sets, found = self._dual.sets, trial.columns
        best_known = np.minimum.reduceat(sets.summed(columns.groups, known), self._group_starts[:-1])
        return (best_known - sets.summed(found.groups, found.net_costs(prices))) * self._dual.count

    def line_search(self, change: Floats, longest: float = 1.0) -> tuple[float, Floats]:
        """The best step length among `longest` and its halves, and the multipliers there."""
        sign, costs, side = self._dual.sign, self._net_costs(), self._dual.side
        signed = sign != 0

        def value(duals: Floats, net_costs: Floats) -> float:
            smooth = self._choices.smooth(net_costs, self.weight)[0]
            barrier = np.log(np.abs(duals[signed])).sum() - self._regularisation * (duals @ duals) / 2
            return smooth + side @ duals + self.weight * barrier

        if not longest:
            return 0.0, self.duals
        best_value, best_length, best_duals = value(self.duals, costs), 0.0, self.duals
        earned = self._earnings(change)
        for halvings in range(12):
            length = longest / 2**halvings
            duals = self.duals + length * change
            too_small = signed & (duals * sign < NEWTON.least_remainder * self.duals * sign)
            duals[too_small] = NEWTON.least_remainder * self.duals[too_small]
            gained = self._earnings(duals - self.duals) if too_small.any() else length * earned
            reached = value(duals, costs - gained)
            if reached > best_value:
                best_value, best_length, best_duals = reached, length, duals
            elif best_length:
                break
        return best_length, best_duals


@kernel
def _revenues(entries: Floats, groups: Ints, prices: Floats) -> Floats:
    revenues = np.zeros(len(entries))
    for j in range(len(entries)):
        column, price, total = entries[j], prices[groups[j]], 0.0
        for slot in range(len(column)):
            total += column[slot] * price[slot]
        revenues[j] = total
    return revenues


@kernel
def _spread(entries: Floats, chosen: Ints, groups: Ints, means: Floats, factors: Floats, out: Floats) -> None:
    """How each chosen column differs from its group's mean, times its factor."""
    for k, j in enumerate(chosen):
        column, mean = entries[j], means[groups[k]]
        for slot in range(len(column)):
            apart = column[slot] - mean[slot]
            out[k, slot] = apart * factors[j] if abs(apart) > 1e-7 else 0.0
