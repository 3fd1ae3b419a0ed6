import random
from dataclasses import replace

import numpy as np
import pytest

import uccuts
from tests.support import oracle, random_instances
from tests.support.schedules import result_of, schedule_of
from uccuts.errors import InputError
from uccuts.problem import Instance, Result, Schedule, decisions
from uccuts.problem.history import after
from uccuts.verify import check_schedule

STORE = {"name": "s", "max_level": 30, "initial_level": 5, "max_charge": 9, "max_discharge": 9}


def day(rules="uccuts", storage=(), **unit):
    units = [{"name": "coal", "min_output": 10, "max_output": 100} | unit]
    return Instance(
        rules=rules, demand=[0, 0, 0], units=units, reserves=[{"name": "r", "amount": 0}], storage=storage
    )


def next_units(instance, *output, **decisions):
    return after(instance, result_of(instance, schedule_of(instance, output, **decisions))).units


@pytest.mark.parametrize(
    ("unit", "output", "history"),
    [
        ({}, [0, 20, 30], (2, 30)),
        ({}, [20, 20, 0], (-1, 0)),
        ({"initial_status": 4}, [20, 20, 20], (7, 20)),
        ({"initial_status": -4}, [20, 20, 20], (3, 20)),
        ({"initial_status": -4}, [0, 0, 0], (-7, 0)),
        ({"min_up": 8}, [20, 20, 20], (8, 20)),
        (
            {"min_down": 5, "startup_costs": [{"lag": 5, "cost": 1}, {"lag": 9, "cost": 2}]},
            [0, 0, 0],
            (-9, 0),
        ),
        ({}, [20, 20, 100.00001], (3, 100)),
        ({}, [20, 20, 9.99999], (3, 10)),
        ({"shutdown_ramp": 40}, [20, 20, 40.00001], (3, 40)),
    ],
)
def test_a_unit_goes_on_from_its_last_state(unit, output, history):
    (found,) = next_units(day(**unit), output)
    assert (found.initial_status, found.initial_output) == history


def test_copies_stay_together_while_they_are_alike():
    (found,) = next_units(day(count=2), [0, 20, 20], [0, 30, 20])
    assert (found.name, found.count) == ("coal", 2)


def test_copies_that_differ_keep_their_names_and_can_be_followed_again():
    first = day(count=2, initial_status=1)
    second = after(first, result_of(first, schedule_of(first, [[20, 20, 20], [20, 0, 0]])))
    assert [(unit.name, unit.initial_status) for unit in second.units] == [("coal#1", 4), ("coal#2", -2)]
    third = after(first, result_of(second, schedule_of(second, [[20, 20, 20], [0, 0, 0]])))
    assert [unit.initial_status for unit in third.units] == [7, -5]


def test_reserve_above_the_shutdown_limit_keeps_a_unit_on():
    (found,) = next_units(day(shutdown_ramp=30), [20, 20, 20], reserve=15)
    assert found.commitment == (True, None, None)
    with pytest.raises(InputError, match=r"unit 'coal'.*too high to stop.*commitment"):
        next_units(day(shutdown_ramp=30, commitment=[False, None, None]), [0, 20, 20], reserve=15)


def test_a_store_begins_at_its_last_level():
    instance = day(storage=[STORE])
    for level, expected in ((12.5, 12.5), (-1e-7, 0)):
        result = result_of(instance, schedule_of(instance, [[0, 0, 0]]), levels=[[5, 5, level]])
        assert after(instance, result).storage[0].initial_level == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units": {}, "status": "time_limit"}, r"no schedule \(its status is time_limit\)"),
        ({"units": {"coat": {}}}, r"no unit 'coal' \(did you mean 'coat'\?\)"),
        ({"units": {"coal": {}, "gas": {}}}, "a unit 'gas' that the instance lacks"),
        ({"units": {"coal": {"on": [2], "output": [20]}}}, "unit 'coal': on: expected 0 or 1"),
        ({"units": {"coal": {"on": [1]}}}, "unit 'coal': output: expected a list"),
        ({"units": {"coal": {"on": [1], "output": [150]}}}, "initial_output 150 is above max_output 100"),
        ({"storage": {"s": {}}}, "a storage 's' that the instance lacks"),
        ({"instance": day().replace(step_minutes=15)}, "its step_minutes is 15, but the instance's is 60"),
    ],
)
def test_a_result_that_does_not_fit_is_refused(changes, message):
    result = Result(status="optimal", units={"coal": {"on": [1], "output": [20]}})
    with pytest.raises(InputError, match=f"^the earlier result: .*{message}"):
        after(day(), replace(result, **changes))


def two_days(seed, rules):
    """Two days with the same steady units, and the two as one instance."""
    drawn, dice = random_instances.general(seed, rules, shape=(2, 2)), random.Random(seed)
    steady = {"bus": None, "commitment": None, "cost_curve": (), "reserves": None}
    units = [
        unit.replace(min_output=np.min(unit.min_output), max_output=90, **steady) for unit in drawn.units
    ]

    def instance(demand, prices):
        market = {"name": "market", "min_output": -200, "max_output": 200, "linear_cost": prices}
        reserve = {"name": "r", "amount": 25, "shortfall_penalty": 15}
        return Instance(
            rules=rules, demand=demand, units=units, renewables=[market], reserves=[reserve], storage=[STORE]
        )

    demand, prices = [50] * 4, [dice.choice((-30, 20, 60)) for _ in range(4)]
    return instance(demand[:2], prices[:2]), instance(demand[2:], prices[2:]), instance(demand, prices)


@pytest.mark.parametrize("rules", random_instances.RULES)
def test_two_days_solved_in_turn_form_one_valid_schedule(rules):
    joined = 0
    for seed in range(20):
        first, second, both = two_days(seed, rules)
        if monday := oracle.optimum(first):
            levels = check_schedule(first, monday.schedule).levels
            earlier = result_of(first, monday.schedule, levels)
            tuesday = uccuts.solve(second, after=earlier, solver="highs", threads=1, prices=False)
            days = monday.schedule, decisions.schedule_of(tuesday, second)
            schedule = Schedule(
                **{name: np.concatenate([day[name] for day in days], axis=-1) for name in days[1]}
            )
            schedule = schedule.replace(first_level=monday.schedule["first_level"])
            assert check_schedule(both, schedule).violations == [], seed
            joined += 1
    assert joined > 15


def test_a_derating_counts_from_what_was_available_before_the_seam():
    monday = day(ramp=10)
    earlier = result_of(monday, schedule_of(monday, [[70, 70, 70]]))
    (unit,) = after(day(ramp=10, available=60), earlier).units
    assert (unit.ramp_up, unit.ramp_down) == (10, (40, 10, 10))


def test_a_start_whose_profile_has_begun_happens_unless_the_unit_trips():
    fields = {"min_down": 3, "startup_profile": [3, 6, 9]}
    earlier = result_of(day(**fields), schedule_of(day(), [[0, 0, 3]], on=[[0, 0, 0]]))
    assert after(day(**fields), earlier).units[0].commitment == (False, False, True)
    assert True not in after(day(**fields, available=[100, 100, 0]), earlier).units[0].commitment
    with pytest.raises(InputError, match=r"startup_profile has begun.*commitment fixes it off in period 3"):
        after(day(**fields, commitment=[None, None, False]), earlier)
    with pytest.raises(InputError, match="solve at least"):
        after(day(**fields).replace(demand=[0, 0]), earlier)


def test_a_must_run_unit_waits_out_the_outage_of_the_day_before():
    monday = day(must_run=True, min_down=3, available=[100, 100, 0], shutdown_profile=[8, 5])
    earlier = result_of(monday, schedule_of(monday, [[20, 20, 0]]))
    tuesday = day(must_run=True, min_down=3, shutdown_profile=[8, 5]).replace(demand=[0, 0, 20])
    assert uccuts.solve(tuesday, after=earlier, solver="highs").units["coal"]["output"] == [0, 0, 20]
