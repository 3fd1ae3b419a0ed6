"""What is on its way along a link where one horizon ends and the next begins."""

from collections.abc import Sequence

import numpy as np

from uccuts.components.link.record import Link, ends_of
from uccuts.errors import InputError
from uccuts.records.fields import per_period


def lead_of(link: Link, periods: int) -> int:
    """From how many periods before the first its outputs receive something."""
    delays = [per_period(end.delay, periods) for end in ends_of(link)]
    return int((np.array(delays) - np.arange(periods)).max())


def opened(link: Link, flows: Sequence[float]) -> Link:
    """A cyclic link as one that is not: it begins after the last of these flows, and must end with them."""
    last = flows[len(flows) - min(lead_of(link, len(flows)), len(flows)) :]
    return _ending_with(link, last, len(flows)).replace(
        cyclic=False, initial_flows=_before(link, flows).tolist()
    )


def continued(link: Link, periods: int, earlier: Link, flows: Sequence[float], done: int | None) -> Link:
    """The link over `periods`, after `done` of the flows that it had as `earlier`, or after all of them.

    If their last periods are planned again, a cyclic link keeps the flows that the first ones received.
    """
    for field, length in earlier._series():
        if (earlier.cyclic or link.cyclic) and field.endswith("delay") and length != len(flows):
            raise InputError(f"flow has {len(flows)} values, but {field} has {length}")
    sent = [*_before(earlier, flows).tolist(), *flows[:done]]
    delays = [end.delay for end in ends_of(link)]
    if not any(isinstance(delay, tuple) for delay in delays):  # otherwise, a later delay may be longer
        sent = sent[max(0, len(sent) - int(np.max(delays))) :]
    if link.cyclic and done is not None and done + periods == len(flows):
        kept = min(lead_of(earlier, len(flows)), periods)
        link = _ending_with(link, flows[len(flows) - kept :], periods)
    return link.replace(cyclic=False, initial_flows=sent)


def _before(link: Link, flows: Sequence[float]) -> np.ndarray:
    """The flows before the first of these. Those of a cyclic link repeat, as often as its delays ask."""
    if not link.cyclic:
        return np.array(link.initial_flows)
    return np.take(flows, np.arange(-lead_of(link, len(flows)), 0), mode="wrap")


def _ending_with(link: Link, last: Sequence[float], periods: int) -> Link:
    least, most = per_period(link.min_flow, periods), per_period(link.max_flow, periods)
    least[periods - len(last) :] = most[periods - len(last) :] = last
    return link.replace(min_flow=least, max_flow=most)
