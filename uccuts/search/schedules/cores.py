"""Small fleets within the whole one, chosen by what the prices say."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from uccuts.formulation import Fleet
from uccuts.linear import Bools, Floats
from uccuts.search.bounds.prices.ascent import Guide
from uccuts.search.bounds.prices.paths import IF_OFF, IF_ON
from uccuts.search.bounds.prices.pricing import Pricer

LARGE = 8000  # groups × periods, from which a search that carries every unit's dispatch is slow
FINE = 6  # pieces of cost for each group and period
ROUGH_GAP = 2e-3  # from here on, a search for schedules may use coarse costs
WIDE_GAP = 5e-3  # from here on, rough prices and a small core do, without cuts
BAND = 0.1  # the change in the price of output, as a share of its mean, that a settled unit can still follow


def finely_costed(fleet: Fleet) -> bool:
    """Whether an LP is slow for the many pieces of its costs, as where tangents stand for quadratic ones."""
    return fleet.low.size > LARGE and int(np.count_nonzero(np.diff(fleet.knots) > 0)) >= FINE * fleet.low.size


def doubt(guide: Guide) -> Floats:
    """[group, period]: what it costs to go against the prices' choice of on or off."""
    return guide.regrets[..., [IF_ON, IF_OFF]].max(axis=-1)


def least(scores: Floats, cells: int) -> Bools:
    """So many cells with the lowest finite scores."""
    chosen = np.zeros(scores.size, bool)
    chosen[np.argsort(scores, axis=None, kind="stable")[:cells]] = True
    return chosen.reshape(scores.shape) & np.isfinite(scores)


def widened(mask: Bools, periods: int = 1) -> Bools:
    """With so many periods before and after."""
    padded = np.pad(mask, ((0, 0), (periods, periods)))
    return sliding_window_view(padded, 2 * periods + 1, axis=1).max(axis=-1)


def around(fleet: Fleet, mix: Floats, free: Bools | bool = False) -> Fleet:
    """Held to the mix, except in the `free` cells, and in or beside those where it is not all on or off."""
    all_off, all_on = mix < 1e-6, mix > fleet.count[:, None] - 1e-6
    held = ~(widened(~all_off & ~all_on) | free)
    return replace(fleet, must_off=fleet.must_off | (held & all_off), must_on=fleet.must_on | (held & all_on))


def for_diving(fleet: Fleet, guide: Guide, doubtful: int) -> Fleet:
    """As in the convex hull's optimum, except where that is fractional and in so many cells a period."""
    cells = min(fleet.low.size // 3, doubtful * fleet.periods)
    core = around(fleet, guide.mix, least(doubt(guide), cells))
    return banded(core, guide.prices) if guide.converged else core


def outputs(fleet: Fleet, prices: Floats) -> Floats:
    """What each unit would give at these prices, and NaN where it would be off."""
    plans = Pricer(fleet).respond(prices).plans
    return np.where(plans[..., 0] > 0, plans[..., 1], np.nan)


def banded(fleet: Fleet, prices: Floats, *also: Floats) -> Fleet:
    """With each unit whose commitment is settled kept to the outputs that it would choose near these prices.

    That leaves most of them no choice at all. It may cut off the optimum, so no bound may rest on it.
    """
    pricer, shift = Pricer(fleet), BAND * np.abs(prices[..., 1]).mean() * (np.arange(prices.shape[-1]) == 1)
    outputs = np.array([*also, *(pricer.respond(prices + side * shift).plans[..., 1] for side in (-1, 0, 1))])
    return fleet.confined(fleet.settled[:, None] & fleet.must_on, outputs.min(axis=0), outputs.max(axis=0))
