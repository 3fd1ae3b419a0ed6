"""Restricted problems: small ones within the whole, chosen by what the Lagrangian solution says."""

from dataclasses import dataclass, replace

import numpy as np

from uccuts.components.thermal.program.paths import IF_OFF, IF_ON
from uccuts.decomposition.solution import LagrangianSolution
from uccuts.formulation import Fleet, Formulation, general
from uccuts.linear import Bools, Floats
from uccuts.search.branch_and_cut import Task, branch_and_cut
from uccuts.search.control.job import Job
from uccuts.search.parameters import INITIAL
from uccuts.search.rounding import widened


@dataclass(frozen=True)
class RestrictedProblem:
    """A fleet with fewer choices or higher costs. It may lack the optimum, so no bound may rest on it."""

    fleet: Fleet

    @classmethod
    def around(cls, fleet: Fleet, fractional: Floats, free: Bools | bool = False) -> "RestrictedProblem":
        """Fix a commitment where it is all on or all off, but not in the `free` cells or beside fractions."""
        all_off, all_on = fractional < 1e-6, fractional > fleet.count[:, None] - 1e-6
        held = ~(widened(~all_off & ~all_on) | free)
        must_off, must_on = fleet.must_off | (held & all_off), fleet.must_on | (held & all_on)
        return cls(replace(fleet, must_off=must_off, must_on=must_on))

    def with_output_bands(self, solution: LagrangianSolution, *also: Floats) -> "RestrictedProblem":
        """Keep each unit whose commitment is fixed to the outputs that it would choose near its prices.

        The bands `also` take in those outputs. Most units are left no choice at all. Where the program knows
        too little of a unit's limits on output, a band might hold no valid output, so it gets none.
        """
        fleet = self.fleet
        chosen = [solution.outputs(fleet, side * INITIAL.price_band) for side in (-1, 0, 1)]
        outputs = np.nan_to_num([*also, *chosen])
        banded = fleet.fixed[:, None] & fleet.must_on
        if fleet.zones:
            banded &= ~fleet.zones.present[:, None]
        if fleet.modes:
            changes = (fleet.may_start | fleet.may_stop).any(axis=1)
            banded &= ~(changes & (fleet.modes.size > 1))[:, None]
        return RestrictedProblem(fleet.confined(banded, outputs.min(axis=0), outputs.max(axis=0)))

    def with_outputs_fixed(self, where: Bools, output: Floats) -> "RestrictedProblem":
        return RestrictedProblem(self.fleet.confined(where & self.fleet.must_on, output, output))

    def with_coarse_costs(self, exact_near: Floats | None = None) -> "RestrictedProblem":
        """Replace nearly straight costs by a few chords. See `Fleet.coarse`."""
        return RestrictedProblem(self.fleet.coarse(exact_near))

    def model(
        self, job: Job, solution: LagrangianSolution | None = None, counted: bool = False
    ) -> Formulation:
        """With the solution's cuts and, if it is `counted`, with counts of similar units to branch on."""
        formulation = job.counted_model(self.fleet) if counted else general(job.system, self.fleet)
        return solution.tightened(formulation) if solution else formulation


def solve_sub_mip(job: Job, formulation: Formulation) -> None:
    """Look for a better schedule in the model of a restricted problem."""
    task = Task(gap=job.state.gap / 10, cutoff=job.state.to_beat)
    branch_and_cut(job.emphasising("solutions"), formulation, task)


def switching_costs(solution: LagrangianSolution) -> Floats:
    """[group, period]: the reduced cost of going against the subproblem's choice of on or off."""
    return solution.reduced_costs[..., [IF_ON, IF_OFF]].max(axis=-1)


def lowest(scores: Floats, cells: int) -> Bools:
    """So many cells with the lowest finite scores."""
    chosen = np.zeros(scores.size, bool)
    chosen[np.argsort(scores, axis=None, kind="stable")[:cells]] = True
    return chosen.reshape(scores.shape) & np.isfinite(scores)
