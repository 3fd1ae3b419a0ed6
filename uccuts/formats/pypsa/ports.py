"""The buses that a link feeds: bus1, bus2 and so on."""

import re
from typing import Any, NamedTuple

import numpy as np

from uccuts.formats.pypsa.components import Component
from uccuts.records.fields import Floats, Ints


class Port(NamedTuple):
    number: str
    bus: str
    efficiency: Floats  # by the snapshot of arrival
    delay: int  # in the units of the snapshots' weightings
    cyclic: bool

    @property
    def suffix(self) -> str:
        """Of its attributes, but for `bus` and `p`."""
        return "" if self.number == "1" else self.number


def port_numbers(attributes: Any) -> list[str]:
    """The numbers, from 2 on, of the buses among these attributes."""
    found = (re.fullmatch(r"bus([2-9]|[1-9]\d+)", str(attribute)) for attribute in attributes)
    return sorted((match[1] for match in found if match), key=int)


def ports_of(link: Component) -> list[Port]:
    """With bus1 first. A bus that is left empty is no port."""
    ports = []
    for number in ("1", *port_numbers(link.table.static)):
        suffix, bus = "" if number == "1" else number, link[f"bus{number}"]
        if not isinstance(bus, str) or not bus:
            continue
        efficiency = link.get(f"efficiency{suffix}", 1.0) + np.zeros(len(link["p_max_pu"]))
        delay = link.get(f"delay{suffix}", 0)
        if delay < 0 or not float(delay).is_integer():
            raise link.refusal(
                f"delay{suffix}", f"expected a whole number that is not negative, found {delay}"
            )
        ports.append(Port(number, bus, efficiency, int(delay), bool(link.get(f"cyclic_delay{suffix}", True))))
    return ports


def departures(link: Component, port: Port) -> Ints:
    """For each snapshot, the one whose flow arrives in it, or -1 if none does.

    As in PyPSA, that is the last one to begin at least the delay before it.
    """
    if not port.delay:
        return np.arange(len(port.efficiency))
    begins, leaves = _times(link, port)
    return np.searchsorted(begins, leaves, side="right") - 1


def is_rounded(link: Component, port: Port) -> bool:
    """Whether its delay reaches back into the middle of a snapshot."""
    if not port.delay:
        return False
    begins, leaves = _times(link, port)
    return not np.isin(leaves[leaves >= 0], begins).all()


def _times(link: Component, port: Port) -> tuple[Floats, Floats]:
    """When each snapshot begins, and that less the delay."""
    every = link.table.network.snapshot_weightings["generators"].to_numpy(float)
    durations = every[link.table.snapshots]
    if port.delay >= every.sum() or not durations.sum() > 0:
        raise link.refusal(f"delay{port.suffix}", "it is as long as all snapshots together, or longer")
    begins = np.append(0.0, np.cumsum(durations[:-1]))
    leaves = begins - port.delay
    return begins, np.mod(leaves, durations.sum()) if port.cyclic else leaves
