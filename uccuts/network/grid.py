"""A DC network: flows by sparse factorisation, and the limits that a dispatch violates."""

from functools import cached_property
from threading import Lock

import numpy as np
from scipy import sparse

from uccuts.errors import InputError
from uccuts.linear import Floats, Ints
from uccuts.problem import Instance
from uccuts.problem.fields import by_period

INTACT = -1  # in place of the line that is out
TOLERANCE = 1e-5  # MW
PER_PERIOD = 6  # limits that one look may add
_BLOCK = 256


class Grid:
    """A limit is a row (line, outage, period, sign) of an integer array. Sign 0 means both directions."""

    def __init__(self, instance: Instance) -> None:
        lines, periods = instance.lines, instance.periods
        number = {bus: index for index, bus in enumerate(instance.buses)}
        self.buses = max(1, len(number))
        self.limit = by_period((line.limit for line in lines), periods)
        emergency = [line.emergency_limit for line in lines]
        if instance.rules != "unitcommitment.jl":
            emergency = [
                line.limit if limit is None else limit for line, limit in zip(lines, emergency, strict=True)
            ]
        self.outages = np.flatnonzero([line.contingency for line in lines])
        self.emergency = by_period(emergency if len(self.outages) else [None] * len(lines), periods)
        self.penalty = by_period((line.penalty for line in lines), periods)
        self.watched = np.empty((0, 4), dtype=np.int64)  # the limits that any model has violated so far
        self.island = np.arange(self.buses)
        self._lock = Lock()
        if lines:
            ends = np.array([(number[line.from_bus], number[line.to_bus]) for line in lines])
            self._factorise(ends, np.array([1 / line.reactance for line in lines]))

    def _factorise(self, ends: Ints, susceptance: Floats) -> None:
        from scipy.sparse import csgraph, linalg  # slow to import, and only networks need them

        places = (np.repeat(np.arange(len(ends)), 2), ends.ravel())
        incidence = sparse.csr_array((np.tile([1.0, -1.0], len(ends)), places), shape=(len(ends), self.buses))
        _, self.island = csgraph.connected_components(abs(incidence.T) @ abs(incidence))
        self._kept = np.delete(np.arange(self.buses), np.unique(self.island, return_index=True)[1])
        self._incidence = incidence[:, self._kept]
        self._by_angle = sparse.diags_array(susceptance) @ self._incidence
        try:
            self._lu = linalg.splu(sparse.csc_array(self._incidence.T @ self._by_angle))
        except RuntimeError:
            raise InputError("lines: the reactances cancel, so the flows are not defined") from None

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite(self.limit).any() or np.isfinite(self.emergency).any())

    def _solve(self, right: Floats) -> Floats:
        with self._lock:
            return self._lu.solve(right)

    @cached_property
    def _diverted(self) -> Floats:
        """[line, outage]: the share of the lost line's flow that moves to this one."""
        shares = np.empty((len(self.limit), len(self.outages)))
        for first in range(0, len(self.outages), _BLOCK):
            lost = self.outages[first : first + _BLOCK]
            own = lost, np.arange(len(lost))
            transfer = self._by_angle @ self._solve(self._incidence[lost].T.toarray())
            transfer /= 1 - transfer[own]
            transfer[own] = -1
            shares[:, first : first + _BLOCK] = transfer
        return shares

    def factors(self, limits: Ints) -> tuple[Floats, Ints]:
        """Shift factors [pair, bus] for each pair of line and outage, and the pair of each limit."""
        pairs, pair_of = np.unique(limits[:, :2], axis=0, return_inverse=True)
        factors = np.zeros((len(pairs), self.buses))
        if len(pairs):
            line, outage = pairs.T
            share, after = np.zeros(len(pairs)), outage != INTACT
            if after.any():
                share[after] = self._diverted[line[after], np.searchsorted(self.outages, outage[after])]
            by_angle = (
                self._by_angle[line] + sparse.diags_array(share) @ self._by_angle[np.maximum(outage, 0)]
            )
            factors[:, self._kept] = self._solve(by_angle.T.toarray()).T
        return np.where(np.abs(factors) > 1e-10, factors, 0.0), pair_of.ravel()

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

    def violated(self, injection: Floats, overflow: Floats) -> Ints:
        """The worst limits of each period, at most one for each line. They are watched from now on."""
        flow = self._by_angle @ self._solve(injection[self._kept])
        excess, sign = np.abs(flow) - self.limit, np.sign(flow)
        outage = np.full(flow.shape, INTACT)
        margin = (self.emergency + overflow - np.abs(flow)).min(axis=1)
        peak = np.abs(flow[self.outages]).max(axis=1)
        for line in np.flatnonzero(np.isfinite(margin)).tolist():
            if len(risks := np.flatnonzero(np.abs(self._diverted[line]) * peak > margin[line])):
                after = flow[line] + self._diverted[line, risks, None] * flow[self.outages[risks]]
                worst = np.abs(after).argmax(axis=0)
                after = after[worst, np.arange(len(worst))]
                worse = np.abs(after) - self.emergency[line] > excess[line]
                excess[line, worse] = (np.abs(after) - self.emergency[line])[worse]
                sign[line, worse], outage[line, worse] = (
                    np.sign(after[worse]),
                    self.outages[risks[worst[worse]]],
                )
        excess -= overflow
        rank = np.argsort(-excess, axis=0)[:PER_PERIOD]
        place, t = np.nonzero(np.take_along_axis(excess, rank, axis=0) > TOLERANCE)
        lines = rank[place, t]
        limits = np.column_stack([lines, outage[lines, t], t, sign[lines, t].astype(np.int64)])
        with self._lock:
            self.watched = np.unique(np.vstack([self.watched, limits]), axis=0)
        return limits
