import numpy as np
import pytest

from tests.support.schedules import result_of, schedule_of
from uccuts.errors import InputError
from uccuts.problem import Instance, Result
from uccuts.verify import check, check_schedule

UNIT = {"name": "g", "min_output": 0, "max_output": 100, "linear_cost": 1}
WIND = {"renewables": [{"name": "w", "min_output": 5, "max_output": 20, "linear_cost": 2}]}
SMELTER = {"price_sensitive_loads": [{"name": "p", "demand": 10, "revenue": 3}]}
SPIN = {"reserves": [{"name": "r", "amount": 10}]}


def store(**fields):
    sizes = {"max_level": 30, "initial_level": 15, "max_charge": 20, "max_discharge": 20}
    return {"storage": [{"name": "s"} | sizes | fields]}


def verdict(parts, output, **decisions):
    instance = Instance(demand=[50], units=[UNIT], **parts)
    return check_schedule(instance, schedule_of(instance, [[output]], **decisions))


@pytest.mark.parametrize(
    ("parts", "output", "decisions", "message"),
    [
        ({}, 49, {}, "system, period 1: 1 MW short"),
        ({"shed_penalty": 1}, 52, {}, "system, period 1: 2 MW in surplus"),
        ({}, 45, {"shed": 5}, "sheds 5, but there is no shed_penalty"),
        ({"shed_penalty": 1}, 55, {"shed": -5}, "shed load -5 is negative"),
        ({"shed_penalty": 1} | SMELTER, 5, {"shed": 55, "served": 10}, "shed load 55 is above demand 50"),
        ({"reserve_factor": 1.1}, 50, {}, "committed capacity 100 is below the 105"),
        (SPIN, 50, {"reserve": 9}, "reserve 'r', period 1: the units hold 9, less than the amount 10"),
        (WIND, 46, {"renewable": 4}, "renewable 'w', period 1: output 4 is below min_output 5"),
        (WIND, 29, {"renewable": 21}, "output 21 is above max_output 20"),
        (
            SMELTER,
            61,
            {"served": 11},
            "price-sensitive load 'p', period 1: served load 11 is above demand 10",
        ),
        (SMELTER, 49, {"served": -1}, "served load -1 is negative"),
        (store(max_charge=5), 56, {"charge": 6}, "storage 's', period 1: charge 6 is above max_charge 5"),
        (store(min_charge=5), 54, {"charge": 4}, "charge 4 is below min_charge 5"),
        (store(), 46, {"charge": -4}, "charge -4 is below min_charge 0"),
        (store(max_discharge=5), 44, {"discharge": 6}, "discharge 6 is above max_discharge 5"),
        (store(min_discharge=5), 46, {"discharge": 4}, "discharge 4 is below min_discharge 5"),
        (store(simultaneous=False), 50, {"charge": 3, "discharge": 3}, "simultaneous is false"),
        (store(), 66, {"charge": 16}, "level 31 is above max_level 30"),
        (store(), 34, {"discharge": 16}, "level -1 is below min_level 0"),
        (store(min_final_level=16), 50, {}, "level 15 is below min_final_level 16"),
        (store(max_final_level=14), 50, {}, "level 15 is above max_final_level 14"),
    ],
)
def test_each_broken_rule_is_named(parts, output, decisions, message):
    (found,) = verdict(parts, output, **decisions).violations
    assert message in found


def test_renewables_count_towards_the_reserve_factor_at_their_maximum():
    assert verdict(WIND | {"reserve_factor": 1.4}, 45, renewable=5).ok


def test_the_level_follows_efficiency_loss_and_step():
    parts = store(charge_efficiency=0.5, discharge_efficiency=0.8, loss=0.2) | {"step_minutes": 30}
    assert verdict(parts, 62, charge=20, discharge=8).levels.tolist() == [[12 + (10 - 10) / 2]]
    assert verdict(parts, 70, charge=20).levels.tolist() == [[17]]


def test_every_resource_has_its_part_of_the_cost():
    soft = {"reserves": [{"name": "r", "amount": 10, "shortfall_penalty": 7}], "shed_penalty": 100}
    parts = WIND | SMELTER | store(charge_cost=5) | soft
    found = verdict(parts, 49, renewable=10, served=10, charge=1, shed=2, reserve=6)
    thermal = {"production": 49, "no_load": 0, "startup": 0, "shutdown": 0}
    assert found.ok
    assert found.costs == thermal | {
        "renewables": 20,
        "storage": 5,
        "shedding": 200,
        "revenue": -30,
        "shortfall": 28,
    }
    assert found.shortfall.tolist() == [[4]]


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("name", ["output", "reserve", "renewable", "charge", "discharge", "served", "shed"])
def test_what_is_not_a_number_is_a_violation(name, value):
    decisions = {"output": 45, "renewable": 5, "reserve": 10} | {name: value}
    found = verdict(WIND | SMELTER | SPIN | store(), **decisions)
    assert f"period 1: {name} is not a finite number" in found.violations[0]


def test_messages_are_few_and_say_how_many_are_left_out():
    instance = Instance(demand=[0] * 100, units=[UNIT | {"count": 10, "must_run": True}])
    found = check_schedule(instance, schedule_of(instance, np.zeros((10, 100)))).violations
    assert found[0] == "unit 'g#1', period 1: is off, but must_run is set"
    assert found[10:] == ["and 990 more"]


def test_a_schedule_of_another_shape_is_refused():
    instance = Instance(demand=[50], units=[UNIT])
    with pytest.raises(InputError, match="shape"):
        check_schedule(instance, schedule_of(instance, [[25], [25]]))


@pytest.mark.parametrize(
    ("stated", "messages"),
    [
        ({"objective": 50.00000001, "bound": 49}, []),
        ({"objective": 49}, ["the stated objective 49 is not the schedule's cost 50"]),
        ({"objective": np.nan}, ["the stated objective nan is not the schedule's cost 50"]),
        ({"bound": 51}, ["the stated bound 51 is above the schedule's cost 50"]),
        ({"levels": [[20]]}, ["storage 's', period 1: the stated level 20 is not the schedule's 15"]),
    ],
)
def test_a_results_own_figures_are_checked(stated, messages):
    instance = Instance(demand=[50], units=[UNIT], **store())
    result = result_of(instance, schedule_of(instance, [[50]]), **{"levels": [[15]]} | stated)
    assert check(instance, result).violations == messages


def test_a_result_without_a_schedule_cannot_be_checked():
    with pytest.raises(InputError, match="no schedule"):
        check(Instance(demand=[50], units=[UNIT]), Result(status="infeasible"))
