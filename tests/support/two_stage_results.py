"""Results with scenarios that no solver of ours has made."""

import json
from pathlib import Path

import numpy as np

from tests.support.two_stage_milp import two_stage_solution
from uccuts import Instance, Result
from uccuts.formats.native import instance_from_document
from uccuts.problem.decisions import result_fields
from uccuts.problem.outcomes import outcome, two_stage_fields
from uccuts.problem.stages import Stages

WORKED = json.loads(Path(__file__).with_name("scenarios.json").read_text())


def worked(number):
    return instance_from_document(WORKED[number]["instance"])


def milp_result(instance):
    """The two-stage MILP's answer, with its own costs, or None if it has none."""
    solution = two_stage_solution(instance)
    if solution is None:
        return None
    stages, outcomes = Stages(instance), []
    for number, own in enumerate(solution.scenarios):
        cost, schedule = own.cost, own.schedule
        plain = stages.second_stage(number, solution.committed)
        fields = result_fields(plain, schedule)
        fields["shed"] = dict(zip(plain.buses or ["system"], schedule.shed.tolist(), strict=True))
        outcomes.append(outcome(float(stages.probabilities[number]), cost, fields))
    fields = two_stage_fields(stages, solution.committed, outcomes)
    return Result(status="optimal", objective=solution.cost, bound=solution.cost, instance=instance, **fields)


def large_result(scenarios, units=85, periods=48, names="case {}"):
    """A valid result in which every output and reserve takes all of a float's digits.

    Every tenth scenario sheds 5 MW in the first period.
    """
    rng = np.random.default_rng(0)
    fleet = [{"name": f"g{g}", "min_output": 10, "max_output": 100, "linear_cost": 20} for g in range(units)]
    cases, outcomes = [], []
    for number in range(scenarios):
        output, held = rng.uniform(10, 90, (units, periods)), rng.uniform(1, 10, (units, periods))
        wind, shed = rng.uniform(0, 50, periods), np.zeros(periods)
        shed[0] = 0 if number % 10 else 5
        cases.append(
            {
                "name": names.format(number),
                "demand": output.sum(axis=0) + wind + shed,
                "renewables": {"wind": {"max_output": wind}},
            }
        )
        costs = {"production": 20 * float(output.sum()), "shedding": 1000 * float(shed.sum())}
        fields = {
            "costs": costs,
            "units": {
                f"g{g}": {
                    "on": [1] * periods,
                    "output": output[g].tolist(),
                    "reserve": {"up": held[g].tolist()},
                }
                for g in range(units)
            },
            "renewables": {"wind": wind.tolist()},
            "shed": {"system": shed.tolist()} if shed.any() else {},
            "prices": np.where(shed, 1000, rng.uniform(15, 40, periods)).tolist(),
        }
        outcomes.append(outcome(1 / scenarios, sum(costs.values()), fields))
    instance = Instance(
        demand=[1] * periods,
        units=fleet,
        renewables=[{"name": "wind", "max_output": 0}],
        reserves=[{"name": "up", "amount": 1}],
        shed_penalty=1000,
        scenarios=cases,
    )
    fields = two_stage_fields(Stages(instance), np.ones((units, periods), bool), outcomes)
    cost = sum(fields["costs"].values())
    return Result(status="optimal", objective=cost, mean_plan_cost=1.25 * cost, instance=instance, **fields)
