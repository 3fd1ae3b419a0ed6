"""Fuels, series of costs and ramps, outages, profiles, zones and modes."""

import numpy as np
import pytest

from tests.support.schedules import schedule_of
from uccuts.components.rules import RULE_SETS
from uccuts.problem import Instance
from uccuts.verify import Verifier, check_schedule

GAS = [{"name": "gas", "price": [2, 3, 4]}]
CATEGORIES = [{"lag": 1, "cost": 100}, {"lag": 2, "cost": 200}, {"lag": 3, "cost": 400}]
every_rule_set = pytest.mark.parametrize("rules", RULE_SETS)


def one_unit(output, rules="uccuts", on=None, reserve=0, system=None, **fields):
    """The verdict on a unit of 10 to 100 MW that meets demand exactly."""
    unit = {"name": "g", "min_output": 10, "max_output": 100} | fields
    products = [{"name": "spin", "amount": 0}]
    instance = Instance(rules=rules, demand=output, units=[unit], reserves=products, **system or {})
    return check_schedule(instance, schedule_of(instance, [output], on and [on], reserve=reserve))


def plant(outputs, transitions, rules="uccuts", a=None, b=None, reserve=0, **system):
    """An instance with the modes a and b, each of 10 to 100 MW, and its schedule."""
    modes = [{"name": "a"} | (a or {}), {"name": "b"} | (b or {})]
    instance = Instance(
        rules=rules,
        demand=np.sum(outputs, axis=0),
        units=[{"min_output": 10, "max_output": 100} | mode for mode in modes],
        plants=[{"name": "cc", "modes": ["a", "b"], "transitions": transitions}],
        reserves=[{"name": "up", "amount": 0}, {"name": "down", "amount": 0, "direction": "down"}],
        **system,
    )
    return instance, schedule_of(instance, outputs, reserve=np.array(reserve))


def a_to_b(**fields):
    return [{"from": "a", "to": "b"} | fields]


@every_rule_set
@pytest.mark.parametrize(
    ("output", "fields", "message"),
    [
        ([20, 41, 41], {"ramp_up": [99, 20, 99]}, "2: rises by 21, more than ramp_up 20"),
        ([41, 41, 20], {"ramp": [99, 99, 20]}, "3: falls by 21, more than ramp_down 20"),
        ([0, 31], {"startup_ramp": [99, 30]}, "2: starts at 31, above startup_ramp 30"),
        ([31, 0], {"shutdown_ramp": [99, 30]}, "2: stops from 31, above shutdown_ramp 30"),
        ([50, 41], {"available": [100, 40]}, "2: gives 41, above available 40"),
        ([35], {"available": 40, "reserve": 6}, "1: gives 41 (reserve included), above available 40"),
        ([50, 50], {"available": [100, 5]}, "2: is on, but available 5 is below min_output 10"),
        ([100, 39], {"available": [100, 40], "ramp": 10}, "2: falls by 61, more than ramp_down 60"),
        ([70, 39], {"available": [70, 40], "ramp": 10}, "2: falls by 31, more than ramp_down 30"),
        ([40, 51], {"available": [40, 100], "ramp": 10}, "2: rises by 11, more than ramp_up 10"),
        (
            [39],
            {"available": 40, "ramp": 10, "initial_status": 1, "initial_output": 80},
            "1: falls by 41, more than ramp_down 40",
        ),
        (
            [0, 50, 0, 0],
            {"available": [99, 99, 99, 0], "min_up": 4},
            "3: stops after 1 period(s) on, but min_up is 4",
        ),
        (
            [50, 0, 50],
            {"available": [99, 0, 99], "min_down": 2},
            "3: starts after 1 period(s) off, but min_down is 2",
        ),
        (
            [50, 0, 0, 0],
            {"available": [99, 0, 99, 99], "min_down": 2, "must_run": True},
            "4: is off, but must_run is set",
        ),
        ([0, 0], {"available": [0, 99], "min_down": 3, "must_run": True}, "2: is off, but must_run is set"),
        ([0], {"initial_status": -1, "min_down": 3, "must_run": True}, "1: is off, but must_run is set"),
        (
            [0, 50],
            {"startup_profile": [4]},
            "1: is off with an output of 0, but its startup_profile or shutdown_profile gives 4",
        ),
        (
            [50, 4],
            {"shutdown_profile": [4], "available": [99, 5], "on": [1, 0]},
            "2: is off, but its output is 4",
        ),
        (
            [20, 75],
            {"prohibited_zones": [[20, 30], [70, 80]]},
            "2: output 75 is inside its prohibited zone from 70 to 80",
        ),
    ],
)
def test_a_broken_rule_of_a_unit_is_named(rules, output, fields, message):
    assert one_unit(output, rules, **fields).violations == [f"unit 'g', period {message}"]


@every_rule_set
@pytest.mark.parametrize(
    ("output", "fields"),
    [
        ([100, 40, 50], {"available": [100, 40, 100], "ramp": 10}),
        ([40], {"available": 40, "ramp": 10, "initial_status": 1, "initial_output": 100}),
        ([90, 0], {"available": [99, 0], "ramp": 5, "shutdown_ramp": 10, "commitment": [1, 1]}),
        ([10, 0], {"available": [99, 0], "ramp": 5, "startup_ramp": 50}),
        ([0], {"available": 0, "initial_status": 1, "initial_output": 90, "min_up": 5, "shutdown_ramp": 10}),
        ([50, 0, 0, 50], {"available": [99, 0, 99, 99], "min_down": 2, "must_run": True}),
        ([0, 50], {"available": 99, "initial_status": -1, "min_down": 2, "must_run": True}),
        ([0, 50], {"available": [0, 99], "min_down": 3}),
        ([3, 4, 10], {"startup_profile": [1, 3, 6], "min_down": 3, "available": [9, 4, 99], "on": [0, 0, 1]}),
        ([10, 8, 5], {"shutdown_profile": [8, 5, 2], "min_down": 3, "ramp": 1, "on": [1, 0, 0]}),
        ([5, 2, 0], {"shutdown_profile": [8, 5, 2], "min_down": 3, "initial_status": -1, "on": [0, 0, 0]}),
        ([20, 30, 0], {"prohibited_zones": [[20, 30], [-5, 5]], "reserve": [5, 0, 0]}),
    ],
)
def test_what_outages_profiles_and_zones_allow_passes(rules, output, fields):
    assert one_unit(output, rules, **fields).violations == []


def test_reserve_factor_counts_only_what_is_available():
    [message] = one_unit([50], available=55, system={"reserve_factor": 0.2}).violations
    assert "committed capacity 55 is below the 60" in message


def test_costs_by_period_are_those_of_the_later_period():
    series = {"linear_cost": [10, 20, 30], "fixed_cost": [1, 2, 3]}
    series |= {"startup_cost": [100, 200, 300], "shutdown_cost": [40, 50, 60]}
    assert one_unit([0, 50, 0], **series).costs == {
        "production": 1000,
        "no_load": 2,
        "startup": 200,
        "shutdown": 60,
    }


def test_fuel_is_paid_at_the_price_of_its_period():
    curve = [{"mw": 10, "fuel": 20}, {"mw": 50, "fuel": 60}, {"mw": 100, "fuel": 210}]
    burning = {"fuel": "gas", "heat_rate": 4, "fixed_fuel": 10, "startup_fuel": 30, "fuel_curve": curve}
    verdict = one_unit([5, 70, 10], on=[0, 1, 1], startup_profile=[5], system={"fuels": GAS}, **burning)
    assert verdict.ok
    assert verdict.cost == verdict.costs["fuel"] == 3 * (280 + 10 + 30 + 120) + 4 * (40 + 10 + 20)


@every_rule_set
def test_a_forced_stop_is_free_and_the_next_start_goes_by_it(rules):
    fields = {"available": [99, 99, 0, 99, 99], "shutdown_cost": 70, "startup_costs": CATEGORIES}
    costs = one_unit([50, 50, 0, 0, 50], rules, **fields).costs
    assert (costs["shutdown"], costs["startup"]) == (0, 200)


@every_rule_set
@pytest.mark.parametrize(
    ("outputs", "transitions", "fields", "message"),
    [
        ([[50], [50]], None, {}, "1: has 2 modes on, but may have only one"),
        ([[0, 50], [50, 0]], a_to_b(), {}, "2: changes from 'b' to 'a', which is not among its transitions"),
        ([[50, 0], [0, 0]], a_to_b(), {}, "2: changes from 'a' to off, which is not among its transitions"),
        (
            [[50], [0]],
            a_to_b(),
            {"a": {"initial_status": -1}, "b": {"initial_status": -1}},
            "1: changes from off to 'a', which is not among its transitions",
        ),
        (
            [[50, 0], [0, 50]],
            [],
            {"a": {"available": [99, 0]}},
            "2: changes from 'a' to 'b', which is not among its transitions",
        ),
        (
            [[50, 0], [0, 65]],
            a_to_b(ramp=20),
            {"reserve": [[[0, 0], [0, 6]], [[0, 0], [0, 0]]]},
            "2: rises by 21 (reserve included) from 'a' to 'b', more than the transition's ramp 20",
        ),
        (
            [[50, 0], [0, 35]],
            a_to_b(ramp=20),
            {"reserve": [[[0, 0], [0, 0]], [[0, 0], [0, 6]]]},
            "2: falls by 21 (reserve included) from 'a' to 'b', more than the transition's ramp 20",
        ),
        (
            [[90, 0], [0, 39]],
            a_to_b(ramp=20),
            {"a": {"available": [90, 40]}},
            "2: falls by 51 (reserve included) from 'a' to 'b', more than the transition's ramp 50",
        ),
    ],
)
def test_a_broken_rule_of_a_plant_is_named(rules, outputs, transitions, fields, message):
    verdict = check_schedule(*plant(outputs, transitions, rules, **fields))
    assert verdict.violations == [f"plant 'cc', period {message}"]


@every_rule_set
def test_a_change_of_mode_has_the_cost_and_ramp_of_its_transition_alone(rules):
    own = {"ramp": 1, "startup_ramp": 10, "startup_cost": 900, "shutdown_cost": 70}
    own |= {"fuel": "gas", "startup_fuel": 5}
    outputs = [[50, 0, 0], [0, 70, 70]]
    verdict = check_schedule(*plant(outputs, a_to_b(cost=30, ramp=20), rules, own, own, fuels=GAS))
    assert verdict.ok
    assert verdict.cost == verdict.costs["transitions"] == 30


def test_each_mode_keeps_its_minimum_times():
    verdict = check_schedule(*plant([[0, 50, 0], [50, 0, 50]], None, a={"min_up": 2}, b={"min_down": 2}))
    assert [message.split(":")[0] for message in verdict.violations] == [
        "unit 'a', period 3",
        "unit 'b', period 3",
    ]


@every_rule_set
def test_an_unknown_output_before_a_change_of_mode_is_within_the_old_modes_limits(rules):
    history = {"a": {"initial_status": 1, "max_output": 40}, "b": {"initial_status": -1}}
    assert check_schedule(*plant([[0], [60]], a_to_b(ramp=20), rules, **history)).ok
    assert check_schedule(*plant([[0], [61]], a_to_b(ramp=20), rules, **history)).ok == (rules == "pypsa")


@pytest.mark.parametrize("transitions", [[], [{"from": "a", "to": None, "cost": 9}]])
def test_a_mode_that_is_forced_off_goes_to_off_free(transitions):
    verdict = check_schedule(*plant([[50, 0], [0, 0]], transitions, a={"available": [99, 0]}))
    assert verdict.ok and verdict.cost == 0


@every_rule_set
def test_a_modes_start_goes_by_the_time_since_any_mode_was_on(rules):
    cold = {"initial_status": -5, "startup_costs": CATEGORIES}
    assert check_schedule(*plant([[50], [0]], None, rules, cold, {"initial_status": -1})).cost == 100
    outputs = [[0, 0, 0, 0, 50], [50, 50, 0, 0, 0]]
    assert check_schedule(*plant(outputs, None, rules, cold, {"initial_status": 1})).cost == 200


def test_the_accounts_put_each_cost_on_its_unit_and_period():
    changes = [{"to": "a", "cost": 1}, {"from": "a", "to": "b", "cost": 2}, {"from": "b", "cost": 4}]
    a = {"initial_status": -1, "startup_cost": 10, "fuel": "gas", "startup_fuel": 50}
    b = {"initial_status": -1, "shutdown_cost": 20, "reserve_costs": {"up": 8}}
    held = [[[0, 0, 0], [0, 5, 0]], np.zeros((2, 3))]
    instance, schedule = plant([[50, 0, 0], [0, 50, 0]], changes, a=a, b=b, reserve=held, fuels=GAS)
    verifier = Verifier(instance)
    verdict = verifier.check(schedule)
    accounts = verifier.accounts(schedule, verdict)
    assert verdict.ok and verdict.cost == accounts.costs.sum()
    assert accounts.costs.tolist() == [[111, 0, 0], [0, 42, 24]]
    assert accounts.starts.tolist() == [[1, 0, 0], [0, 1, 0]]
    assert accounts.stops.tolist() == [[0, 1, 0], [0, 0, 1]]
    assert accounts.fuel.tolist() == [[50, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(("variable", "total"), [("fuel", 107), ("stops", 1), ("reserve", 6), ("output", 54)])
def test_a_term_sums_its_variable(variable, total):
    row = {"name": "row", "terms": [{"unit": "g", variable: 1}], "over": "horizon", "max": 0, "penalty": 1}
    fields = {"fuel": "gas", "heat_rate": 2, "startup_fuel": 7, "shutdown_profile": [4]}
    system = {"fuels": GAS, "constraints": [row]}
    verdict = one_unit([0, 50, 4], on=[0, 1, 0], reserve=[0, 6, 0], system=system, **fields)
    assert verdict.ok and verdict.costs["constraints"] == total


def test_a_constraint_over_some_periods_has_a_row_for_each_such_block():
    row = {"name": "row", "terms": [{"unit": "g", "output": 1}], "over": 2, "max": [60, 99, 15]}
    output = [30, 40, 40, 40, 20]
    soft = one_unit(output, system={"constraints": [row | {"penalty": 2}]})
    assert soft.excess.tolist() == [[0, 10, 0, 0, 5]] and soft.cost == 30
    assert one_unit(output, system={"constraints": [row]}).violations == [
        "constraint 'row', period 2: the sum over the 2-period row that ends here 70 is above max 60",
        "constraint 'row', period 5: the sum over the 2-period row that ends here 20 is above max 15",
    ]
