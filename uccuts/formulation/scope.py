"""What the paper's formulations cannot express."""

from collections.abc import Iterator

import numpy as np

from uccuts.components.registry import other_components
from uccuts.components.rules import RULE_SETS
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.limits import SLACK
from uccuts.components.thermal.record import ramps_of
from uccuts.problem import Instance

_NAMES = {"renewables": "renewable or profiled units", "storage": "storage"}


def beyond_the_paper(instance: Instance, fleet: Fleet) -> Iterator[str]:
    """Each feature that Problem 1 lacks. `fleet` has a group for each entry of `instance.units`."""
    for component in other_components(instance):
        yield _NAMES.get(component.name, f"{component.noun}s")
    for present, feature in (
        (instance.constraints, "the user's constraints"),
        (instance.reserves, "spinning reserve"),
        (instance.shed_penalty is not None, "load shedding"),
        (any(line.penalty is not None for line in instance.lines), "soft line limits"),
        (any(line.contingency for line in instance.lines), "line outages (contingency)"),
    ):
        if present:
            yield feature
    for g, unit in enumerate(instance.units):
        up, down = (min(ramp, np.ptp(fleet.knots[g])) for ramp in ramps_of(unit)[:2])
        caps = np.concatenate([fleet.start_cap[g], fleet.stop_cap[g]])
        below = RULE_SETS[instance.rules].initial_output_below_minimum and (unit.initial_status or 0) > 0
        for unusual, feature in (
            (fleet.origin[g] < 0, "negative output"),
            (
                max(fleet.start_floor[g, 0], fleet.stop_floor[g, 0]) > fleet.low[g].min(),
                "PyPSA's least output at a start or stop",
            ),
            (fleet.excess_slopes[g].any(), "a cost_curve that is not convex"),
            (np.any(np.greater(unit.min_output, unit.max_output)), "a max_output below min_output"),
            (unit.must_run, "must_run"),
            (any(state is not None for state in unit.commitment or ()), "a fixed commitment"),
            (np.ptp(unit.min_output) or np.ptp(unit.max_output), "output limits that vary by period"),
            (up != down, "unequal ramp_up and ramp_down"),
            (np.ptp(caps) > SLACK, "unequal startup_ramp and shutdown_ramp"),
            (len({start.cost for start in unit.startup_costs}) > 1, "startup_costs by time off"),
            (
                below and (unit.initial_output or 0) < fleet.knots[g, 0, 0] - up,
                "an initial_output out of reach",
            ),
        ):
            if unusual:
                yield f"{feature} (unit {unit.name!r})"
