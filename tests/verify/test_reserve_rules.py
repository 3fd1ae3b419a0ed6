"""Response times, reserve from units that are off, nested products, offers and the largest unit."""

import numpy as np
import pytest

from tests.support.schedules import schedule_of
from uccuts.components.rules import RULE_SETS
from uccuts.problem import Instance
from uccuts.verify import check_schedule


def verdict(products, outputs, held, rules="uccuts", step_minutes=60, **fields):
    """Of a copy of 10 to 100 MW for each row of `outputs`. `held` is [product, copy, period]."""
    instance = Instance(
        rules=rules,
        step_minutes=step_minutes,
        demand=np.sum(outputs, axis=0),
        units=[{"name": "g", "min_output": 10, "max_output": 100, "count": len(outputs)} | fields],
        reserves=[{"name": name, "amount": 0} | product for name, product in products.items()],
    )
    return check_schedule(instance, schedule_of(instance, outputs, reserve=np.array(held)))


TIMED = {"fast": {"minutes": 10}, "slow": {"minutes": 20}, "any": {}}
STANDING = {"spin": {}, "standing": {"spinning": False, "minutes": 1}}


def test_faster_products_share_the_ramp_and_those_without_minutes_do_not():
    assert verdict(TIMED, [[50]], [[[8]], [[12]], [[30]]], ramp=60).ok
    assert verdict(TIMED, [[50]], [[[8]], [[13]], [[0]]], ramp=60).violations == [
        "unit 'g', period 1: holds 21 of upward reserve due within 20 minutes, "
        "but ramp_up 60 moves it only 20 in that time"
    ]


def test_a_response_time_is_a_share_of_the_period():
    assert verdict(TIMED, [[50]], [[[20]], [[0]], [[0]]], step_minutes=30, ramp=60).ok
    assert not verdict(TIMED, [[50]], [[[21]], [[0]], [[0]]], step_minutes=30, ramp=60).ok


def test_a_derating_does_not_quicken_the_response():
    down = {"down": {"direction": "down", "minutes": 30}}
    [message] = verdict(down, [[50, 40]], [[[0, 6]]], ramp=10, available=[100, 40]).violations
    assert message.endswith(
        "downward reserve due within 30 minutes, but ramp_down 10 moves it only 5 in that time"
    )


@pytest.mark.parametrize("rules", RULE_SETS)
def test_a_unit_that_is_off_holds_its_offline_reserve_whatever_its_ramps(rules):
    fields = {"offline_reserve": 15, "ramp": 1, "initial_status": -1, "min_down": 5}
    assert verdict(STANDING, [[0, 0]], [[[0, 0]], [[15, 15]]], rules, **fields).ok


@pytest.mark.parametrize(
    ("fields", "most"),
    [
        ({}, 0),
        ({"offline_reserve": 15}, 15),
        ({"offline_reserve": 50, "available": 12}, 12),
        ({"offline_reserve": 50, "max_output": 11}, 11),
        ({"offline_reserve": 50, "available": 9}, 0),
        ({"offline_reserve": 50, "max_output": [9]}, 0),
    ],
)
def test_offline_reserve_is_cut_to_what_the_unit_could_give(fields, most):
    assert verdict(STANDING, [[0]], [[[0]], [[16]]], **fields).violations == [
        f"unit 'g', period 1: is off and holds a reserve of 16, "
        f"above the {most} that offline_reserve allows then"
    ]


def test_a_unit_that_is_off_holds_no_spinning_reserve():
    [message] = verdict(STANDING, [[0]], [[[5]], [[5]]], offline_reserve=15).violations
    assert message.endswith("is off, but holds a reserve of 5")


def test_what_is_held_counts_towards_each_parent_but_a_shortfall_does_not():
    products = {
        "fast": {"amount": 25, "parent": "middle", "shortfall_penalty": 2},
        "middle": {"amount": 30, "parent": "slow", "shortfall_penalty": 7},
        "slow": {"amount": 23},
    }
    found = verdict(products, [[50]], [[[20]], [[0]], [[3]]], reserves=["fast", "slow"])
    assert found.ok and found.shortfall.tolist() == [[5], [10], [0]] and found.cost == 80


def test_offers_and_limits_are_those_of_the_product_held():
    products = {"fast": {"parent": "slow"}, "slow": {}}
    offers = {"reserve_costs": {"fast": 2, "slow": 7}, "reserve_limits": {"slow": 5}}
    found = verdict(products, [[50], [50]], [[[20], [1]], [[5], [6]]], **offers)
    assert found.costs["reserve"] == 21 * 2 + 11 * 7
    assert found.violations == [
        "unit 'g#2', period 1: holds 6 of reserve 'slow', above the 5 of its reserve_limits"
    ]


def test_the_other_copies_cover_the_loss_of_each():
    products = {"fast": {"parent": "up"}, "up": {"amount": 10, "largest_unit": True}}
    outputs = [[50], [40]]
    assert verdict(products, outputs, [[[50], [0]], [[0], [60]]]).ok
    short = [[[47], [0]], [[0], [59]]]
    assert verdict(products, outputs, short).violations == [
        "reserve 'up', period 1: without unit 'g#2', the others hold 47, "
        "but largest_unit needs the amount 10 plus its output 40"
    ]
    products["up"]["shortfall_penalty"] = 5
    assert verdict(products, outputs, short).costs["shortfall"] == 15
