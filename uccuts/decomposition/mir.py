"""Mixed-integer rounding (MIR) cuts on one period, after Marchand and Wolsey (2001).

Behind a congested line the master often runs part of a unit, because the whole unit's minimum output would
not fit. The rows that bind in the period are added up so that the outputs which are free to move nearly
cancel, and that unit stands out. For whole u >= 0 and continuous v >= 0, with f the fraction of b:

    a·u + c·v <= b   implies   Σ (⌊a⌋ + (frac a - f)⁺ / (1 - f)) u + c⁻·v / (1 - f) <= ⌊b⌋

Any sum of the rows is valid, so only the rounding has to be right.
"""

from dataclasses import dataclass

import numpy as np

from uccuts.decomposition.parameters import MIR
from uccuts.linear import Bools, Floats, Ints

SAFETY = 1e-7  # by which a cut is loosened, against rounding


@dataclass(frozen=True)
class Period:
    """Equations over the groups and over other columns, which include each row's slack.

    A group with u units on gives q and holds reserves r. With all that are upward q is at most high × u,
    and less all that are downward it is at least low × u.
    """

    units: Floats  # [row, group, (u, q, each r)]
    others: Floats  # [row, column]
    side: Floats
    downward: Bools  # [reserve]
    count: Ints  # [group]: the most that may be on
    low: Floats
    high: Floats
    lower: Floats  # [column]
    upper: Floats
    point: Floats  # [group, (u, q, each r)]: the point to cut off
    levels: Floats  # [column]


@dataclass(frozen=True)
class Cuts:
    """units · point + others · levels <= side"""

    units: Floats
    others: Floats
    side: Floats


class _Shifted:
    """The equations over whole numbers and over continuous distances from bounds, all at least 0.

    A group's room (high - low) × u has parts: what q could shed beyond its reserves, each reserve, and the
    rest. The largest is replaced by the room less the others. Likewise u and each column count from the
    nearer bound.
    """

    def __init__(self, period: Period) -> None:
        self.period, on, room = period, period.point[:, 0], period.high - period.low
        parts = np.column_stack(
            [
                period.point[:, 1] - period.low * on - period.point[:, 2:] @ period.downward,
                period.point[:, 2:],
            ]
        )
        parts = np.column_stack([parts, room * on - parts.sum(axis=1)]).clip(0)
        largest = parts.argmax(axis=1)
        rates = np.pad(period.units[..., 1:], ((0, 0), (0, 0), (0, 1)))
        rates[..., 1:-1] += rates[..., :1] * period.downward
        chosen = rates[:, np.arange(len(on)), largest]
        whole = period.units[..., 0] + period.units[..., 1] * period.low + chosen * room
        self.full = on > period.count / 2
        self.top = period.levels - period.lower > period.upper - period.levels
        self.bound = np.where(self.top, period.upper, period.lower)
        self.whole, self.at = np.where(self.full, -whole, whole), np.where(self.full, period.count - on, on)
        of_parts = (rates - chosen[..., None]).reshape(len(whole), -1)
        self.continuous = np.hstack([of_parts, np.where(self.top, -period.others, period.others)])
        parts[np.arange(len(on)), largest] = 0
        self.distance = np.append(parts, np.abs(period.levels - self.bound))
        self.side = period.side - whole @ (self.full * period.count) - period.others @ self.bound

    def unshifted(self, whole: Floats, continuous: Floats, side: Floats) -> Cuts:
        """Rows over the shifted variables, in the period's own."""
        period, (groups, kinds) = self.period, self.period.point.shape
        parts, others = (
            continuous[:, : groups * kinds].reshape(-1, groups, kinds),
            continuous[:, groups * kinds :],
        )
        on = np.where(self.full, -whole, whole) - parts[..., 0] * period.low + parts[..., -1] * period.high
        others = np.where(self.top, -others, others)
        side = side - whole @ (self.full * period.count) + others @ self.bound
        reserves = parts[..., 1:-1] - np.where(period.downward, parts[..., :1], parts[..., -1:])
        return Cuts(np.dstack([on, parts[..., 0] - parts[..., -1], reserves]), others, side)


def separate(period: Period) -> Cuts:
    """The most violated cuts that are not nearly parallel."""
    shifted = _Shifted(period)
    fraction = np.abs(shifted.at - shifted.at.round())
    targets = np.argsort(-fraction * np.maximum(period.high, -period.low), kind="stable")
    targets = targets[fraction[targets] > MIR.fractional][: MIR.most_targets]
    sums = np.vstack([_isolating(shifted, targets, fraction * weight) for weight in (0.0, 0.5)])
    sums, target = np.vstack([sums, np.eye(len(period.side))]), np.tile(targets, 2)
    sizes = np.abs(sums @ shifted.whole)
    divisor = np.append(
        sizes[np.arange(len(target)), target],
        (sizes[len(target) :] * (fraction > MIR.fractional)).max(axis=1),
    )
    sums = sums[divisor > 1e-3] / divisor[divisor > 1e-3, None]
    sums = np.vstack([sums * factor for factor in (1, -1)])
    moving = shifted.distance > 1e-6
    whole, continuous, side = _rounded(
        sums @ shifted.whole, sums @ shifted.continuous[:, moving], sums @ shifted.side
    )
    violation = whole @ shifted.at + continuous @ shifted.distance[moving] - side
    on_fractional = whole * (fraction > 1e-3)
    norm = np.maximum(np.linalg.norm(on_fractional, axis=1), 1e-9)
    chosen: list[int] = []
    for k in np.argsort(-violation / norm, kind="stable"):
        if violation[k] < MIR.least_violation * max(1, norm[k]) or len(chosen) == MIR.most_cuts:
            continue
        if (on_fractional[chosen] @ on_fractional[k] < MIR.parallel * norm[chosen] * norm[k]).all():
            chosen.append(k)
    sums = sums[chosen]
    whole, continuous, side = _rounded(sums @ shifted.whole, sums @ shifted.continuous, sums @ shifted.side)
    return shifted.unshifted(whole, continuous, side + SAFETY * (1 + np.abs(side)))


def _isolating(shifted: _Shifted, targets: Ints, weights: Floats) -> Floats:
    """[target, row]: sums with a 1 on the target, and the least total on all that is away from its bound.

    That is a fit in the 1-norm, by a few rounds of reweighted least squares. `weights` are the units'.
    """
    terms = np.hstack([shifted.continuous * shifted.distance, shifted.whole * weights])
    size = np.abs(shifted.whole).max(axis=1) + 1e-9
    importance = np.abs(terms / size[:, None]).max(axis=0)
    order = np.argsort(-importance, kind="stable")[: np.count_nonzero(importance > 1e-5)]
    terms, minor = terms[:, order[: MIR.most_terms]], terms[:, order[MIR.most_terms :]]
    wanted, scale = shifted.whole[:, targets].T, np.ones((len(targets), terms.shape[1]))
    ridge = np.diag(1e-5 * size**2)
    of_minor = minor @ minor.T  # they are not weighed one by one
    for minor_scale in (1, 30, 30, 30, 30):
        normal = (terms * scale[:, None]) @ terms.T + minor_scale * of_minor
        normal += ridge + 1e-10 * normal * np.eye(len(ridge))  # rows that hold no unit may repeat each other
        sums: Floats = np.linalg.solve(normal, wanted[..., None])[..., 0].astype(float)
        sums /= np.maximum((sums * wanted).sum(axis=1, keepdims=True), 1e-30)
        scale = 0.1 / np.maximum(np.abs(sums @ terms), 1e-3)
    return sums


def _rounded(whole: Floats, continuous: Floats, side: Floats) -> tuple[Floats, Floats, Floats]:
    """The MIR inequality of each row. Where f is too near a whole number to be trusted, it is 0 <= 0."""
    fraction = (side - np.floor(side))[:, None]
    usable = (fraction > 0.01) & (fraction < 0.99)
    rest = np.where(usable, 1 - fraction, 1)
    whole = np.floor(whole) + np.maximum(whole - np.floor(whole) - fraction, 0) / rest
    return whole * usable, np.minimum(continuous, 0) / rest * usable, np.floor(side) * usable[:, 0]
