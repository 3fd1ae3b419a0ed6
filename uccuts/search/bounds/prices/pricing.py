"""How each unit would run if it were paid given prices and had no system to serve."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.columns import Products
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import OFF, ON
from uccuts.linear import Bools, Floats
from uccuts.search.bounds.prices.paths import Units, respond
from uccuts.search.bounds.prices.run_costs import ON_REWARD, PRICE
from uccuts.search.bounds.prices.sweep import least_costs

KINDS = 5  # of price
COMPILED_FROM = 400  # groups × periods; below that, plain Python has ended before numba has loaded


@dataclass(frozen=True)
class Response:
    """Of one unit of each group."""

    best: Floats  # its cost less its revenue; infinite if it has no schedule
    plans: Floats  # [group, period, (on, output, reserve, downward reserve, start)]
    regrets: Floats  # [group, period, paths.IF_ON...], if asked for


class Pricer:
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
            np.hstack([before != OFF, fleet.may_start]),
            np.hstack([before != ON, fleet.may_stop]),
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
        threads = max(1, min(threads, fleet.low.size // 4000))
        self._shares = [np.arange(first, len(fleet), threads) for first in range(threads)]

    def _complete(self, given: Floats) -> Floats:
        prices = np.zeros((*given.shape[:2], KINDS))
        prices[..., : given.shape[2]] = given
        prices[..., ON_REWARD] += self._origin * prices[..., PRICE]
        return prices

    def least(self, prices: Floats) -> Floats:
        """`respond(prices).best`, for a horizon of any length."""
        best, small = np.empty(len(prices)), prices[..., 0].size < COMPILED_FROM
        (least_costs.plain if small else least_costs)(self._units, self._complete(prices), best)
        return best

    def respond(self, prices: Floats, with_regrets: bool = False) -> Response:
        """`prices` is [group, period, kind], for the kinds of a plan. Those that are left off are 0."""
        groups, periods, kinds = prices.shape
        prices = self._complete(prices)
        best, plans, regrets = (
            np.empty(groups),
            np.zeros(prices.shape),
            np.empty((groups * with_regrets, periods, 4)),
        )
        arrays = prices, best, plans, regrets
        with ThreadPoolExecutor(len(self._shares)) as pool:
            others = [pool.submit(respond, self._units, share, *arrays) for share in self._shares[1:]]
            respond(self._units, self._shares[0], *arrays)
            for other in others:
                other.result()
        plans[..., PRICE] += self._origin * plans[..., ON_REWARD]
        return Response(best, plans[..., :kinds], regrets - best[: len(regrets), None, None])


def inexact(fleet: Fleet, products: Products) -> dict[str, Bools]:
    """What the program simplifies, with the groups that it may concern."""
    holds = fleet.eligible & products.needed.any(axis=1)
    room, may_end = fleet.high - fleet.floor, np.arange(1, fleet.periods) > fleet.min_down[:, None]
    odd = np.asarray(((np.diff(fleet.restart_cost) < 0) & may_end).any(axis=1))
    return {
        "a cost that is not convex": fleet.bumpy,
        "reserve that counts against the ramp down": fleet.reserve_ramps_down
        & holds[:, ~products.downward].any(axis=1)
        & (fleet.ramp_down[:, 1:] < (fleet.high[:, :-1] - fleet.floor[:, 1:])).any(axis=1),
        "a short pause that costs more than a longer one": odd,
        "reserve from an unknown initial output": holds.any(axis=1) & (fleet.first_reserve < room[:, 0]),
    }
