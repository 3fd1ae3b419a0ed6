"""The family `hull`: every inequality that is valid for one unit over the whole horizon, cost included.

For any prices π on a unit's status, output and reserves z, the one-unit dynamic program gives

    v(π) = min {cost(z) - π·z : z a schedule of the unit},   and so the valid row   cost - π·z >= v(π).

These rows describe the convex hull of the unit's schedules with their costs. One for each unit, at the best
Lagrangian multipliers, gives an LP the whole Lagrangian bound (Chen, Günlük and Lodi, "Recovering
Dantzig-Wolfe bounds by cutting planes"). To separate any other point, we look for the nearest point of the
hull, with the program as the oracle for vertices. The direction to it is π.

The search only proposes π. The right-hand side is always the program's own answer, so every row is valid.
A mode counts as a unit of its own here, and what a unit gives or holds while off is left out.
"""

import threading
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uccuts import cuts
from uccuts.components.subproblem import ON
from uccuts.components.thermal.linking import Linking
from uccuts.components.thermal.subproblem import ThermalSubproblem
from uccuts.cut_families import HULL
from uccuts.errors import InputError
from uccuts.formulation import Formulation
from uccuts.linear import ABSENT, Builder, Floats, Ints, Rows, Term
from uccuts.separation.nearest_point import Simplices, add_vertices

MOST_PERIODS = 1500  # the one-unit program needs a table of periods²
SAFETY = 1e-11  # the share of a row's terms by which it is loosened, against rounding


@dataclass
class HullParameters:
    """Distances are in units that are on, in shares of a unit's capacity, and in `cost_unit`."""

    cost_unit: float = 0.1  # as a share of what a period at full output costs
    depth: float = 0.5  # a cut will do once it is violated by this share of the distance to the hull
    least_violation: float = 1e-6
    node_iterations: int = 100
    exhaustive_iterations: int = 2000
    most_vertices: int = 150
    batch: int = 64  # units that are separated together
    least_cost_weight: float = 1e-4  # below this share of the direction, the cut leaves out the cost
    sparsity: float = 0.02  # terms below this share of the largest are dropped, if the cut stays violated


PARAMETERS = HullParameters()


class HullSeparator:
    """A row of the fleet may count identical units, with sums of their variables."""

    def __init__(
        self,
        subproblem: ThermalSubproblem,
        linking: sparse.csr_array,
        cost: sparse.csr_array,
        selection: cuts.Selection,
    ) -> None:
        """`linking` [unit × period × variable, column] and `cost` [unit, column] come from the model."""
        fleet = subproblem.fleet
        if fleet.periods > MOST_PERIODS:
            raise InputError(f"the family hull takes at most {MOST_PERIODS:,} periods, not {fleet.periods:,}")
        self.counts, self._lock = {HULL: 0}, threading.Lock()
        self._subproblem, self._linking, self._cost = subproblem, linking, cost
        self._costless = fleet.without_costs()
        self._least = max(PARAMETERS.least_violation, 10 * selection.violation)
        self._iterations = (
            PARAMETERS.node_iterations if selection.violation else PARAMETERS.exhaustive_iterations
        )
        self._size = np.maximum(fleet.high.max(axis=1), 1e-3)
        is_count = np.zeros(linking.shape[0] // fleet.cells, bool)
        is_count[ON] = is_count[subproblem.linking.of_offline.stop :] = True
        self._scale = np.where(is_count, 1.0, self._size[:, None, None])  # [unit, 1, variable]
        self._cost_scale = PARAMETERS.cost_unit * np.maximum(
            np.abs(fleet.cost_at(fleet.top)).max(axis=1), 1.0
        )

    @classmethod
    def of(cls, formulation: Formulation, selection: cuts.Selection) -> "HullSeparator":
        """For one of the paper's formulations, whose columns each belong to one unit."""
        system, units, model = formulation.parts.system, formulation.units, formulation.model
        events = system.constraints.unit_variables & {"starts", "stops"}
        subproblem = ThermalSubproblem.of(formulation.fleet.on_their_own(), system.products, events)
        variables: list[list[Term]] = [[(1.0, units.on)], units.running_output]
        for columns in subproblem.linking.columns(units):
            variables.append([(1.0, columns)])
        linking, cost = Builder(), Builder()
        slots = linking.rows(np.ones((*units.on.shape, len(variables)), bool), [])
        for number, terms in enumerate(variables):
            linking.add(slots[..., number], terms)
        owners = cost.rows(np.ones(len(units.on), bool), [])[:, None]
        for _, columns in model.blocks[: formulation.parts.unit_blocks]:
            cost.add(owners, [(np.where(columns == ABSENT, 0, model.cost[columns]), columns)])
        return cls(subproblem, linking.matrix(len(model.cost)), cost.matrix(len(model.cost)), selection)

    def places_in(self, other: Linking) -> list[int]:
        """Of its linking variables, among those of the whole subproblem."""
        own = self._subproblem.linking
        return [*range(own.of_online.stop), *map(other.place, own.counted)]

    def rows_at(self, prices: Floats) -> Rows:
        """The row of each unit at these prices [unit, period, variable]."""
        units, prices = np.arange(len(prices)), np.where(np.abs(prices) < 1e-8, 0.0, prices)
        values = self._subproblem.solve(prices)[0]
        return self._rows(units, prices, np.ones(len(units)), values)

    def __call__(self, point: Floats) -> Rows:
        count, point = self._subproblem.count, np.asarray(point[: self._linking.shape[1]], float)
        levels = (self._linking @ point).reshape(len(count), -1, self._scale.shape[-1]) / count[:, None, None]
        costs = self._cost @ point / count
        # At a whole commitment, the model's own rows keep a unit within its hull.
        on = levels[..., ON]
        units = np.flatnonzero((np.abs(on - on.round()) > self._least / 10).any(axis=1))
        batches = (
            units[first : first + PARAMETERS.batch] for first in range(0, len(units), PARAMETERS.batch)
        )
        rows = Rows.stack([self._separate(batch, levels[batch], costs[batch]) for batch in batches])
        with self._lock:
            self.counts[HULL] += len(rows)
        return rows

    def _separate(self, units: Ints, levels: Floats, costs: Floats) -> Rows:
        directions = self._directions(units, levels, costs)
        if not (found := directions.any(axis=1)).any():
            return Rows.stack()
        units, levels, costs, directions = units[found], levels[found], costs[found], directions[found]
        sizes = np.abs(directions[:, :-1])
        thinned = directions.copy()
        thinned[:, :-1][sizes < PARAMETERS.sparsity * sizes.max(axis=1, keepdims=True)] = 0
        directions[:, :-1][sizes < 1e-6 * sizes.max(axis=1, keepdims=True)] = 0
        (*full, violation), (*thin, thin_violation) = (
            self._cuts(units, levels, costs, each) for each in (directions, thinned)
        )
        use_thin = thin_violation > 0.7 * violation
        for chosen, other in zip(full, thin, strict=True):
            chosen[use_thin] = other[use_thin]
        violated = np.where(use_thin, thin_violation, violation) > self._least / 2
        prices, weights, values = (array[violated] for array in full)
        return self._rows(units[violated], prices, weights, values)

    def _prices(self, units: Ints, directions: Floats, cost_weights: Floats) -> Floats:
        """The prices at which the program minimises along directions in the scaled coordinates."""
        scale = self._scale[units]
        by_slot = directions[:, :-1].reshape(len(units), -1, scale.shape[-1]) / scale
        return -by_slot * (self._cost_scale[units] / cost_weights)[:, None, None]

    def _directions(self, units: Ints, levels: Floats, costs: Floats) -> Floats:
        """[unit, slot or cost]: the deepest separating direction that was found, or zeros.

        Coordinates are scaled, and count from the unit's point. Each pass takes one vertex of each unit.
        """
        coordinates = levels[0].size + 1
        simplices = Simplices.empty(len(units), min(coordinates + 2, PARAMETERS.most_vertices), coordinates)
        towards_rounded = np.zeros(levels.shape)
        towards_rounded[..., ON] = 0.5 - levels[..., ON]
        nearest = np.column_stack([towards_rounded.reshape(len(units), -1), np.full(len(units), 1e-3)])
        best, depth = np.zeros(nearest.shape), np.full(len(units), self._least)
        active, oracle = np.arange(len(units)), None
        for _ in range(self._iterations):
            own = units[active]
            oracle = oracle or self._subproblem.restricted_to(self._subproblem.fleet.take(own))
            direction = nearest[active] / np.linalg.norm(nearest[active], axis=1, keepdims=True)
            prices = self._prices(own, direction, np.maximum(direction[:, -1], 1e-6))
            values, schedules = oracle.solve(prices)
            extra_cost = values + np.einsum("gtk,gtk->g", schedules, prices) - costs[active]
            # A higher cost stays within the hull, so the vertex may be raised to the point's own.
            extra_cost = np.where(direction[:, -1] < 0, extra_cost.clip(0), extra_cost)
            moves = ((schedules - levels[active]) / self._scale[own]).reshape(len(own), -1)
            vertices = np.column_stack([moves, np.nan_to_num(extra_cost / self._cost_scale[own], posinf=0)])

            direction[:, -1] = direction[:, -1].clip(0)
            violation = np.einsum("gc,gc->g", direction, vertices)
            deeper = violation > depth[active]
            best[active[deeper]], depth[active[deeper]] = direction[deeper], violation[deeper]
            add_vertices(simplices, active, vertices, nearest)
            distance = np.linalg.norm(nearest[active], axis=1)
            enough = np.where(best[active].any(axis=1), depth[active] / PARAMETERS.depth, self._least)
            if not (going_on := (distance > enough) & np.isfinite(values)).all():
                active, oracle = active[going_on], None
            if not len(active):
                break
        return best

    def _cuts(self, units: Ints, levels: Floats, costs: Floats, directions: Floats) -> tuple[Floats, ...]:
        """The prices, weight and value of rows weight × cost - prices·z >= value, and the violation."""
        with_cost = directions[:, -1] > PARAMETERS.least_cost_weight
        cost_weights = np.where(with_cost, directions[:, -1], 1.0)
        prices, values = self._prices(units, directions, cost_weights), np.empty(len(units))
        for chosen, fleet in ((with_cost, self._subproblem.fleet), (~with_cost, self._costless)):
            if chosen.any():
                values[chosen] = self._subproblem.restricted_to(fleet.take(units[chosen])).solve(
                    prices[chosen]
                )[0]
        excess = values + np.einsum("gtk,gtk->g", prices, levels) - np.where(with_cost, costs, 0)
        to_distance = cost_weights / self._cost_scale[units]
        factor = to_distance * self._size[units]
        return (
            prices * factor[:, None, None],
            np.where(with_cost, factor, 0),
            values * factor,
            excess * to_distance,
        )

    def _rows(self, units: Ints, prices: Floats, weights: Floats, values: Floats) -> Rows:
        """A unit that has no schedule at all gets no row: the model's own rows say so."""
        known = np.isfinite(values)
        units, prices, weights, values = units[known], prices[known], weights[known], values[known]
        slots, row = self._linking.shape[0] // len(self._size), np.arange(len(units))
        places = np.repeat(row, slots), (units[:, None] * slots + np.arange(slots)).ravel()
        revenue = (
            sparse.csr_array((prices.ravel(), places), (len(units), self._linking.shape[0])) @ self._linking
        )
        cost = sparse.csr_array((weights, (row, units)), (len(units), len(self._size))) @ self._cost
        margin = SAFETY * (np.abs(values) + (np.abs(prices) * self._scale[units]).sum(axis=(1, 2)))
        return Rows.of(cost - revenue, (values - margin) * self._subproblem.count[units], np.inf)
