"""Units as the paper sees them, and the refusal of those that it cannot express."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from uccuts.formulation.fleet import Fleet
from uccuts.formulation.rules import FREE, SLACK
from uccuts.linear import Builder, Floats, Ints
from uccuts.problem import Instance, Unit
from uccuts.problem.unit import ramps_of


@dataclass(frozen=True)
class PaperUnits:
    """One row for each real unit. Parameters have the shape [unit, 1], to broadcast over periods."""

    fleet: Fleet
    least: Floats  # Cmin
    most: Floats  # Cmax
    ramp: Floats  # V
    startup_ramp: Floats  # Vbar
    min_up: Ints  # L
    min_down: Ints  # l
    startup_cost: Floats
    shutdown_cost: Floats
    fixed_cost: Floats
    status: Ints  # +n on and -n off for n periods; 0 without history
    initial_output: Floats  # NaN where it is not given

    @classmethod
    def of(cls, instance: Instance, fleet: Fleet) -> "PaperUnits":
        units = [instance.units[entry] for entry in fleet.entry]
        most = fleet.capacity[:, :1]

        def column(numbers: list) -> np.ndarray:
            return np.array(numbers).reshape(-1, 1)

        return cls(
            fleet,
            fleet.knots[:, :1, 0],
            most,
            np.minimum(column([ramps_of(unit).up for unit in units]), most),
            fleet.start_cap[:, :1],
            fleet.min_up[:, None],
            fleet.min_down[:, None],
            fleet.start_cost[:, :1],
            fleet.stop_cost[:, None],
            column([unit.fixed_cost for unit in units]),
            column([unit.initial_status or 0 for unit in units]),
            column([np.nan if unit.initial_output is None else unit.initial_output for unit in units]),
        )

    def add_state(self, builder: Builder, instance: Instance) -> tuple[Ints, Ints]:
        """x and y by [unit, 1 + period]. The first are constants of the history, and ABSENT without it."""
        units, t = [instance.units[entry] for entry in self.fleet.entry], np.arange(self.fleet.periods)
        owed = np.array([_owed(unit) for unit in units]).reshape(-1, 1)
        was_on, everywhere = self.status > 0, np.ones(self.fleet.low.shape, bool)
        y = builder.columns("y", everywhere, t < owed, t >= -owed, self.fixed_cost, integer=True)
        x = builder.columns("x", everywhere)
        known, given = self.fleet.before[:, None] != FREE, ~np.isnan(self.initial_output)
        least, most = (
            was_on * np.where(given, self.initial_output, limit) for limit in (self.least, self.most)
        )
        x0, y0 = builder.columns("x0", known, least, most), builder.columns("y0", known, was_on, was_on)
        return np.hstack([x0, x]), np.hstack([y0, y])

    def add_limits_and_cost(self, builder: Builder, x: Ints, y: Ints) -> None:
        """(1d)-(1g), and f as the perspective of each piece of the cost. x and y are from `add_state`."""
        x_now, y_now, x_before, y_before = x[:, 1:], y[:, 1:], x[:, :-1], y[:, :-1]
        everywhere, linked = np.ones(y_now.shape, bool), y_before >= 0
        builder.rows(everywhere, [(-1, x_now), (self.least, y_now)], upper=0)
        builder.rows(everywhere, [(1, x_now), (-self.most, y_now)], upper=0)
        excess = self.startup_ramp - self.ramp
        builder.rows(linked, [(1, x_now), (-1, x_before), (excess, y_before)], upper=self.startup_ramp)
        builder.rows(linked, [(1, x_before), (-1, x_now), (excess, y_now)], upper=self.startup_ramp)

        fleet, f = self.fleet, builder.columns("f", everywhere, -np.inf, cost=1)
        for piece in range(fleet.slopes.shape[-1]):
            slope, knot = fleet.slopes[..., piece], fleet.knots[..., piece]
            intercept = fleet.cost_at(knot) - slope * knot - self.fixed_cost
            distinct = everywhere if piece == 0 else slope != fleet.slopes[..., piece - 1]
            builder.rows(distinct, [(slope, x_now), (intercept, y_now), (-1, f)], upper=0)


def _owed(unit: Unit) -> int:
    """+n if the history holds the unit on for n more periods, and -n if it holds it off."""
    status = unit.initial_status or 0
    return max(0, unit.min_up - status) if status > 0 else -max(0, unit.min_down + status) if status else 0


def beyond_the_paper(instance: Instance, fleet: Fleet) -> Iterator[str]:
    """Each feature that Problem 1 lacks. `fleet` has a group for each entry of `instance.units`."""
    for present, feature in (
        (instance.renewables, "renewable or profiled units"),
        (instance.storage, "storage"),
        (instance.price_sensitive_loads, "price-sensitive loads"),
        (instance.links, "links"),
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
        below = instance.rules != "uccuts" and (unit.initial_status or 0) > 0
        for unusual, feature in (
            (fleet.origin[g] < 0, "negative output"),
            (
                max(fleet.start_floor[g, 0], fleet.stop_floor[g, 0]) > fleet.low[g].min(),
                "PyPSA's least output at a start or stop",
            ),
            (fleet.bump_slopes[g].any(), "a cost_curve that is not convex"),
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
