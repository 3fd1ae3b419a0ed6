"""Between a result with scenarios and the ordinary results that it holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from uccuts.errors import InputError
from uccuts.problem.result import BY_SCENARIO, Result
from uccuts.problem.scenario import realised
from uccuts.problem.stages import Stages
from uccuts.records.fields import Bools, Floats


def outcome(probability: float, cost: float, fields: dict[str, Any]) -> dict[str, Any]:
    """One entry of `Result.scenarios`, from the arguments of an ordinary Result."""
    own = {name: fields[name] for name in BY_SCENARIO if fields.get(name)}
    return {"probability": probability, "cost": cost, **own, **fields.get("_further", {})}


def two_stage_fields(stages: Stages, committed: Bools, outcomes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The arguments of the whole's Result. A fast starter counts as on where it runs in any scenario."""
    instance, fields = stages.instance, {}
    for name in BY_SCENARIO:
        values = [each.get(name) for each in outcomes]
        is_complete = not name.endswith("prices") or all(value is not None for value in values)
        if is_complete and (expected := _expected(values, stages.probabilities)) is not None:
            fields[name] = expected
    for name, shared, on in zip(instance.unit_names, stages.is_shared, committed, strict=True):
        states = on if shared else np.any([each["units"][name]["on"] for each in outcomes], axis=0)
        fields["units"][name]["on"] = states.astype(int).tolist()
    names = (scenario.name for scenario in instance.scenarios)
    return fields | {"scenarios": dict(zip(names, outcomes, strict=True))}


def _expected(values: Sequence[Any], probabilities: Floats) -> Any:
    """Of numbers, series or tables of them. What a scenario leaves out is 0 there."""
    present = [k for k, value in enumerate(values) if value is not None]
    if not present:
        return None
    if isinstance(values[present[0]], dict):
        keys = dict.fromkeys(key for k in present for key in values[k])
        return {key: _expected([(value or {}).get(key) for value in values], probabilities) for key in keys}
    return (probabilities[present] @ np.array([values[k] for k in present], float)).tolist()


def scenario_result(result: Result, name: str) -> Result:
    """One scenario's decisions and prices as an ordinary result, whose instance is that scenario's."""
    if name not in result.scenarios:
        raise InputError(f"the result has no scenario {name!r}")
    own, instance = dict(result.scenarios[name]), None
    for scenario in result.instance.scenarios if result.instance else ():
        if result.instance and scenario.name == name:
            instance = realised(result.instance, scenario)
    own.pop("probability", None)
    cost, fields = own.pop("cost", None), {key: own.pop(key) for key in BY_SCENARIO if key in own}
    return Result(status="feasible", objective=cost, instance=instance, **fields, _further=own)
