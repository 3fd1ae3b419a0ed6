"""Why an instance with outages, profiles, zones, plants, cascades or nested reserves has no schedule."""

import pytest

from tests.support.mixed_instances import FEATURES, mixed
from tests.support.plain_milp import milp_optimum
from uccuts import Instance, solvers
from uccuts.search.diagnosis import least_violation, quick_reason
from uccuts.solvers.base import Settings

pytestmark = pytest.mark.filterwarnings("ignore::uccuts.errors.InputWarning")

BACKUP = {"name": "backup", "min_output": 0, "max_output": 500, "reserves": []}
LARGE = {"name": "large", "min_output": 40, "max_output": 150}
STORE = {"name": "s", "max_level": 50, "max_charge": 10, "max_discharge": 10}
FUELS = [{"name": "gas", "price": 3}]
BURNER = {"fuel": "gas", "fuel_curve": [{"mw": 10, "fuel": 10}, {"mw": 100, "fuel": 100}]}
RUNNING = {"initial_status": 1, "initial_output": 50}
RESTING = {"initial_status": -1, "min_down": 2}


def case(demand, unit=None, others=(), **parts):
    units = [{"name": "g", "min_output": 10, "max_output": 100} | (unit or {}), *others]
    return Instance(demand=demand, units=units, **parts)


def plant(demand, small, large, transitions=None, others=()):
    plants = [{"name": "cc", "modes": ["g", "large"], "transitions": transitions}]
    return case(demand, small, [LARGE | large, *others], plants=plants)


def up(amount, name="up", **fields):
    return {"name": name, "amount": amount} | fields


@pytest.mark.parametrize(
    "instance",
    [
        case([50, 0], {"available": [100, 0], "must_run": True, "commitment": [True, True]}),
        case([50, 0, 0], {"available": [100, 0, 100], "must_run": True, "min_down": 2}),
        case([0, 50], RESTING | {"available": 100, "must_run": True}),
        case([0, 0], RUNNING | {"available": [0, 100], "min_up": 9, "shutdown_ramp": 10}),
        case([5], RESTING | {"shutdown_profile": [8, 5]}),
        case([0], RESTING | {"offline_reserve": 20}, reserves=[up(20, spinning=False)]),
        case([50], {"reserves": ["fast"]}, reserves=[up(20), up(0, "fast", parent="up")]),
        case(
            [100],
            reserves=[up(10), up(0, "fast", parent="up")],
            storage=[STORE | {"initial_level": 50, "reserves": ["fast"]}],
        ),
        plant([120], RUNNING | {"shutdown_ramp": 10}, {"initial_status": -1, "startup_ramp": 5}),
    ],
)
def test_the_quick_diagnosis_allows_for_each_way_out(instance):
    assert milp_optimum(instance) is not None
    assert quick_reason(instance) is None


def test_a_quick_reason_is_never_given_for_a_feasible_instance():
    doomed = [each for each in (mixed(seed, FEATURES) for seed in range(100)) if quick_reason(each)]
    assert len(doomed) > 5
    assert [each.name for each in doomed if milp_optimum(each) is not None] == []


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (case([50, 50], {"available": [100, 40]}), ["period 2: 10 MW short", "available takes 60 MW away"]),
        (case([50], {"available": 5}), ["50 MW short", "available takes 100 MW away"]),
        (case([50], {"available": 55}, reserve_factor=0.2), ["5 MW short", "reserve_factor", "available"]),
        (case([50], {"available": 60}, reserves=[up(30)]), ["'up', period 1: 20 MW short", "available"]),
        (case([0], RESTING | {"offline_reserve": 20}, reserves=[up(20)]), ["'up', period 1: 20 MW short"]),
        (plant([160], {}, {}), ["10 MW short"]),
        (plant([90], {"must_run": True}, {"commitment": [True]}), ["plant 'cc', period 1", "2 of its modes"]),
    ],
)
def test_a_plain_cause_needs_no_solver(instance, words):
    reason = quick_reason(instance)
    assert all(word in reason for word in words), reason


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (case([50], {"prohibited_zones": [[45, 60]]}), ["5 MW short", "the prohibited_zones of unit 'g'"]),
        (
            case([50, 0, 50], {"available": [100, 0, 100], "min_down": 2, "min_output": [0, 10, 10]}),
            ["50 MW short", "min_down of unit 'g'"],
        ),
        (
            case(
                [40, 90],
                {"available": [40, 100], "ramp": 10},
                [BACKUP | {"min_output": -50, "max_output": 0}],
            ),
            ["40 MW short", "the available of unit 'g'"],
        ),
        (case([0, 50], {"startup_profile": [4]}), ["4 MW in surplus", "the startup_profile of unit 'g'"]),
        (
            case([50, 4, 50], {"shutdown_profile": [4, 2], "min_down": 2}),
            ["period 2: 6 MW in surplus", "min_output of unit 'g'"],
        ),
        (case([5], BURNER, fuels=FUELS), ["5 MW", "min_output of unit 'g'"]),
        (
            case([50], {"ramp": 60}, reserves=[up(15, minutes=10)]),
            ["reserve 'up', period 1: 5 MW short", "the minutes of reserve 'up'"],
        ),
        (
            case([120], {"count": 2}, reserves=[up(0, largest_unit=True)]),
            ["reserve 'up', period 1: 20 MW short", "the largest_unit of reserve 'up'"],
        ),
        (
            case(
                [50],
                {"reserves": ["fast", "other"], "reserve_limits": {"fast": 8, "other": 1}},
                reserves=[
                    up(10),
                    up(99, "fast", parent="up", shortfall_penalty=1),
                    up(99, "other", shortfall_penalty=1),
                ],
            ),
            ["reserve 'up', period 1: 2 MW short in", "the reserve_limits of unit 'g'"],
        ),
        (
            plant([20, 120], {}, {}, [{"from": "g", "to": "large", "ramp": 90, "cost": 1000}]),
            ["10 MW", "the transitions of plant 'cc'"],
        ),
        (
            plant([50, 50], {"commitment": [True, False], "ramp": 5}, {}, [], [BACKUP]),
            ["plant 'cc': these cannot all hold: transitions, commitment of 'g'"],
        ),
        (
            case([50], {"must_run": True, "prohibited_zones": [[0, 60]], "available": 50}, [BACKUP]),
            ["unit 'g': these cannot all hold: available 50, prohibited_zones, must_run"],
        ),
        (
            case(
                [50],
                storage=[
                    STORE | {"name": "upper", "initial_level": 5, "max_charge": 0, "downstream": {"to": "s"}},
                    STORE | {"min_final_level": 20},
                ],
            ),
            ["the cascade of storage 'upper' and storage 's': these", "min_final_level 20 of 's'"],
        ),
        (
            case(
                [20, 20, 50, 50],
                BURNER,
                fuels=FUELS,
                constraints=[{"name": "cap", "over": 2, "max": 90, "terms": [{"unit": "g", "fuel": 1}]}],
            ),
            ["misses 'cap' by 10 in periods 3 to 4"],
        ),
    ],
)
def test_the_relaxed_diagnosis_names_the_field_that_leaves_no_schedule(instance, words):
    assert milp_optimum(instance) is None
    reason = least_violation(instance, solvers.load("highs"), Settings())
    assert all(word in reason for word in words), reason
