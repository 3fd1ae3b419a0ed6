"""Each line's worst outage, without working out most of them."""

import numpy as np

from uccuts.jit import kernel
from uccuts.linear import Floats, Ints


@kernel
def worst_outages(
    flow: Floats, allowed: Floats, lost: Floats, peak: Floats, shares: Floats, after: Floats, cause: Ints
) -> None:
    """Where an outage takes a line's flow beyond `allowed` and `after`, write that flow and that outage.

    `lost` is the flow [outage, period] of each line that may fail, `peak` its largest size, and `shares` is
    as `Flows.diverted` gives it. The other arrays are by [line, period].
    """
    lines, periods = flow.shape
    for line in range(lines):
        margin = np.inf
        for t in range(periods):
            margin = min(margin, allowed[line, t] - abs(flow[line, t]))
        for outage in range(len(peak)):
            share = shares[line, outage]
            if abs(share) * peak[outage] > margin:
                for t in range(periods):
                    moved = flow[line, t] + share * lost[outage, t]
                    if abs(moved) > allowed[line, t] and abs(moved) > abs(after[line, t]):
                        after[line, t], cause[line, t] = moved, outage
