"""Check a result, with or without scenarios."""

from uccuts.problem import Instance, Result
from uccuts.problem.actual import as_lived
from uccuts.problem.decisions import schedule_of
from uccuts.verify.scenarios import check_scenarios
from uccuts.verify.statements import check_stated
from uccuts.verify.verifier import Verdict


def check(instance: Instance, result: Result) -> Verdict:
    """Check a result's schedule, and the objective, bound and storage levels that it states.

    With scenarios, it checks the shared commitment and each one's schedule, and returns expected values.
    A simulation's actual data may be given as it was to `simulate`, but for the breakdowns that were drawn.
    Raises InputError if the result has no schedule, or one with other names or periods than the instance's.
    """
    instance = as_lived(instance, result)
    if instance.scenarios or result.scenarios:
        return check_scenarios(instance, result)
    return check_stated(instance, result, schedule_of(result, instance))
