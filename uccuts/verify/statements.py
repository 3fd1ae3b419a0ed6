"""Check what a result states against what its schedule comes to."""

from dataclasses import replace

import numpy as np

from uccuts.errors import InputError
from uccuts.problem import Instance, Result, Schedule
from uccuts.records.fields import Floats
from uccuts.verify.findings import RELATIVE_TOLERANCE, SYSTEM_TOLERANCE, Findings
from uccuts.verify.verifier import Verdict, check_schedule

COST_TOLERANCE = 1e-6  # relative, between a stated figure and the schedule's cost


def check_stated(
    instance: Instance, result: Result, schedule: Schedule, figure: str = "objective"
) -> Verdict:
    """The verdict on the result's schedule, with what it misstates. `figure` is what it calls its cost."""
    verdict = check_schedule(instance, schedule)
    misstated = misstated_costs(result, verdict.cost, figure)
    misstated += misstated_levels(instance, result, verdict.levels)
    return replace(verdict, violations=verdict.violations + misstated)


def misstated_costs(
    result: Result, cost: float, figure: str = "objective", truth: str = "the schedule's cost"
) -> list[str]:
    slack, messages = COST_TOLERANCE * max(1.0, abs(cost)), []
    if result.objective is not None and not abs(result.objective - cost) <= slack:
        messages.append(f"the stated {figure} {result.objective:.10g} is not {truth} {cost:.10g}")
    if result.bound is not None and not result.bound <= cost + slack:
        messages.append(f"the stated bound {result.bound:.10g} is above {truth} {cost:.10g}")
    return messages


def misstated_levels(instance: Instance, result: Result, levels: Floats) -> list[str]:
    """These matter because the next day begins from them."""
    found = Findings()
    for store, level in zip(instance.storage, levels, strict=True):
        place = f"storage {store.name!r}"
        if store.name not in result.storage or (stated := result.storage[store.name].get("level")) is None:
            continue
        if len(stated) != len(level):
            raise InputError(
                f"{place}: level has {len(stated)} values, but the instance has {len(level)} periods"
            )
        wrong = ~np.isclose(stated, level, rtol=RELATIVE_TOLERANCE, atol=SYSTEM_TOLERANCE)
        found.add([place], wrong[None], "the stated level {} is not the schedule's {}", stated, level)
    return found.listed()
