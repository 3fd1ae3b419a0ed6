"""The balance of each island, and DC flows before and after each listed outage."""

from collections.abc import Sequence

import numpy as np

from uccuts.components.rules import RULE_SETS
from uccuts.errors import InputError
from uccuts.problem import Instance
from uccuts.problem.buses import bus_loads
from uccuts.problem.graph import outages
from uccuts.records.fields import Floats, Ints
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.flows import SINGULAR, PowerFlow
from uccuts.verify.parts import Activity, Parts
from uccuts.verify.places import Places
from uccuts.verify.system import charged

_OUTAGES_AT_ONCE = 64
_FLOWS_AT_ONCE = 500_000  # after outages, which bounds the memory on a long horizon
_KEPT_FACTORS = 125_000_000  # outage factors kept between checks (1 GB); the rest are computed each time


class Network:
    def __init__(self, instance: Instance) -> None:
        self._loads = bus_loads(instance)
        self._lines = Parts("line", instance.lines, instance.periods)
        self._places = Places(instance)
        if instance.lines:
            self._reactance = np.array([line.reactance for line in instance.lines])
            self._flows = PowerFlow(self._places.incidence, self._reactance)
            self._list_outages(instance)

    def _list_outages(self, instance: Instance) -> None:
        self._emergency = self._lines["emergency_limit"]
        if RULE_SETS[instance.rules].limit_holds_after_outage:
            self._emergency = np.where(np.isinf(self._emergency), self._lines["limit"], self._emergency)
        self._limited = np.flatnonzero(np.isfinite(self._emergency).any(axis=1))
        listed = np.array(outages(instance.lines) if len(self._limited) else [], np.int64)
        self._batches = [listed[k : k + _OUTAGES_AT_ONCE] for k in range(0, len(listed), _OUTAGES_AT_ONCE)]
        room = _KEPT_FACTORS // (_OUTAGES_AT_ONCE * max(1, len(self._limited)))
        self._kept = [self._shares_and_largest(batch) for batch in self._batches[:room]]

    def check(
        self, shed: Floats, activities: Sequence[Activity], found: Findings
    ) -> tuple[Floats, Floats, float]:
        """The flows and the overflows of soft limits, both [line, period], and the overflows' cost."""
        injections = self._check_balance(shed, activities, found)
        lines = self._lines
        if not lines.places:
            return injections[:0], injections[:0], 0.0
        # A phase shift acts as a transfer between the line's ends, which the line itself does not carry.
        transfer = lines["phase_shift"] / np.where(self._reactance == 0, 1, self._reactance)[:, None]
        flows = self._flows(injections + self._places.incidence.T @ transfer) - transfer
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

    def _check_balance(self, shed: Floats, activities: Sequence[Activity], found: Findings) -> Floats:
        """The net injections [bus, period]."""
        places = self._places
        supply = places.by_bus(pair for activity in activities for pair in activity.gives)
        demand = (
            self._loads - shed + places.by_bus(pair for activity in activities for pair in activity.takes)
        )
        given, taken = places.by_island(supply), places.by_island(demand)
        for word, more, less in (("short", taken, given), ("in surplus", given, taken)):
            rule = f"{{}} MW {word}: supply {{}} does not balance demand {{}}"
            found.add(places.islands, exceeds(more, less, SYSTEM_TOLERANCE), rule, more - less, given, taken)
        return supply - demand

    def _worst_after_outages(self, flows: Floats) -> tuple[Floats, Ints]:
        """Where an outage takes a line past its emergency limit: the largest flow, and that outage."""
        worst, cause = np.zeros(flows.shape), np.zeros(flows.shape, dtype=np.int64)
        margin, peak = (self._emergency - np.abs(flows)).min(axis=1)[self._limited], np.abs(flows).max(axis=1)
        at_once = max(1, _FLOWS_AT_ONCE // flows.shape[1])  # pairs of line and outage
        for number, batch in enumerate(self._batches):
            shares, largest = (
                self._kept[number] if number < len(self._kept) else self._shares_and_largest(batch)
            )
            # No other pair of line and outage can reach the limit, in any period.
            rows = np.flatnonzero(largest * peak[batch].max() > margin)
            row, column = np.nonzero(np.abs(shares[rows]) * peak[batch] > margin[rows, None])
            all_lines, all_lost, moved = self._limited[rows[row]], batch[column], shares[rows[row], column]
            for first in range(0, len(row), at_once):
                some = slice(first, first + at_once)
                line, lost = all_lines[some], all_lost[some]
                after = np.abs(flows[line] + moved[some, None] * flows[lost])
                pair, t = np.nonzero(after > np.maximum(self._emergency[line], worst[line]))
                np.maximum.at(worst, (line[pair], t), after[pair, t])
                is_worst = after[pair, t] == worst[line[pair], t]
                cause[line[pair[is_worst]], t[is_worst]] = lost[pair[is_worst]]
        return worst, cause

    def _shares_and_largest(self, batch: Ints) -> tuple[Floats, Floats]:
        shares = self._shares(batch)
        return shares, np.abs(shares).max(axis=1)

    def _shares(self, batch: Ints) -> Floats:
        """[limited line, outage]: the share of the lost flow that moves there.

        Losing a line is like a transfer between its ends that it alone carries away.
        """
        incidence = self._places.incidence
        transfers = self._flows(ends := incidence[batch].toarray().T)
        for k in np.flatnonzero(self._reactance[batch] == 0):  # it would take the whole transfer
            others = np.arange(len(transfers)) != batch[k]
            transfers[:, k] = 0
            transfers[others, k] = PowerFlow(incidence[others], self._reactance[others])(ends[:, [k]])[:, 0]
        own = batch, np.arange(len(batch))
        elsewhere = 1 - transfers[own]
        for outage in batch[np.abs(elsewhere) < 1e-12]:
            raise InputError(f"{self._lines.places[outage]}: contingency: after its outage {SINGULAR}")
        transfers[own] = -elsewhere
        return transfers[self._limited] / elsewhere
