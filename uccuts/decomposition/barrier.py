"""The choice of the cheapest option in each set, smoothed by a logarithmic barrier of weight μ:

    max over u of  total × u + μ Σ_j log(cost_j - u)

At the maximum, option j has the slack cost_j - u and the share μ / slack, and the shares sum to the total.
"""

from dataclasses import dataclass

import numpy as np

from uccuts.jit import kernel
from uccuts.linear import Floats, Ints


@dataclass(frozen=True)
class Choices:
    """Options in the order of their sets. The shares within a set add up to its total."""

    owner: Ints  # [option]: its set
    starts: Ints  # [set + 1]
    totals: Floats  # [set]

    def summed(self, by_option: Floats) -> Floats:
        return np.bincount(self.owner, by_option, len(self.totals)).astype(float)

    def smooth(self, costs: Floats, weight: float) -> tuple[float, float, Floats]:
        """The smooth least cost of all sets, the exact one, and each option's slack."""
        slacks = np.empty(len(costs))
        least, level = _level(costs, self.starts, self.totals, weight, slacks)
        return level + weight * float(np.log(slacks).sum()), least, slacks


@kernel
def _level(costs: Floats, starts: Ints, totals: Floats, weight: float, slacks: Floats) -> tuple[float, float]:
    """Find each set's level u, at which the shares weight / (cost - u) add up to its total.

    Newton's method on the harmonic sum, which is concave in the depth below the least cost, rises to it.
    """
    exact = smooth = 0.0
    for k in range(len(totals)):
        first, end, least = starts[k], starts[k + 1], np.inf
        for j in range(first, end):
            least = min(least, costs[j])
        depth = wanted = weight / totals[k]
        if end - first == 2:  # most sets, and a quadratic equation
            apart = abs(costs[first] - costs[end - 1])
            depth += 2 * wanted * wanted / (np.sqrt(apart * apart + 4 * wanted * wanted) + apart)
        for _ in range(30 * (end - first > 2)):
            inverse = square = 0.0
            for j in range(first, end):
                part = 1 / (costs[j] - least + depth)
                inverse, square = inverse + part, square + part * part
            step = (wanted * inverse - 1) * inverse / square
            depth += step
            if step < 1e-7 * depth:
                break
        for j in range(first, end):
            slacks[j] = costs[j] - least + depth
        exact, smooth = exact + totals[k] * least, smooth + totals[k] * (least - depth)
    return exact, smooth
