"""PyPSA's links as ours.

One with commitment, ramps or a quadratic cost also has a unit, whose output is its p. The unit stands at a
bus of its own, from which the link carries all away. That keeps the flow equal to the output, and the link
takes as much from bus0 as one of its outputs.
"""

import numpy as np

from uccuts.formats.pypsa.components import Component, Fields, compact
from uccuts.formats.pypsa.parts import output_limits
from uccuts.formats.pypsa.ports import Port, departures, ports_of
from uccuts.records.fields import Floats

SPARE = 1.0  # MW by which a link's limits exceed its unit's, so that the price at the unit's bus is unique


def link(component: Component, weights: Floats) -> Fields:
    least, most = output_limits(component)
    limits = {"min_flow": compact(least), "max_flow": compact(most)}
    cost = {"linear_cost": compact(weights * component["marginal_cost"])}
    return {"from": component["bus0"]} | limits | cost | _outputs(component)


def link_behind(unit: Fields, component: Component) -> Fields:
    """The link that carries this unit's output."""
    fields = _outputs(component)
    fields["outputs"] = [{"to": component["bus0"], "efficiency": -1}, *fields["outputs"]]
    return _from_unit(unit) | fields


def idle_link(unit: Fields, bus: str) -> Fields:
    """A link that takes this unit's output and leaves no trace of it, for a unit that only bears a cost."""
    return _from_unit(unit) | {"to": bus, "outputs": [{"to": bus, "efficiency": -1}]}


def _from_unit(unit: Fields) -> Fields:
    return {
        "from": unit["bus"],
        "min_flow": compact(np.minimum(unit["min_output"], 0) - SPARE),
        "max_flow": compact(np.maximum(unit["max_output"], 0) + SPARE),
    }


def _outputs(component: Component) -> Fields:
    ports = ports_of(component)
    cyclic = any(port.cyclic and port.delay for port in ports)
    first, *further = (_output(component, port, cyclic) for port in ports)
    if np.min(first["efficiency"]) < 0:  # only a further output may take
        first, further = {"to": first["to"], "efficiency": 0}, [first, *further]
    return first | {"outputs": further, "cyclic": cyclic}


def _output(component: Component, port: Port, cyclic: bool) -> Fields:
    """`cyclic` says whether the link is, which it must be if any of its ports is."""
    if not port.delay:
        return {"to": port.bus, "efficiency": compact(port.efficiency)}
    left = departures(component, port)
    t, arrives = np.arange(len(left)), left >= 0
    delay = (t - left) % len(t)
    # Where nothing arrives, any delay that reaches before the first snapshot will do. This one is the
    # usual one if the snapshots are equally long.
    delay[~arrives] = np.count_nonzero(~arrives)
    efficiency = port.efficiency * arrives if cyclic else port.efficiency
    return {"to": port.bus, "efficiency": compact(efficiency), "delay": compact(delay.astype(float))}
