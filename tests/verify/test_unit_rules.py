import pytest

from tests.support.random_instances import RULES
from tests.support.schedules import schedule_of
from uccuts.problem import Instance
from uccuts.verify import check_schedule

OWN, PGLIB, JULIA = RULES


def verdict(output, rules=OWN, reserve=None, on=None, **fields):
    """Of one unit of 10 to 100 MW that meets demand exactly."""
    unit = {"name": "g", "min_output": 10, "max_output": 100} | fields
    instance = Instance(rules=rules, demand=output, units=[unit], reserves=[{"name": "spin", "amount": 0}])
    return check_schedule(instance, schedule_of(instance, [output], on and [on], reserve=reserve or 0))


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize(
    ("output", "fields", "message"),
    [
        ([50, 9], {}, "2: output 9 is below min_output 10"),
        ([50, 100.001], {}, "2: output 100.001 is above max_output 100"),
        ([50, 50], {"max_output": [50, 40]}, "2: output 50 is above max_output 40"),
        ([50, 50], {"on": [1, 0]}, "2: is off, but its output is 50"),
        ([50, 0], {"reserve": [0, 5]}, "2: is off, but holds a reserve of 5"),
        ([50], {"reserve": [51]}, "1: output 50 plus reserve 51 is above max_output 100"),
        (
            [50],
            {"reserve": [5], "reserves": []},
            "1: holds 5 of reserve 'spin', for which it is not eligible",
        ),
        ([50, 0], {"must_run": True}, "2: is off, but must_run is set"),
        ([0, 0], {"commitment": [None, True]}, "2: is off, but commitment fixes it on"),
        ([50, 50], {"commitment": [False, None]}, "1: is on, but commitment fixes it off"),
        ([0, 50, 50, 0], {"min_up": 3}, "4: stops after 2 period(s) on, but min_up is 3"),
        ([50, 0, 50], {"min_down": 2}, "3: starts after 1 period(s) off, but min_down is 2"),
        ([50, 0], {"min_up": 4, "initial_status": 2}, "2: stops after 3 period(s) on, but min_up is 4"),
        ([50], {"min_down": 3, "initial_status": -2}, "1: starts after 2 period(s) off, but min_down is 3"),
        ([20, 41], {"ramp": 20}, "2: rises by 21, more than ramp_up 20"),
        (
            [20, 35],
            {"ramp_up": 20, "reserve": [0, 6]},
            "2: rises by 21 (reserve included), more than ramp_up 20",
        ),
        ([41, 20], {"ramp_down": 20}, "2: falls by 21, more than ramp_down 20"),
        ([50], {"ramp": 5, "initial_status": 1, "initial_output": 40}, "1: rises by 10, more than ramp_up 5"),
        (
            [30],
            {"ramp": 5, "initial_status": 1, "initial_output": 40},
            "1: falls by 10, more than ramp_down 5",
        ),
        ([0, 31], {"startup_ramp": 30}, "2: starts at 31, above startup_ramp 30"),
        ([31], {"startup_ramp": 30, "initial_status": -1}, "1: starts at 31, above startup_ramp 30"),
        ([31, 0], {"startup_ramp": 30}, "2: stops from 31, above shutdown_ramp 30"),
        (
            [0],
            {"shutdown_ramp": 30, "initial_status": 1, "initial_output": 31},
            "1: stops from 31, above shutdown_ramp 30",
        ),
        ([0], {"shutdown_ramp": 9, "initial_status": 1}, "1: stops from 10, above shutdown_ramp 9"),
    ],
)
def test_each_broken_rule_is_named(output, fields, message, rules):
    assert verdict(output, rules, **fields).violations == [f"unit 'g', period {message}"]


@pytest.mark.parametrize(
    ("output", "fields", "valid_under"),
    [
        pytest.param([90, 90], {"startup_ramp": 10, "ramp": 1}, RULES, id="free period 1"),
        pytest.param([50, 0, 0], {"min_up": 3}, RULES, id="a run from a free period 1 owes nothing"),
        pytest.param([0, 50], {"min_down": 3, "min_up": 5}, RULES, id="nor a pause, nor the last run"),
        pytest.param([50, 0, 50], {"min_up": 0, "min_down": 0}, RULES, id="times of 0"),
        pytest.param([100], {"ramp": 1, "initial_status": 1}, RULES, id="any output before"),
        pytest.param([0], {"ramp": 1, "shutdown_ramp": 10, "initial_status": 1}, RULES, id="or a low one"),
        pytest.param([100.000001], {}, RULES, id="rounding"),
        pytest.param([0, 40], {"ramp": 20}, [OWN], id="ramp across a start"),
        pytest.param([40, 0], {"ramp": 20}, [OWN], id="ramp across a stop"),
        pytest.param(
            [40], {"ramp": 20, "initial_status": -1}, [OWN, JULIA], id="ramp of a start in period 1"
        ),
        pytest.param([30, 0], {"shutdown_ramp": 30, "reserve": [5, 0]}, [JULIA], id="reserve before a stop"),
        pytest.param([50, 30], {"ramp": 20, "reserve": [5, 0]}, [OWN, PGLIB], id="reserve before a fall"),
        pytest.param([10, 40], {"ramp": 20, "min_output": [10, 30]}, [PGLIB], id="rise of the minimum"),
        pytest.param(
            [0, 90], {"ramp": 20, "min_output": [10, 30]}, [OWN, JULIA], id="start at a new minimum"
        ),
        pytest.param(
            [30, 0],
            {"shutdown_ramp": 30, "reserve": [5, 0], "min_output": [10, 20]},
            [],
            id="stop at a new minimum",
        ),
    ],
)
def test_each_format_keeps_its_own_rules(output, fields, valid_under):
    assert [rules for rules in RULES if verdict(output, rules, **fields).ok] == list(valid_under)


def test_negative_reserve_is_caught():
    assert "holds a negative reserve 'spin': -5" in verdict([50], reserve=[-5]).violations[0]


def test_costs_come_in_parts():
    found = verdict([20, 0, 30], linear_cost=2, fixed_cost=7, startup_cost=100, shutdown_cost=11)
    assert found.costs == {"production": 100, "no_load": 14, "startup": 100, "shutdown": 11}
    assert found.cost == 225


def test_a_quadratic_cost_is_its_highest_tangent():
    found = verdict([25, 28], min_output=0, max_output=80, quadratic_cost=1)
    assert found.cost == pytest.approx((2 * 20 * 25 - 400) + (2 * 30 * 28 - 900))


def test_a_curve_is_interpolated_in_each_period_and_paid_at_zero_output():
    curve = [{"mw": 0, "cost": 5}, {"mw": [50, 50, 100], "cost": 105}, {"mw": 100, "cost": [305, 305, 105]}]
    assert verdict([0, 75, 50], on=[1, 1, 1], min_output=0, cost_curve=curve).cost == 5 + 205 + 55


@pytest.mark.parametrize(
    ("output", "status", "costs"),
    [
        pytest.param([10], -3, (1, 1, 1), id="hot"),
        pytest.param([0, 10], -3, (20, 20, 20), id="warm, counting the time before period 1"),
        pytest.param([10, 0, 10], 1, (1, 1, 300), id="below the first lag, early"),
        pytest.param([10, 0, 10], None, (1, 300, 300), id="the same without history"),
        pytest.param([0, 10], None, (300, 300, 300), id="unknown time off"),
        pytest.param([10] * 6 + [0, 10], 1, (1, 300, 300), id="below the first lag"),
        pytest.param([10, 0, 0, 10, 10, 0, 10], 1, (1 + 1, 1 + 20, 1 + 20), id="an earlier stop counts"),
        pytest.param([10, 0, 0, 10], -9, (300 + 1, 300 + 1, 300 + 1), id="restart once the window fits"),
        pytest.param([10, 0, 10], -9, (300 + 1, 300 + 300, 300 + 300), id="restart before it fits"),
    ],
)
def test_each_format_picks_its_own_startup_category(output, status, costs):
    categories = [{"lag": 2, "cost": 1}, {"lag": 4, "cost": 20}, {"lag": 6, "cost": 300}]
    found = (verdict(output, rules, initial_status=status, startup_costs=categories) for rules in RULES)
    assert tuple(each.cost for each in found) == costs
