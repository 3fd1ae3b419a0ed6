"""The rows (1l) on flows, with the columns of shed load and overflow that relieve them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from uccuts.linear import ABSENT, Bools, Builder, Floats, Ints, Rows, values
from uccuts.network.grid import NO_LIMITS, PER_PERIOD, TOLERANCE, Grid
from uccuts.network.monitor import Monitor


@dataclass(frozen=True)
class Shedding:
    """Each zone's shed load falls on its buses in proportion to their demand."""

    zones: Ints  # as the monitor had them
    columns: Ints  # [zone, period]
    at_bus: Ints  # [bus, period]: the zone's column
    share: Floats  # [bus, period]


def add_shedding(builder: Builder, zones: Ints, loads: Floats, penalty: Floats) -> Shedding:
    bus, t = np.nonzero(zones != ABSENT)
    demand = np.zeros((zones.max(initial=ABSENT) + 1, loads.shape[1]))
    np.add.at(demand, (zones[bus, t], t), loads[bus, t])
    columns = builder.columns("shed", demand > 0, 0, demand, penalty)
    at_bus, share = np.full(zones.shape, ABSENT), np.zeros(zones.shape)
    at_bus[bus, t], share[bus, t] = columns[zones[bus, t], t], loads[bus, t] / demand[zones[bus, t], t]
    return Shedding(zones, columns, at_bus, share)


def add_overflow(builder: Builder, grid: Grid, monitor: Monitor) -> tuple[Ints, Ints]:
    """Each line's own column, and the one in its rows. Sharing a column relaxes the model."""
    soft = np.isfinite(grid.penalty) & (np.isfinite(grid.limit) | np.isfinite(grid.emergency))
    sharing = soft & monitor.coarse & ~np.isin(np.arange(len(soft)), monitor.limits[:, 0])[:, None]
    own = builder.columns("overflow", soft & ~sharing, cost=grid.penalty)
    cheapest = grid.penalty.min(axis=0, where=sharing, initial=np.inf)
    return own, np.where(sharing, builder.columns("any_overflow", sharing.any(axis=0), cost=cheapest), own)


@dataclass(frozen=True)
class Lines:
    grid: Grid
    monitor: Monitor
    loads: Floats
    injection: sparse.csr_array  # [period × buses + bus, column]
    shedding: Shedding
    overflow: Ints  # [line, period]
    relief: Ints  # [line, period]: the overflow, or the column that stands in for it
    horizon: int | None = None  # limits count only before this period

    def net_injection(self, point: Floats) -> Floats:
        """[bus, period]"""
        supply = (self.injection @ point[: self.injection.shape[1]]).reshape(self.loads.shape[::-1]).T
        return (supply - self.loads) * (np.arange(self.loads.shape[1]) < (self.horizon or np.inf))

    def violated(self, point: Floats, tolerance: float = TOLERANCE, per_period: int = PER_PERIOD) -> Ints:
        """The limits that the point breaks most. They are monitored from now on."""
        if not self.grid.has_limits:
            return NO_LIMITS
        limits = self.grid.violated(
            self.net_injection(point), values(point, self.overflow), tolerance, per_period
        )
        self.monitor.add(limits)
        return limits

    def shed_in_zones(self, point: Floats) -> Bools:
        """[bus, period]: where the point sheds load through a column that several buses share."""
        return (values(point, self.shedding.at_bus) > 1e-9) & (self.shedding.share < 1)

    def shares_relief(self, point: Floats) -> bool:
        """Whether the point uses a column that stands for several, and so may promise too much."""
        shared = self.relief[self.relief != self.overflow]
        return self.grid.has_limits and bool(self.shed_in_zones(point).any() or (point[shared] > 1e-9).any())

    @property
    def outdated(self) -> bool:
        """Whether a new model would have columns in place of some that this one shares."""
        line = self.monitor.limits[:, 0]
        return (
            self.shedding.zones is not self.monitor.zones or (self.relief[line] != self.overflow[line]).any()
        )

    @cached_property
    def _by_period(self) -> dict[int, tuple[Ints, sparse.csr_array]]:
        return {}

    def injecting(self, t: int) -> tuple[Ints, sparse.csr_array]:
        """The columns that inject in a period, and their injections [column, bus]."""
        if t not in self._by_period:
            block = self.injection[t * self.grid.buses : (t + 1) * self.grid.buses].tocoo()
            columns, place = np.unique(block.col, return_inverse=True)
            shape = len(columns), self.grid.buses
            self._by_period[t] = (
                columns.astype(np.int64),
                sparse.csr_array((block.data, (place, block.row)), shape),
            )
        return self._by_period[t]

    def sides(self, limits: Ints) -> tuple[Floats, Floats]:
        (factors, pair), rating, sign = self.grid.factors(limits), self.grid.rating(limits), limits[:, 3]
        drawn = (factors @ self.loads)[pair, limits[:, 2]] - self.grid.offset(limits)
        return np.where(sign > 0, -np.inf, drawn - rating), np.where(sign < 0, np.inf, drawn + rating)

    def most_overflow(self, limits: Ints, largest: Floats) -> float:
        """No overflow need exceed this to meet these limits, while no column's size exceeds `largest`.

        A flow is the sum of shift factors times net injections, plus what the phase shifts drive.
        """
        factors, pair = self.grid.factors(limits)
        injected = (abs(self.injection) @ largest).reshape(self.loads.shape[::-1]).T + np.abs(self.loads)
        flows = (np.abs(factors) @ injected)[pair, limits[:, 2]] + np.abs(self.grid.offset(limits))
        return float(flows.max(initial=1.0))

    def rows(self, limits: Ints) -> Rows:
        """For these limits of the grid, in their order."""
        if not len(limits):
            return Rows.stack()
        line, _, period, sign = limits.T
        factors, pair = self.grid.factors(limits)
        soft = np.flatnonzero((relief := self.relief[line, period]) != ABSENT)
        entries = [(-1.0 * sign[soft], soft, relief[soft])]
        for t in np.unique(period).tolist():
            rows, (columns, injection) = np.flatnonzero(period == t), self.injecting(t)
            block = injection @ (own := factors[pair[rows]].T)
            if len(
                buses := np.flatnonzero(
                    (self.shedding.share[:, t] < 1) & (self.shedding.at_bus[:, t] != ABSENT)
                )
            ):
                assert sign[rows].all()  # a zone cannot favour both directions at once
                buses = buses[np.argsort(self.shedding.at_bus[buses, t], kind="stable")]
                shared, firsts = np.unique(self.shedding.at_bus[buses, t], return_index=True)
                best = np.minimum.reduceat(own[buses] * sign[rows], firsts) * sign[rows]
                block[np.searchsorted(columns, shared)] = best
            column, row = np.nonzero(np.abs(block) > 1e-10)
            entries.append((block[column, row], rows[row], columns[column]))
        value, row, column = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csr_array((value, (row, column)), shape=(len(limits), self.injection.shape[1]))
        return Rows.of(matrix, *self.sides(limits))

    def congestion(self, limits: Ints, duals: Floats) -> Floats:
        """[bus, period]: what these limits' duals add to the price."""
        factors, pair = self.grid.factors(limits)
        weights = np.zeros((len(factors), self.loads.shape[1]))
        np.add.at(weights, (pair, limits[:, 2]), duals)
        return factors.T @ weights
