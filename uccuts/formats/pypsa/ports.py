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
    """For each snapshot, the one whose flow arrives in it by PyPSA's own rule, or -1 if none does."""
    network, span = link.table.network, link.table.snapshots
    durations = network.snapshot_weightings["generators"].to_numpy(float)[span]
    if port.delay and port.delay >= network.snapshot_weightings["generators"].sum():
        raise link.refusal(f"delay{port.suffix}", "it is as long as all snapshots together, or longer")
    source, valid = network.c["Link"].get_delay_source_indexer(
        network.snapshots[span], durations, port.delay, port.cyclic
    )
    return np.where(valid, source, -1)
