"""The one-unit problem: how each unit would run if it were paid given prices and had no system to serve.

    min  Σ_t  cost_t(output) + start and stop costs - π_t · (on, output, reserve up, reserve down, start)

over one unit's feasible schedules. It is a dynamic program (Frangioni and Gentile 2006): `run_costs` finds
the best dispatch of every run that the unit could make, and `paths` the shortest path through runs and
pauses. `sweep` finds the value alone, in time linear in the periods.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal import limits as history
from uccuts.components.thermal.columns import Products
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.program.paths import Paths, Units, solve
from uccuts.components.thermal.program.run_costs import ON, OUTPUT, Scratch
from uccuts.components.thermal.program.sweep import least_costs
from uccuts.linear import Bools, Floats, Ints

VARIABLES = 5  # that have a price: see `run_costs`
CELLS_PER_THREAD = 4000  # groups × periods
COMPILED_FROM = 400  # groups × periods; below that, plain Python has ended before numba has loaded
SWEEP_FROM = 200  # periods; below that, `sweep` would save less time than it takes to compile


@dataclass(frozen=True)
class UnitSolution:
    """Of one unit of each group."""

    best: Floats  # its cost less its revenue; infinite if it has no schedule
    schedules: Floats  # [group, period, (on, output, reserve, downward reserve, start)]
    reduced_costs: Floats  # [group, period, paths.IF_ON...], if asked for


class UnitProgram:
    """Exact but for the groups that `inexact` names. Their cost is too low, which keeps a bound valid."""

    def __init__(self, fleet: Fleet, threads: int = 1) -> None:
        periods, before = fleet.periods, fleet.before[:, None]
        caps = (fleet.start_cap, fleet.stop_cap, fleet.stop_reserve_cap)
        limits: tuple[Floats, ...] = (
            fleet.low,
            fleet.top,
            fleet.high,
            fleet.ramp_up,
            fleet.ramp_down,
            *caps,
            fleet.first_cost,
        )
        limits += (fleet.floor, fleet.start_floor, fleet.stop_floor)
        self._origin = fleet.origin[:, None]
        due = np.where(fleet.must_on, np.arange(periods), periods)
        due = np.minimum.accumulate(due[:, ::-1], axis=1)[:, ::-1]
        restart = np.minimum.accumulate(fleet.restart_cost[:, ::-1], axis=1)[:, ::-1]
        arrays = (
            np.stack(limits, axis=-1),
            fleet.knots,
            fleet.slopes,
            np.hstack([before != history.OFF, fleet.may_start]),
            np.hstack([before != history.ON, fleet.may_stop]),
            fleet.must_off,
            np.hstack([due[:, :1], due]),
            fleet.min_up,
            fleet.min_down,
            fleet.start_cost,
            restart,
            fleet.restart_reach,
            fleet.stop_cost,
        )
        self._units = Units(*map(np.ascontiguousarray, arrays))
        threads = max(1, min(threads, fleet.low.size // CELLS_PER_THREAD))
        self._shares = [np.arange(first, len(fleet), threads) for first in range(threads)]

    def _complete(self, given: Floats) -> Floats:
        prices = np.zeros((*given.shape[:2], VARIABLES))
        prices[..., : given.shape[2]] = given
        prices[..., ON] += self._origin * prices[..., OUTPUT]
        return prices

    def least(self, prices: Floats) -> Floats:
        """`solve(prices).best`, for a horizon of any length."""
        best, small = np.empty(len(prices)), prices[..., 0].size < COMPILED_FROM
        if not small and prices.shape[1] < SWEEP_FROM:
            return self.solve(prices).best
        (least_costs.plain if small else least_costs)(self._units, self._complete(prices), best)
        return best

    def solve(self, prices: Floats, with_reduced_costs: bool = False) -> UnitSolution:
        """`prices` is [group, period, variable]. Those that are left off are 0."""
        groups, periods, kinds = prices.shape
        prices = self._complete(prices)
        best, schedules = np.empty(groups), np.zeros(prices.shape)
        reduced_costs = np.empty((groups if with_reduced_costs else 0, periods, 4))

        def solve_share(share: Ints) -> None:
            scratch = Scratch.of(periods, self._units.slopes.shape[2])
            solve(self._units, share, prices, (best, schedules, reduced_costs), scratch, Paths.of(periods))

        with ThreadPoolExecutor(len(self._shares)) as pool:
            others = [pool.submit(solve_share, share) for share in self._shares[1:]]
            solve_share(self._shares[0])
            for other in others:
                other.result()
        schedules[..., OUTPUT] += self._origin * schedules[..., ON]
        return UnitSolution(
            best, schedules[..., :kinds], reduced_costs - best[: len(reduced_costs), None, None]
        )


def inexact(fleet: Fleet, products: Products) -> dict[str, Bools]:
    """What the program simplifies, with the groups that it may concern."""
    holds = fleet.eligible & products.needed.any(axis=1)
    room = fleet.high - fleet.floor
    return {
        "a cost that is not convex": fleet.nonconvex,
        "reserve that counts against the ramp down": fleet.reserve_ramps_down
        & holds[:, ~products.downward].any(axis=1)
        & (fleet.ramp_down[:, 1:] < (fleet.high[:, :-1] - fleet.floor[:, 1:])).any(axis=1),
        "a short pause that costs more than a longer one": fleet.short_pauses_cost_more,
        "reserve from an unknown initial output": holds.any(axis=1) & (fleet.first_reserve < room[:, 0]),
    }
