"""The limits of a DC network, before and after each outage, and those that a dispatch violates."""

from functools import cached_property

import numpy as np
from scipy import sparse

from uccuts.components.rules import RULE_SETS
from uccuts.linear import Floats, Ints
from uccuts.network.flows import Flows
from uccuts.network.screening import OutageFactors, worst_outages
from uccuts.problem import Instance
from uccuts.problem.graph import outages
from uccuts.records.fields import by_period

INTACT = -1  # in place of the line that is out
TOLERANCE = 1e-5  # MW
PER_PERIOD = 8  # limits that one look may add
NO_LIMITS = np.empty((0, 4), np.int64)


class Grid:
    """A limit is a row (line, outage, period, sign) of an integer array. Sign 0 means both directions."""

    def __init__(self, instance: Instance) -> None:
        lines, periods = instance.lines, instance.periods
        number = {bus: index for index, bus in enumerate(instance.buses)}
        self.buses = max(1, len(number))
        self.limit = by_period((line.limit for line in lines), periods)
        emergency = [line.emergency_limit for line in lines]
        if RULE_SETS[instance.rules].limit_holds_after_outage:
            emergency = [
                line.limit if limit is None else limit for line, limit in zip(lines, emergency, strict=True)
            ]
        self.outages = np.array(outages(lines), np.int64)
        self.emergency = by_period(emergency if len(self.outages) else [None] * len(lines), periods)
        self.penalty = by_period((line.penalty for line in lines), periods)
        self._limited = np.flatnonzero((np.isfinite(self.limit) | np.isfinite(self.emergency)).any(axis=1))
        self._factors: dict[tuple[int, int], Floats] = {}
        self.island, shift = np.arange(self.buses), by_period((line.phase_shift for line in lines), periods)
        self.circulating = np.zeros(shift.shape)  # [line, period]: what phase shifts alone drive
        if lines:
            ends = np.array([(number[line.from_bus], number[line.to_bus]) for line in lines])
            self._flows = Flows(self.buses, ends, np.array([line.reactance for line in lines]))
            self.island = self._flows.island
            if shift.any():
                self.circulating = self._flows.driven_by(shift)

    @property
    def has_limits(self) -> bool:
        return len(self._limited) > 0

    @cached_property
    def _outage_factors(self) -> OutageFactors:
        return OutageFactors.of(self._flows.lodf(self._limited, self.outages))

    def rating(self, limits: Ints) -> Floats:
        line, outage, period, _ = limits.T
        return np.where(outage == INTACT, self.limit[line, period], self.emergency[line, period])

    def factors(self, limits: Ints) -> tuple[Floats, Ints]:
        """Shift factors [pair, bus] for each pair of line and outage, and the pair of each limit."""
        keys = limits[:, 0] * (len(self.limit) + 1) + limits[:, 1] + 1
        _, firsts, pair_of = np.unique(keys, return_index=True, return_inverse=True)
        pairs = list(map(tuple, limits[firsts, :2].tolist()))
        if new := [pair for pair in pairs if pair not in self._factors]:
            self._factors.update(zip(new, self._flows.shift_factors(self._sums(np.array(new))), strict=True))
        return np.array([self._factors[pair] for pair in pairs]).reshape(-1, self.buses), pair_of

    def offset(self, limits: Ints) -> Floats:
        """Each limit's flow where nothing is injected."""
        if not len(limits) or not self.circulating.any():
            return np.zeros(len(limits))
        return (self._sums(limits[:, :2]) @ self.circulating)[np.arange(len(limits)), limits[:, 2]]

    def _sums(self, pairs: Ints) -> sparse.csr_array:
        """Each pair's flow as a sum over the flows of the intact network."""
        (line, outage), share = pairs.T, np.zeros(len(pairs))
        if (after := outage != INTACT).any():
            places = np.searchsorted(self._limited, line[after]), np.searchsorted(self.outages, outage[after])
            share[after] = self._outage_factors.lodf[places]
        places = np.tile(np.arange(len(pairs)), 2), np.append(line, np.maximum(outage, 0))
        return sparse.csr_array(
            (np.append(np.ones(len(pairs)), share), places), (len(pairs), len(self.limit))
        )

    def every_limit(self) -> Ints:
        """Hard limits take one row for both directions, and soft ones two."""
        line, t = np.nonzero(np.isfinite(self.limit))
        intact = np.column_stack([line, np.full_like(t, INTACT), t])
        line, t = (np.repeat(a, len(self.outages)) for a in np.nonzero(np.isfinite(self.emergency)))
        after = np.column_stack([line, np.resize(self.outages, len(line)), t])
        both = np.vstack([intact, after[after[:, 0] != after[:, 1]]])
        soft = np.isfinite(self.penalty[both[:, 0], both[:, 2]])
        signed = ((both[~soft], 0), (both[soft], 1), (both[soft], -1))
        return np.vstack([np.column_stack([part, np.full(len(part), sign)]) for part, sign in signed])

    def violated(
        self, injection: Floats, overflow: Floats, tolerance: float = TOLERANCE, per_period: int = PER_PERIOD
    ) -> Ints:
        """The worst limits of each period, at most one for each line."""
        flows, limited = self._flows.of(injection) + self.circulating, self._limited
        flow, allowed = flows[limited], (self.emergency + overflow)[limited]
        excess, outage = np.abs(flow) - (self.limit + overflow)[limited], np.full(flow.shape, INTACT)
        if len(self.outages):
            lost, after, cause = flows[self.outages], np.zeros(flow.shape), outage.copy()
            worst_outages(flow, allowed, lost, np.abs(lost).max(axis=1), self._outage_factors, after, cause)
            worse = (cause != INTACT) & (np.abs(after) - allowed > excess)
            flow[worse], excess[worse] = after[worse], np.abs(after[worse]) - allowed[worse]
            outage[worse] = self.outages[cause[worse]]
        row, t = np.nonzero(excess > tolerance)
        order = np.lexsort((-excess[row, t], t))
        worst = order[np.arange(len(t)) - np.searchsorted(t[order], t[order]) < per_period]
        row, t = row[worst], t[worst]
        return np.column_stack([limited[row], outage[row, t], t, np.where(flow[row, t] < 0, -1, 1)])


def lacking(held: Ints, limits: Ints) -> Ints:
    """Those of the limits that are not held, each once."""
    both = np.ascontiguousarray(np.vstack([held, limits]))
    firsts = np.unique(both.view(np.dtype((np.void, 4 * both.itemsize))).ravel(), return_index=True)[1]
    return both[np.sort(firsts[firsts >= len(held)])]
