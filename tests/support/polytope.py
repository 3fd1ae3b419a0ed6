"""One unit's feasible schedules, by enumeration. Columns are x, then y, then the start-ups u."""

import itertools
from math import inf
from typing import NamedTuple

import numpy as np

from uccuts.cuts import Columns, Envelope


class Generator(NamedTuple):
    """Whole numbers only: each pattern's polytope then has whole vertices. Limits may be tuples by period."""

    low: object
    high: object
    up: float = inf
    down: float = inf
    start: float = inf
    stop: float = inf
    min_up: int = 1


def paper_unit(low, high, ramp, startup, min_up):
    return Generator(low, high, ramp, ramp, startup, startup, min_up)


INSIDE = [
    paper_unit(*limits, min_up)
    for limits in [(8, 80, 10, 15), (10, 55, 11, 15), (10, 40, 18, 20), (3, 40, 4, 5)]
    for min_up in (1, 2, 3, 5)
]
ODD = {
    "no ramps": Generator(2, 9, min_up=2),
    "no ramps but start-up": Generator(2, 9, start=3, stop=4, min_up=3),
    "no start-up limit": Generator(2, 12, 2, 2, min_up=3),
    "ramp 0": paper_unit(2, 9, 0, 5, 2),
    "ramp 0 from the minimum": paper_unit(2, 9, 0, 2, 2),
    "Vbar above Cmin + V": paper_unit(2, 15, 2, 8, 3),
    "Vbar at Cmin + V": paper_unit(2, 15, 2, 4, 2),
    "Vbar at Cmin": paper_unit(3, 15, 2, 3, 2),
    "Vbar below Cmin": paper_unit(4, 15, 2, 1, 2),
    "Vbar + V above Cmax": paper_unit(4, 9, 5, 6, 3),
    "Cmin 0": paper_unit(0, 12, 3, 2, 2),
    "Cmin at Cmax": paper_unit(5, 5, 2, 5, 2),
    "Cmax 0": paper_unit(0, 0, 2, 5, 2),
    "min_up beyond the horizon": paper_unit(2, 15, 2, 3, 30),
    "min_up 0": paper_unit(2, 15, 2, 3, 0),
    "slow up, fast down": Generator(2, 15, 1, 6, 3, 9, 4),
    "fast start, slow stop": Generator(2, 15, 3, 1, 9, 2, 3),
    "varying limits": Generator((1, 4, 2, 0, 5, 3, 3), (9, 14, 6, 12, 12, 7, 15), 3, 2, 5, 4, 2),
}


def random_unit(rng):
    low = int(rng.integers(0, 5))
    high = low + int(rng.integers(0, 16))
    up, down = rng.choice([0, 1, 1, 2, 2, 3, 4, 7, inf], 2)
    start, stop = low + rng.choice([-1, 0, 0, 1, 1, 2, 3, 5, 9, inf], 2)
    return Generator(low, high, up, down, max(start, 0), max(stop, 0), int(rng.integers(1, 6)))


def envelope(units, periods):
    low, high, *rest = zip(*units, strict=True)
    return Envelope.of(*([np.resize(limit, periods) for limit in limits] for limits in (low, high)), *rest)


def columns(count, periods):
    return Columns(*np.arange(2 * count * periods).reshape(2, count, periods))


def patterns(min_up, periods):
    """Without history or a minimum down time, which would only remove some."""
    for y in itertools.product((0, 1), repeat=periods):
        if all(all(y[t : t + min_up]) for t in range(1, periods) if y[t] > y[t - 1]):
            yield np.array(y)


def largest(unit, y, weights):
    """The maximum of each row of weights times x over the dispatches of pattern y; -inf if there is none."""
    low, high = np.resize(unit.low, len(y)), np.resize(unit.high, len(y))
    before, best = np.zeros(1), np.zeros((len(weights), 1))
    for t, on in enumerate(y):
        levels = np.arange(low[t], high[t] + 1) if on else np.zeros(1)
        rise = levels - before[:, None]
        up, down = (
            (inf, inf) if t == 0 else (unit.up, unit.down) if on and y[t - 1] else (unit.start, unit.stop)
        )
        moves = np.where((rise <= up) & (-rise <= down), 0, -inf)
        before, best = levels, (best[:, :, None] + moves).max(axis=1) + weights[:, [t]] * levels
    return best.max(axis=1)


def worst_violation(unit, periods, matrix):
    """Of each row `matrix @ (x, y, u) <= 0`, over every feasible schedule. The matrix may end before u."""
    weights, which = np.unique(matrix[:, :periods], axis=0, return_inverse=True)
    worst = np.full(len(matrix), -inf)
    for y in patterns(unit.min_up, periods):
        binaries = np.concatenate([y, np.diff(y, prepend=1) > 0])[: matrix.shape[1] - periods]
        worst = np.maximum(worst, largest(unit, y, weights)[which] + matrix[:, periods:] @ binaries)
    return worst
