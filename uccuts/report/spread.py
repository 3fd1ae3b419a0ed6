"""How a result's scenarios differ, for the summary and the page alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from uccuts.problem import Instance, Result
from uccuts.problem.scenario import probabilities
from uccuts.records.fields import Floats
from uccuts.report.wording import Fact, counted, money, percent

TAIL = 0.05  # the probability on either side of the range that is called likely
FEW = 20  # scenarios, below which no tail of equally likely ones is left out
_SHED = 1e-6  # MW; less is a solver's rounding
_DRAWN = {  # the fields that the page draws from the instance
    "units": ("min_output", "max_output"),
    "renewables": ("max_output",),
    "lines": ("limit",),
    "constraints": ("min", "max"),
}


def column(result: Result, key: str) -> Floats:
    """Each scenario's `probability` or `cost`."""
    return np.array([own[key] for own in result.scenarios.values()], float)


def likely_range(values: Floats, weights: Floats) -> Floats:
    """The two ends, along the first axis, beyond each of which lies a probability of at most TAIL."""
    order = np.argsort(values, axis=0)
    below = np.cumsum(weights[order], axis=0) / weights.sum()
    rounding = 1e-9
    ends = np.array(
        [np.argmax(below > TAIL + rounding, axis=0), np.argmax(below >= 1 - TAIL - rounding, axis=0)]
    )
    return np.take_along_axis(np.take_along_axis(values, order, axis=0), ends, axis=0)


def facts(result: Result) -> Iterator[Fact]:
    """The summary's lines on the spread of cost, and on the worth of planning for every scenario."""
    if not result.scenarios:
        return
    names, costs, weights = list(result.scenarios), column(result, "cost"), column(result, "probability")
    if len(names) > 1:
        least, most = (f"{money(costs[k])} in {names[k]!r}" for k in (costs.argmin(), costs.argmax()))
        yield "Scenarios", f"{len(names):,}, which cost from {least} to {most}"
        deviation = float(np.sqrt(weights @ (costs - weights @ costs) ** 2))
        low, high = likely_range(costs, weights).tolist()
        likely = f"; {1 - 2 * TAIL:.0%} lies from {money(low)} to {money(high)}" if len(names) >= FEW else ""
        yield "Spread", f"a standard deviation of {money(deviation)}{likely}"
    if result.mean_plan_cost is not None and result.objective is not None:
        extra = result.mean_plan_cost - result.objective
        share = percent(abs(extra) / max(1.0, abs(result.objective)))
        words = f"{money(abs(extra))} ({share}) {'more' if extra > 0 else 'less'}"
        compared = "the same" if abs(extra) < 0.005 else words
        yield (
            "Mean plan",
            f"committing for the scenarios' mean would cost {money(result.mean_plan_cost)}: {compared}",
        )


def shedding(result: Result) -> Iterator[Fact]:
    """The summary's line on how likely it is that any load is shed."""
    shedders = [
        own["probability"]
        for own in result.scenarios.values()
        if any(max(series, default=0) > _SHED for series in own.get("shed", {}).values())
    ]
    if shedders:
        share = f"{len(shedders):,} of {counted(len(result.scenarios), 'scenario')}"
        yield "Loss of load", f"in {share}, with a probability of {percent(sum(shedders))}"


def against_the_mean(result: Result) -> Result:
    """The result with expected demand and limits in its instance, to draw its expected dispatch against."""
    if (instance := result.instance) is None or not instance.scenarios:
        return result
    changes: dict[str, Any] = {"demand": _mean_demand(instance)}
    for group in _DRAWN:
        changes[group] = tuple(_mean_part(instance, group, part) for part in getattr(instance, group))
    return replace(result, instance=instance.model_copy(update=changes))


def _mean_demand(instance: Instance) -> Any:
    demands: list[Any] = [scenario.demand or instance.demand for scenario in instance.scenarios]
    if not instance.buses:
        return _mean(instance, demands)
    nothing = (0.0,) * instance.periods
    return {bus: _mean(instance, [own.get(bus, nothing) for own in demands]) for bus in instance.buses}


def _mean_part(instance: Instance, group: str, part: Any) -> Any:
    given: list[Mapping[str, Any]] = [
        (getattr(each, group) or {}).get(part.name, {}) for each in instance.scenarios
    ]
    means = {}
    for field in _DRAWN[group]:
        if any(field in own for own in given):
            values = [own.get(field, getattr(part, field)) for own in given]
            means[field] = None if None in values else _mean(instance, values)
    return part.model_copy(update=means)


def _mean(instance: Instance, values: Sequence[Any]) -> Any:
    mean = probabilities(instance) @ np.array(np.broadcast_arrays(*values), float)
    return tuple(mean.tolist()) if mean.ndim else float(mean)
