"""Reduced-cost fixing. If L is the Lagrangian bound and a decision has the reduced cost d, every schedule
with that decision costs at least L + d. So a decision with L + d above the cutoff can be ruled out.
"""

from dataclasses import replace

from uccuts.components.thermal.program.paths import IF_OFF, IF_ON, IF_START, IF_STOP
from uccuts.decomposition.solution import LagrangianSolution
from uccuts.formulation import Fleet
from uccuts.search.control.state import SearchState
from uccuts.search.parameters import PROOF


def reduced_cost_fixing(fleet: Fleet, solution: LagrangianSolution, cutoff: float) -> Fleet:
    """A fleet with fewer choices that keeps every schedule which costs at most the cutoff."""
    barred = solution.reduced_costs > cutoff - solution.bound + 1e-9 * abs(solution.bound)
    must_off = fleet.must_off | barred[..., IF_ON]
    must_on = fleet.must_on | barred[..., IF_OFF]
    fleet = replace(fleet, must_off=must_off, must_on=must_on)
    return fleet.barring(barred[..., IF_START], barred[..., IF_STOP])


def outdated(state: SearchState, solution: LagrangianSolution, cutoff: float) -> bool:
    """Whether the incumbent has improved so much since this cutoff that far more could be fixed now."""
    return state.target - solution.bound < PROOF.restart * (cutoff - solution.bound)
