"""What the search takes from the Lagrangian dual."""

from dataclasses import dataclass

import numpy as np

from uccuts.components.subproblem import INJECTION, ON
from uccuts.decomposition.generation import ColumnGeneration
from uccuts.decomposition.parameters import BARRIER
from uccuts.decomposition.transfer import with_cuts_from
from uccuts.formulation import Fleet, Formulation
from uccuts.linear import Floats


@dataclass(frozen=True)
class LagrangianSolution:
    """The best multipliers, and what they say about one unit of each thermal group."""

    bound: float
    # [group, period, paths.IF_ON...]: a schedule with that decision costs at least the bound plus this.
    reduced_costs: Floats
    fractional: Floats  # [group, period]: how many units the master has on
    prices: Floats  # [group, period, linking variable]
    converged: bool  # if not, the rest is valid but says little
    has_cuts: bool  # whether cuts were looked for
    work: float  # that it took
    generation: ColumnGeneration  # to be forked, and never changed

    @classmethod
    def of(
        cls, generation: ColumnGeneration, converged: bool, has_cuts: bool, work: float
    ) -> "LagrangianSolution":
        dual, best, fractional = generation.dual, generation.best, generation.fractional
        prices = dual.thermal_prices(best)
        units = dual.thermal.solution(prices, with_reduced_costs=True)
        nearly_whole = np.abs(fractional - fractional.round()) < BARRIER.least_share
        fractional = np.where(nearly_whole, fractional.round(), fractional)
        return cls(best.bound, units.reduced_costs, fractional, prices, converged, has_cuts, work, generation)

    def outputs(self, fleet: Fleet, price_change: float = 0.0) -> Floats:
        """What each unit of a restricted fleet would give at its prices, and NaN where it would be off.

        The price of energy moves by the share `price_change` of its mean.
        """
        thermal = self.generation.dual.thermal
        prices = self.prices[thermal.fleet.group_of[fleet.firsts]]
        prices[..., INJECTION] += price_change * np.abs(prices[..., INJECTION]).mean()
        schedules = thermal.restricted_to(fleet).solution(prices).schedules
        return np.where(schedules[..., ON] > 0, schedules[..., INJECTION], np.nan)

    def tightened(self, formulation: Formulation) -> Formulation:
        """With the cuts that have a multiplier. Its groups are those of the dual, or parts of them."""
        best, source = self.generation.best, self.generation.dual.formulation
        of_cuts = best.duals[len(source.model.rows) :][: len(best.cuts)]
        binding = np.abs(of_cuts) > 1e-3 * self.generation.typical
        return with_cuts_from(source, best.cuts.take(binding), formulation) if binding.any() else formulation
