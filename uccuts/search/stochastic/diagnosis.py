"""Why no commitment serves all scenarios, in the user's terms."""

from contextlib import suppress

from uccuts.problem import Instance
from uccuts.problem.stages import Stages
from uccuts.search.diagnosis import least_violation, quick_reason, variants
from uccuts.search.diagnosis.trials import Trials, Undecided
from uccuts.solvers.base import Settings, Solver

MOST_QUICK = 200  # scenarios that are looked at before the search; the master refutes any others


def quick_scenario_reason(instance: Instance, most: int = MOST_QUICK) -> str | None:
    stages = Stages(instance)
    if reason := quick_reason(stages.first_stage):
        return reason
    for number, scenario in enumerate(instance.scenarios[:most]):
        if reason := quick_reason(stages.second_stage(number)):
            return f"scenario {scenario.name!r}: {reason}"
    return None


def scenario_violation(instance: Instance, solver: Solver, settings: Settings) -> str:
    """For an instance that is known to be infeasible. It says less if time runs out."""
    if reason := quick_scenario_reason(instance, len(instance.scenarios)):
        return reason
    stages, trials = Stages(instance), Trials(solver, settings)
    with suppress(Undecided):
        for number, scenario in enumerate(instance.scenarios):
            own = stages.second_stage(number)
            if not trials.feasible(variants.without_costs(own)):
                return f"scenario {scenario.name!r}: {least_violation(own, solver, settings)}"
        return (
            "each scenario has a schedule of its own, but no one commitment serves them all: "
            "a shed_penalty, or units with fast_start, may leave one"
        )
    return "no one commitment serves all scenarios"
