"""What happens, as against what was forecast: a second instance with the same parts and other series."""

from uccuts.problem.actual.breakdowns import with_breakdowns
from uccuts.problem.actual.matching import matched, split_alike, without_scenarios
from uccuts.problem.instance import Instance
from uccuts.problem.result import Result

__all__ = ["as_lived", "matched", "split_alike", "what_happens", "with_breakdowns", "without_scenarios"]


def what_happens(forecast: Instance, actual: Instance | None, outage_seed: int | None) -> Instance:
    """The actual data, or else the forecast's own. With a seed, it has the breakdowns drawn from that."""
    plain = without_scenarios(actual or forecast)
    return plain if outage_seed is None else with_breakdowns(plain, outage_seed)


def as_lived(instance: Instance, result: Result) -> Instance:
    """The instance as a simulation takes it for its actual data, if the result is of such a one."""
    if "actual" not in result.options:
        return instance
    if result.instance and instance.step_minutes < result.instance.step_minutes:
        return matched(result.instance, instance)[1]
    return without_scenarios(instance)
