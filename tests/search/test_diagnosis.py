import time

import pytest

import uccuts
from tests.support import oracle, random_instances
from tests.support.solving import installed
from uccuts import solve, solvers
from uccuts.problem import Instance
from uccuts.search.diagnosis import least_violation, quick_reason
from uccuts.solvers.base import Settings

STORE = {"name": "s", "max_level": 50, "max_charge": 10, "max_discharge": 10}
BACKUP = {"name": "backup", "min_output": 0, "max_output": 500}


def case(demand, unit=None, others=(), **parts):
    return Instance(
        demand=demand,
        units=[{"name": "g", "min_output": 10, "max_output": 100} | (unit or {}), *others],
        **parts,
    )


def line(name, **fields):
    return {"name": name, "from": "a", "to": "b", "reactance": 1} | fields


def spin(amount):
    return [{"name": "spin", "amount": amount}]


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (case([50, 150, 160]), ["period 2: 50 MW short", "(and 1 more like it)"]),
        (case([50, 4], {"must_run": True}), ["period 2: 6 MW in surplus"]),
        (case([50], {"initial_status": -1, "min_down": 2}), ["period 1: 50 MW short"]),
        (case([50], {"initial_status": -1, "startup_ramp": 5}), ["period 1: 50 MW short"]),
        (case([95], reserve_factor=0.2), ["period 1: 14 MW short", "reserve_factor"]),
        (case([80], reserves=spin(30)), ["reserve 'spin', period 1: 10 MW short"]),
        (case([50], {"reserves": []}, reserves=spin(30)), ["reserve 'spin', period 1: 30 MW short"]),
        (case({"a": [50], "b": [5]}, {"bus": "a"}), ["island of bus 'b', period 1: 5 MW short"]),
        (
            case([50], {"must_run": True, "initial_status": -1, "min_down": 3}),
            ["unit 'g'", "must_run", "initial_status -1 with min_down 3"],
        ),
        (
            case([0, 0], {"commitment": [None, False], "initial_status": 1, "min_up": 3}),
            ["unit 'g', period 2", "commitment", "min_up 3"],
        ),
    ],
)
def test_a_plain_cause_needs_no_solver(instance, words):
    reason = quick_reason(instance)
    assert all(word in reason for word in words), reason


@pytest.mark.parametrize(
    "instance",
    [
        case([150], shed_penalty=9),
        case([105], storage=[STORE | {"initial_level": 20}]),
        case([5], {"must_run": True}, price_sensitive_loads=[{"name": "p", "demand": 5, "revenue": 0}]),
        case([100], reserves=[{"name": "spin", "amount": 30, "shortfall_penalty": 0}]),
        case([50], {"startup_ramp": 5}),
        case([100.000001]),
    ],
)
def test_every_way_out_is_allowed_for(instance):
    assert quick_reason(instance) is None


def test_a_quick_reason_is_never_given_for_a_feasible_instance():
    doomed = [each for each in map(random_instances.general, range(150)) if quick_reason(each)]
    assert len(doomed) > 5
    assert [each.name for each in doomed if oracle.optimum(each)] == []


@pytest.mark.parametrize("solver", ["highs", "scip", "cplex"])
@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (case([5]), ["period 1: 5 MW", "min_output of unit 'g'"]),
        (
            case([60], {"ramp": 20, "initial_status": 1, "initial_output": 30}),
            ["period 1: 10 MW short", "ramp of unit 'g'"],
        ),
        (case([0, 60], {"startup_ramp": 55}), ["period 2: 5 MW short", "startup_ramp of unit 'g'"]),
        (case([50, 0, 50], {"min_down": 2}), ["period 2: 10 MW in surplus", "min_down of unit 'g'"]),
        (
            case([30, 45], {"ramp_up": 20}, reserves=spin([0, 6])),
            ["reserve 'spin', period 2: 1 MW short", "ramp_up of unit 'g'"],
        ),
        (
            case([100], storage=[STORE | {"min_final_level": 4}]),
            ["4 MW short", "min_final_level of storage 's'"],
        ),
        (
            case({"b": [50]}, {"bus": "a"}, lines=[line("thin", limit=20), line("thick", limit=90)]),
            ["bus 'b', period 1: 10 MW short", "without the limit of line 'thin'"],
        ),
        (
            case({"b": [50]}, {"bus": "a"}, lines=[line("x", limit=40), line("y", contingency=True)]),
            ["10 MW short", "contingency of line 'y'"],
        ),
        (
            case([5], others=[BACKUP | {"max_output": 5}], reserve_factor=1),
            ["5 MW in surplus", "without reserve_factor"],
        ),
        (
            case([50] * 3, {"commitment": [False, True, False], "min_up": 2, "ramp": 5}, [BACKUP]),
            ["unit 'g': these cannot all hold: min_up 2, commitment"],
        ),
        (
            case(
                [50],
                {"must_run": True, "initial_status": -1, "max_output": 20, "ramp": 0, "startup_ramp": 5},
                [BACKUP],
            ),
            ["unit 'g'", "startup_ramp 5", "min_output 10"],
        ),
        (
            case([50] * 2, storage=[STORE | {"min_final_level": 30}]),
            ["storage 's': these cannot all hold: min_final_level 30, max_charge 10"],
        ),
        (
            case(
                [50] * 3,
                {"commitment": [True, False, None], "min_down": 2},
                [BACKUP | {"max_output": 60}],
                reserve_factor=[0, 0, 1],
            ),
            ["reserve_factor", "min_down of unit 'g'"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::uccuts.errors.InputWarning")
def test_an_infeasible_solve_says_what_is_missed_and_what_binds(instance, words, solver):
    result = uccuts.solve(instance, solver=installed(solver), threads=1)
    assert result.status == "infeasible"
    assert all(word in result.reason for word in words), result.reason


def test_only_the_unit_at_fault_is_named():
    small = [BACKUP | {"name": f"small {k}", "max_output": 1 + k / 10, "ramp": 1} for k in range(9)]
    instance = case([90], {"ramp": 20, "initial_status": 1, "initial_output": 30}, small)
    assert least_violation(instance, solvers.load("highs"), Settings()).endswith("the ramp of unit 'g'")


def test_without_time_the_reason_claims_no_cause():
    reason = least_violation(case([5]), solvers.load("highs"), Settings(deadline=time.monotonic()))
    assert reason == "no schedule meets every rule"


def test_no_rule_is_blamed_when_nothing_is_missed():
    reason = least_violation(case([50, 60], {"ramp": 10}), solvers.load("highs"), Settings())
    assert reason.endswith("misses only by rounding")


PAIR = [{"name": name, "min_output": 10, "max_output": 60, "linear_cost": 1} for name in ("east", "west")]


def test_the_users_row_that_leaves_no_schedule_is_named_with_its_miss():
    rows = [
        {"name": "harmless", "terms": [{"unit": "east", "starts": 1}], "max": 5, "over": "horizon"},
        {"name": "either", "terms": [{"unit": "east", "on": 1}, {"unit": "west", "on": 1}], "max": 1},
    ]
    reason = solve(Instance(demand=[50, 100], units=PAIR, constraints=rows)).reason
    assert "no schedule meets constraint 'either': the nearest misses 'either' by 1 in period 2" in reason
    assert "harmless" not in reason


def test_a_link_too_small_and_an_outage_by_maximum_are_named():
    link = {"name": "cable", "from": "a", "to": "b", "max_flow": 20, "efficiency": 0.5}
    units = [unit | {"bus": "a"} for unit in PAIR]
    assert (
        "bus 'b', period 1: 5 MW short"
        in solve(Instance(demand={"a": [9], "b": [15]}, units=units, links=[link])).reason
    )
    out = PAIR[0] | {"max_output": [60, 0], "must_run": True}
    assert (
        "max_output 0 is below min_output 10" in solve(Instance(demand=[20, 20], units=[out, PAIR[1]])).reason
    )
