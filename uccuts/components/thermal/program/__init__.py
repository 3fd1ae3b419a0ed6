"""The one-unit problem: how each unit would run if it were paid given prices and had no system to serve.

    min  Σ_t  cost_t(output) + starts and stops - π_t · (on, output, reserve up, reserve down, start, stop)

over one unit's feasible schedules. It is a dynamic program (Frangioni and Gentile 2006): `run_costs` finds
the best dispatch of every run that the unit could make, and `paths` the shortest path through runs and
pauses. `sweep` finds the value alone, in time linear in the periods. `tiers` lets reserve be paid at falling
rates, and `plants` solves the modes of a plant together.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from uccuts.components.thermal import limits as history
from uccuts.components.thermal.fleet import Fleet, previous
from uccuts.components.thermal.program.arrays import units_of
from uccuts.components.thermal.program.paths import Paths, Units, solve
from uccuts.components.thermal.program.plants import LONGEST, PlantProgram, Share
from uccuts.components.thermal.program.run_costs import ON, OUTPUT, STARTS, STARTS_FROM_OFF, STOPS, Scratch
from uccuts.components.thermal.program.sweep import least_costs
from uccuts.components.thermal.reserve.products import Products
from uccuts.linear import ABSENT, Bools, Floats

VARIABLES = 7  # that have a price: see `run_costs`
CELLS_PER_THREAD = 4000  # groups × periods
COMPILED_FROM = 400  # groups × periods; below that, plain Python has ended before numba has loaded
SWEEP_FROM = 200  # periods; below that, `sweep` would save less time than it takes to compile


@dataclass(frozen=True)
class UnitSolution:
    """Of one unit of each group."""

    best: (
        Floats  # its cost less its revenue; infinite if it has no schedule. A plant's is with its first mode
    )
    schedules: Floats  # [group, period, run_costs.ON...]
    reduced_costs: Floats  # [group, period, paths.IF_ON...], if asked for


@dataclass(frozen=True)
class Bends:
    """What is paid or charged at no one price."""

    tiers: Floats | None = None  # [group, period, ...]: for reserve, as in `tiers`, in place of its prices
    slopes: Floats | None = None  # [group, period, piece]: added to those of the cost


NO_BENDS = Bends()


class UnitProgram:
    """Exact but for the groups that `inexact` names. Their cost is too low, which keeps a bound valid.

    It knows of a unit only while that is on. `ThermalSubproblem` adds what it gives and holds while off.
    """

    def __init__(self, fleet: Fleet, threads: int = 1) -> None:
        self._fleet, self._origin, self._units = fleet, fleet.origin[:, None], units_of(fleet)
        self._threads = max(1, min(threads, fleet.cells // CELLS_PER_THREAD))
        self._alone, self._plants = np.arange(len(fleet)), None
        if fleet.modes and len(members := fleet.modes.members()):
            self._alone = np.setdiff1d(self._alone, members)
            self._plants = PlantProgram(fleet, fleet.modes, self._units)

    def _complete(self, given: Floats) -> Floats:
        prices = np.zeros((*given.shape[:2], VARIABLES))
        prices[..., : given.shape[2]] = given
        prices[..., ON] += self._origin * prices[..., OUTPUT]
        prices[..., STARTS] -= self._fleet.start_surcharge
        prices[..., STOPS] -= self._fleet.stop_cost
        if given.shape[2] > STARTS_FROM_OFF:
            from_off = prices[..., STARTS_FROM_OFF]
            # A mode without the rest of its plant may have come from off or not, whichever pays.
            either = np.where((self._fleet.plant == ABSENT)[:, None], from_off, from_off.clip(0))
            prices[self._alone, :, STARTS] += either[self._alone]
        return prices

    def _bent(self, bends: Bends) -> tuple[Units, int]:
        """The units with their whole slopes, and how many pieces and tiers a period has."""
        units = self._units
        if bends.slopes is not None:
            units = units._replace(slopes=units.slopes + bends.slopes)
        return units, units.slopes.shape[2] + (0 if bends.tiers is None else 2 * bends.tiers.shape[-1])

    def _in_threads(self, work: Share) -> None:
        with ThreadPoolExecutor(self._threads) as pool:
            others = [pool.submit(work, number, self._threads) for number in range(1, self._threads)]
            work(0, self._threads)
            for other in others:
                other.result()

    def least(self, prices: Floats, bends: Bends = NO_BENDS) -> Floats:
        """`solve(prices).best`, for a horizon of any length."""
        best, small = np.empty(len(prices)), prices[..., 0].size < COMPILED_FROM
        if not small and prices.shape[1] < SWEEP_FROM:
            return self.solve(prices, bends=bends).best
        (units, pieces), prices = self._bent(bends), self._complete(prices)
        (least_costs.plain if small else least_costs)(units, prices, bends.tiers, pieces + 3, best)
        if self._plants:
            members = self._plants.members
            best[members[members != ABSENT]] = 0.0
            best[members[:, 0]] = self._plants.least(prices, units.slopes, bends.tiers)
        return best

    def solve(
        self, prices: Floats, with_reduced_costs: bool = False, bends: Bends = NO_BENDS
    ) -> UnitSolution:
        """`prices` is [group, period, variable]. Those that are left off are 0."""
        groups, periods, kinds = prices.shape
        (units, pieces), prices, alone = self._bent(bends), self._complete(prices), self._alone
        best, schedules = np.empty(groups), np.zeros(prices.shape)
        reduced_costs = np.empty((groups if with_reduced_costs else 0, periods, 4))
        out = best, schedules, reduced_costs

        def solve_share(number: int, shares: int) -> None:
            scratch, share = Scratch.of(periods, pieces), alone[number::shares].copy()
            solve(units, share, prices, bends.tiers, out, scratch, Paths.of(periods))

        self._in_threads(solve_share)
        if with_reduced_costs:
            reduced_costs[alone] -= np.nan_to_num(best[alone, None, None], posinf=0)
        if kinds > STARTS_FROM_OFF:
            schedules[..., STARTS_FROM_OFF] = schedules[..., STARTS]
        if self._plants:
            self._plants.solve(prices, units.slopes, bends.tiers, out, self._in_threads)
        if kinds > STOPS:
            on = schedules[..., ON] > 0
            schedules[..., STOPS] = previous(on, self._fleet.before[:, None] == history.ON) & ~on
        schedules[..., OUTPUT] += self._origin * schedules[..., ON]
        return UnitSolution(best, schedules[..., :kinds], reduced_costs)


def inexact(fleet: Fleet, products: Products) -> dict[str, Bools]:
    """What the program simplifies, with the groups that it may concern."""
    holds = fleet.eligible & products.needed.any(axis=1)
    room = fleet.high - fleet.floor
    causes = {
        "a cost that is not convex": fleet.nonconvex,
        "reserve that counts against the ramp down": fleet.reserve_ramps_down
        & holds[:, ~products.downward].any(axis=1)
        & (fleet.ramp_down[:, 1:] < (fleet.high[:, :-1] - fleet.floor[:, 1:])).any(axis=1),
        "a short pause that costs more than a longer one": fleet.short_pauses_cost_more,
        "reserve from an unknown initial output": holds.any(axis=1) & (fleet.first_reserve < room[:, 0]),
    }
    if fleet.zones:
        causes["a prohibited zone"] = fleet.zones.present
    if modes := fleet.modes:
        causes["the ramp of a change of mode"] = modes.rise.min(axis=(1, 2)) < np.inf
        causes["a mode's min_down"] = (modes.size > 1) & (fleet.min_down > 2)
        causes["the length of the horizon"] = (modes.size > 0) & (fleet.periods > LONGEST)
        as_plants = replace(fleet, restart_cost=modes.restart_cost, min_down=np.ones_like(fleet.min_down))
        causes["a short pause that costs more than a longer one"] |= as_plants.short_pauses_cost_more
    return causes
