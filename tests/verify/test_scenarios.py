import copy
from dataclasses import replace

import numpy as np
import pytest

import uccuts
from tests.support.milp_states import MilpStates
from tests.support.plain_lp import PlainLp
from tests.support.random_instances import Dice
from tests.support.scenario_instances import with_scenarios
from tests.support.two_stage_results import WORKED, large_result, milp_result, worked
from uccuts import InputError, Instance, Result
from uccuts.problem.outcomes import scenario_result
from uccuts.problem.stages import Stages
from uccuts.verify.scenarios import check_commitment

SHARED, FAST, OUTAGE = range(3)


def violations(result):
    return uccuts.check(result.instance, result).violations


@pytest.mark.parametrize("number", range(len(WORKED)))
def test_the_worked_cases_pass_at_their_cost(number):
    result = milp_result(worked(number))
    verdict = uccuts.check(result.instance, result)
    assert (verdict.violations, verdict.cost) == ([], pytest.approx(WORKED[number]["cost"]))


@pytest.mark.parametrize("seed", range(3, 11))
def test_the_two_stage_milps_answer_passes_at_its_cost(seed):
    assert violations(milp_result(with_scenarios(seed))) == []


def test_a_commitment_passes_just_where_the_milp_allows_it():
    verdicts = set()
    for seed in range(120):
        dice = Dice(seed)
        unit = {"name": "g", "min_output": 1, "max_output": 2}
        unit |= dice.some(0.5, min_up=3, min_down=2, initial_status=dice.choice((-1, 1, 4)))
        unit |= dice.some(0.2, must_run=True, commitment=dice.choices((None, None, True, False), k=4))
        available = np.array([dice.choices((0, 2), k=4) for _ in range(2)])
        cases = [{"name": k, "units": {"g": {"available": row}}} for k, row in enumerate(available)]
        instance = Instance(demand=[0] * 4, units=[unit], scenarios=cases)
        on, lp = dice.choices((0, 1), k=4), PlainLp()
        states = MilpStates(lp, instance.units[0], 4)
        states.obey(set(np.flatnonzero(~available.any(axis=0))), has_available=True)
        for t, state in enumerate(on):
            lp.row({states.on[t]: 1}, state, state)
        allowed = lp.solve() is not None
        assert (check_commitment(Stages(instance), np.array([on], bool)) == []) == allowed, seed
        verdicts.add(allowed)
    assert verdicts == {True, False}


def test_minimum_times_bind_the_shared_commitment():
    stages = Stages(worked(OUTAGE))
    assert check_commitment(stages, np.array([[1, 0, 1], [1, 1, 1]], bool)) == [
        "the shared commitment: unit 'unit', period 3: starts after 1 period(s) off, but min_down is 3"
    ]


def test_a_unit_that_is_no_fast_starter_cannot_differ_between_scenarios():
    result = replace(milp_result(worked(FAST)), instance=worked(SHARED))
    idle = "is off, but the shared commitment has it on, and it is not forced off"
    assert f"scenario 'low': unit 'unit', period 1: {idle}" in violations(result)
    result.units["unit"]["on"] = [0]
    stray = "is on, but the shared commitment has it off"
    assert f"scenario 'high': unit 'unit', period 1: {stray}" in violations(result)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("scenarios", "low", "cost"), 7, "scenario 'low': the stated cost 7 is not the schedule's cost 500"),
        (
            ("scenarios", "low", "probability"),
            0.5,
            "'low': the stated probability 0.5 is not the instance's 0.25",
        ),
        (
            ("scenarios", "high", "units", "unit", "output"),
            [101],
            "'high': unit 'unit', period 1: output 101",
        ),
        (("units", "unit", "output"), [80], "period 1: the stated output 80 is not the expected output 60"),
        (("units", "unit", "on"), [0], "period 1: is stated to be off, but runs in some scenario"),
        (("objective",), 700, "the stated objective 700 is not the expected cost 725"),
        (("bound",), 726, "the stated bound 726 is above the expected cost 725"),
    ],
)
def test_each_misstatement_is_found(path, value, message):
    fields = place = copy.deepcopy(vars(milp_result(worked(FAST))))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    assert message in violations(Result(**fields))[0]


def test_faults_in_many_scenarios_give_few_messages():
    result = large_result(80, units=2, periods=2)
    assert violations(result) == []
    for own in result.scenarios.values():
        own["cost"] = 0
    assert violations(result)[50:] == ["and rules are broken in 30 more of the scenarios"]


def test_the_result_must_have_the_instances_scenarios():
    result = milp_result(worked(SHARED))
    instance, low = result.instance, scenario_result(result, "low")
    for against, given, message in (
        (instance, low, "the instance has scenarios, but the result has none"),
        (low.instance, result, "the result has scenarios, but the instance has none"),
        (instance, Result(status="infeasible"), "holds no schedule"),
        (instance, replace(result, scenarios={"low": result.scenarios["low"]}), "'high' is missing"),
        (instance, replace(result, scenarios=result.scenarios | {"lo": {}}), "the instance has no 'lo'"),
        (instance, replace(result, scenarios=result.scenarios | {"low": {}}), "'low': it holds no schedule"),
    ):
        with pytest.raises(InputError, match=message):
            uccuts.check(against, given)
