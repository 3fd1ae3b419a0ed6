"""Each line's worst outage, without working out most of them.

After the outage of line k, line l carries f_l + LODF_lk f_k. That can pass l's limit only if |LODF_lk f_k|
exceeds l's margin. Most factors are tiny, so a line with some margin looks only at a list of its large ones.
"""

from typing import NamedTuple

import numpy as np

from uccuts.jit import kernel
from uccuts.linear import Floats, Ints

LARGE = 0.005  # the size from which a factor is listed
_LINES_AT_ONCE = 64


class OutageFactors(NamedTuple):
    lodf: Floats  # [line, outage]
    starts: Ints  # [line + 1]: where its outages begin in `large`
    large: Ints

    @classmethod
    def of(cls, lodf: Floats) -> "OutageFactors":
        lines, outages = lodf.shape
        found = [
            first * outages + np.flatnonzero(np.abs(lodf[first : first + _LINES_AT_ONCE]) >= LARGE)
            for first in range(0, lines, _LINES_AT_ONCE)
        ]
        line, outage = np.divmod(np.concatenate(found), outages)
        return cls(lodf, np.searchsorted(line, np.arange(lines + 1)), outage)


@kernel
def worst_outages(
    flow: Floats,
    allowed: Floats,
    lost: Floats,
    peak: Floats,
    factors: OutageFactors,
    after: Floats,
    cause: Ints,
) -> None:
    """Where an outage takes a line's flow beyond `allowed` and `after`, write that flow and that outage.

    `lost` is the flow [outage, period] of each line that may fail, and `peak` its largest size. The other
    arrays are by [line, period].
    """
    lines, periods = flow.shape
    unlisted = 0.0  # the most that an outage with a small factor adds to a flow
    for size in peak:
        unlisted = max(unlisted, LARGE * size)
    for line in range(lines):
        margin = np.inf
        for t in range(periods):
            margin = min(margin, allowed[line, t] - abs(flow[line, t]))
        listed, first = margin >= unlisted, factors.starts[line]
        for k in range(factors.starts[line + 1] - first if listed else len(peak)):
            outage = factors.large[first + k] if listed else k
            share = factors.lodf[line, outage]
            if abs(share) * peak[outage] > margin:
                for t in range(periods):
                    moved = flow[line, t] + share * lost[outage, t]
                    if abs(moved) > allowed[line, t] and abs(moved) > abs(after[line, t]):
                        after[line, t], cause[line, t] = moved, outage
