"""The whole horizon, and what all its windows need to know of it."""

import time
from dataclasses import replace
from functools import cached_property
from threading import Event

import numpy as np

from uccuts.components.link import history as link_history
from uccuts.components.link.record import is_delayed
from uccuts.components.storage import Stores
from uccuts.components.storage.record import Storage
from uccuts.formulation import System
from uccuts.linear import Floats
from uccuts.options import Options, Rolling
from uccuts.problem import Instance
from uccuts.problem.excerpt import cut
from uccuts.search.control.job import settings_for
from uccuts.search.control.workers import Worker
from uccuts.simulation.aggregation import FEWEST_BLOCKS, is_relaxation
from uccuts.simulation.budgets import Budget
from uccuts.simulation.planning import Plan, plan_for
from uccuts.simulation.reach import SumRanges, UnitReach
from uccuts.simulation.targets import Level, is_long_term

# The size of a plan's LP, in groups × blocks: if a store or a sum carries over between windows, and if not.
FINE, ROUGH = 20_000, 4_000


class Horizon:
    def __init__(self, instance: Instance, rolling: Rolling, options: Options, stop: Event) -> None:
        self.instance, self._options, self._stop = instance, options, stop
        # A window must see the whole of any profile that begins in its step.
        profiles = (
            len(each) for unit in instance.units for each in (unit.startup_profile, unit.shutdown_profile)
        )
        self.least_lookahead = max(profiles, default=0)
        self.rolling = replace(rolling, lookahead=max(rolling.lookahead, self.least_lookahead))
        self.system = System(instance)
        self.fleet, ranges = self.system.thermal.fleet, SumRanges(self.system)
        self.budgets = {
            row.name: Budget(row, place, ranges.of(row), rolling.step)
            for place, row in enumerate(instance.constraints)
            if row.over != "period"
        }
        self.planning_seconds = 0.0
        self._first_levels: Floats | None = None

    def of(self, instance: Instance) -> "Horizon":
        """That of another instance, with the same settings."""
        return Horizon(instance, self.rolling, self._options, self._stop)

    def expected(self, periods: slice) -> Instance:
        """The data of these periods, as it is known when they begin."""
        return cut(self.opened, periods)

    @cached_property
    def unit_reach(self) -> UnitReach:
        return UnitReach(self.fleet)

    @cached_property
    def levels(self) -> list[Level]:
        return Level.of(Stores(self.instance.replace(storage=self.stores)), self.rolling.lookahead)

    @cached_property
    def long_term(self) -> bool:
        """Whether what one window uses up can be missed by windows that it does not see."""
        stores, lookahead = Stores(self.instance), self.rolling.lookahead
        unseen_arrivals = any(channel.delay > lookahead for channel in stores.cascade.channels)
        return self.sums_cross_seams or unseen_arrivals or bool(is_long_term(stores, lookahead).any())

    @property
    def sums_cross_seams(self) -> bool:
        return any(budget.crosses_seams for budget in self.budgets.values())

    @property
    def has_no_schedule(self) -> bool:
        """As far as the plan can tell."""
        trusted = self.instance.periods <= FEWEST_BLOCKS or is_relaxation(self.instance)
        return trusted and self.first_plan is None

    @cached_property
    def first_plan(self) -> Plan | None:
        """None if its LP has no solution. Without stores or sums, only the bound asks for it."""
        return self.plan(self.instance)

    def plan(self, rest: Instance) -> Plan | None:
        """Raises KeyboardInterrupt if the simulation is stopped meanwhile."""
        began, plans = time.monotonic(), []
        options = replace(self._options, time_limit=None, threads=1, verbose=False)
        settings, cells = settings_for(options, began, self._stop), FINE if self.long_term else ROUGH
        worker = Worker(lambda: plans.append(plan_for(rest, cells, options, settings)))
        try:
            while not (worker.wait(0.1) or self._stop.is_set()):
                pass
        except KeyboardInterrupt:
            self._stop.set()
        if self._stop.is_set():
            raise KeyboardInterrupt
        self.planning_seconds += time.monotonic() - began
        return plans[0]

    @cached_property
    def opened(self) -> Instance:
        """The instance with each cyclic link held to the plan's last flows, which arrive at its start."""
        if not any(link.cyclic and is_delayed(link) for link in self.instance.links):
            return self.instance
        links = list(self.instance.links)
        for k, link in enumerate(links):
            if link.cyclic and is_delayed(link):
                planned = (
                    self.first_plan.link_flows[k] if self.first_plan else np.zeros(self.instance.periods)
                )
                links[k] = link_history.opened(link, np.clip(planned, link.min_flow, link.max_flow).tolist())
        return self.instance.replace(links=links)

    def begin_at(self, levels: Floats) -> None:
        """The levels [store] that the first window was given, and that cyclic stores must return to."""
        if self._first_levels is None:
            self._first_levels = levels.clip(0)

    @cached_property
    def stores(self) -> list[Storage]:
        """With each cyclic one held to the level at which it begins and ends: by default, the plan's."""
        stores = list(self.instance.storage)
        for k, store in enumerate(stores):
            if store.cyclic:
                level = self._cyclic_level(k)
                ends = dict.fromkeys(("initial_level", "min_final_level", "max_final_level"), level)
                stores[k] = store.replace(cyclic=False, **ends)
        return stores

    def _cyclic_level(self, k: int) -> float:
        """It takes the place of the store's own range of final levels, so it must lie within that."""
        store = self.instance.storage[k]
        if self._first_levels is not None:
            level = self._first_levels[k]
        elif self.first_plan:
            level = self.first_plan.levels[k, -1]
        else:
            level = np.ravel(store.min_level)[-1]
        return float(np.clip(level, store.min_final_level or 0.0, store.max_final_level))
