"""The balance of each island, and DC flows before and after each listed outage."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from uccuts.errors import InputError
from uccuts.problem import Instance, Schedule
from uccuts.problem.buses import bus_loads
from uccuts.problem.fields import Floats, Ints
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.places import Places
from uccuts.verify.resources import Parts, charged

_OUTAGES_AT_ONCE = 64
_KEPT_FACTORS = 10_000_000  # outage factors kept between checks (80 MB); the rest are computed each time
_SINGULAR = "the lines' reactances cancel, so the flows are not determined"


class Network:
    def __init__(self, instance: Instance) -> None:
        self._loads = bus_loads(instance)
        self._lines = Parts("line", instance.lines, instance.periods)
        self._places = Places(instance)
        if instance.lines:
            self._factorise(instance)
            self._list_outages(instance)

    def _factorise(self, instance: Instance) -> None:
        """With each island's first bus at angle 0, the susceptance matrix has a regular block per island."""
        from scipy.sparse.linalg import splu  # slow to import, and only lines need it

        self._free = np.setdiff1d(np.arange(len(self._loads)), self._places.references)
        self._ends = self._places.incidence[:, self._free]
        self._angles_to_flows = (
            sparse.diags_array([1 / line.reactance for line in instance.lines]) @ self._ends
        )
        try:
            self._factors = splu(sparse.csc_array(self._ends.T @ self._angles_to_flows), "MMD_AT_PLUS_A")
        except RuntimeError:
            raise InputError(_SINGULAR) from None

    def _list_outages(self, instance: Instance) -> None:
        self._emergency = self._lines["emergency_limit"]
        if instance.rules != "unitcommitment.jl":
            self._emergency = np.where(np.isinf(self._emergency), self._lines["limit"], self._emergency)
        limited = bool(np.isfinite(self._emergency).any())
        self._outages = np.flatnonzero([line.contingency and limited for line in instance.lines])
        self._kept: dict[int, Floats] = {}

    def check(self, schedule: Schedule, found: Findings) -> tuple[Floats, Floats, float]:
        """The flows and the overflows of soft limits, both [line, period], and the overflows' cost."""
        injections = self._check_balance(schedule, found)
        lines = self._lines
        if not lines.places:
            return injections[:0], injections[:0], 0.0
        flows = self._angles_to_flows @ self._factors.solve(injections[self._free])
        hard, limit, emergency = np.isinf(lines["penalty"]), lines["limit"], self._emergency
        broken = hard & exceeds(np.abs(flows), limit, SYSTEM_TOLERANCE)
        found.add(lines.places, broken, "flow {} is beyond limit {}", flows, limit)
        worst, outage = self._worst_after_outages(flows)
        if (broken := hard & exceeds(worst, emergency, SYSTEM_TOLERANCE)).any():
            rule = "flow {} after the outage of {} is beyond emergency_limit {}"
            found.add(
                lines.places, broken, rule, worst, np.array(lines.places, dtype=object)[outage], emergency
            )
        return flows, *charged(np.maximum(np.abs(flows) - limit, worst - emergency), lines["penalty"])

    def _check_balance(self, schedule: Schedule, found: Findings) -> Floats:
        """The net injections [bus, period]."""
        places = self._places
        supply = places.by_bus(schedule.output, schedule.renewable, schedule.discharge)
        demand = self._loads - schedule.shed + places.by_bus(stores=schedule.charge, loads=schedule.served)
        given, taken = places.by_island(supply), places.by_island(demand)
        for word, more, less in (("short", taken, given), ("in surplus", given, taken)):
            rule = f"{{}} MW {word}: supply {{}} does not balance demand {{}}"
            found.add(places.islands, exceeds(more, less, SYSTEM_TOLERANCE), rule, more - less, given, taken)
        return supply - demand

    def _worst_after_outages(self, flows: Floats) -> tuple[Floats, Ints]:
        """Where an outage takes a line past its emergency limit: the largest flow, and that outage."""
        worst, cause = np.zeros(flows.shape), np.zeros(flows.shape, dtype=np.int64)
        margin, peak = (self._emergency - np.abs(flows)).min(axis=1), np.abs(flows).max(axis=1)
        for outage, shares in self._outage_factors():
            # No other line can reach its limit, in any period.
            near = np.flatnonzero(np.abs(shares) * peak[outage] > margin)
            if len(near):
                after = np.abs(flows[near] + shares[near, None] * flows[outage])
                cause[near] = np.where(after > worst[near], outage, cause[near])
                worst[near] = np.maximum(after, worst[near])
        return worst, cause

    def _outage_factors(self) -> Iterator[tuple[int, Floats]]:
        """Each line that may fail, with the share of its flow that then moves to every line."""
        for first in range(0, len(self._outages), _OUTAGES_AT_ONCE):
            outages = self._outages[first : first + _OUTAGES_AT_ONCE]
            shares = self._kept[first] if first in self._kept else self._shares(outages)
            if first * shares.shape[1] + shares.size <= _KEPT_FACTORS:
                self._kept[first] = shares
            yield from zip(outages, shares, strict=True)

    def _shares(self, outages: Ints) -> Floats:
        """[outage, line]. Losing a line is like a transfer between its ends that it alone carries away."""
        transfers = (self._angles_to_flows @ self._factors.solve(self._ends[outages].toarray().T)).T
        own = np.arange(len(outages)), outages
        elsewhere = 1 - transfers[own]
        for outage in outages[np.abs(elsewhere) < 1e-12]:
            raise InputError(f"{self._lines.places[outage]}: contingency: after its outage {_SINGULAR}")
        shares = np.ascontiguousarray(transfers / elsewhere[:, None])
        shares[own] = -1.0
        return shares
