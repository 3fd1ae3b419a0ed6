import numpy as np
import pytest

from uccuts import InputWarning
from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError
from uccuts.problem import Instance, Result
from uccuts.problem.decisions import schedule_of

UNIT = {"name": "coal", "min_output": 10, "max_output": 50}
LINE = {"name": "l", "from": "a", "to": "b", "reactance": 1}
STORE = {"name": "s", "max_level": 10, "max_charge": 1, "max_discharge": 1}
GRID = {"demand": {"b": [1, 2]}, "units": [UNIT | {"bus": "a"}], "lines": [LINE]}


def curve(*points):
    return {"cost_curve": [{"mw": mw, "cost": cost} for mw, cost in points]}


def row(term, **fields):
    return {"constraints": [{"name": "c", "terms": [term], "max": 1} | fields]}


def starts(*categories):
    return {"startup_costs": [{"lag": lag, "cost": cost} for lag, cost in categories]}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"min_upp": 2}, "unknown key 'min_upp' (did you mean 'min_up'?)"),
        ({"min_output": 60}, "min_output 60 is above max_output 50"),
        ({"max_output": [50, 50, 50]}, "max_output has 3 values, but demand has 2 periods"),
        ({"max_output": float("nan")}, "max_output: NaN"),
        ({"max_output": float("inf")}, "max_output: inf is too large"),
        ({"max_output": "50"}, "max_output: expected a number"),
        ({"ramp": True}, "ramp: expected a number"),
        ({"min_up": -1}, "min_up: -1 is negative"),
        ({"count": 0}, "count: 0 is below 1"),
        ({"quadratic_cost": -1}, "quadratic_cost: -1 is negative"),
        ({"initial_status": 0}, "initial_status is 0"),
        ({"initial_output": 20}, "initial_output needs initial_status"),
        ({"initial_status": -1, "initial_output": 20}, "initial_output is 20, but initial_status -1"),
        ({"initial_status": 1, "initial_output": 5}, "initial_output 5 is below min_output 10"),
        ({"commitment": [True]}, "commitment has 1 values"),
        ({"reserves": ["spin"]}, "reserves: unknown reserve 'spin'"),
        (starts((2, 1), (2, 5)), "lags must rise"),
        (starts((1, 5), (2, 1)), "a colder start cannot be cheaper"),
        (starts((1, 5)) | {"startup_cost": 1}, "not both"),
        (curve((10, 0), (40, 1)), "cost_curve ends at 40 MW, below max_output 50"),
    ],
)
def test_a_bad_unit_is_named_with_its_field(fields, message):
    with pytest.raises(InputError, match=r"^unit 'coal': ") as raised:
        Instance(demand=[1, 2], units=[UNIT | fields])
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demand": []}, "demand has no periods"),
        ({"demand": [1, None]}, "demand: period 2: expected a number"),
        ({"units": []}, "units is empty"),
        ({"units": [{"name": "coal", "min_output": 1}]}, "unit 'coal': max_output is missing"),
        ({"units": [UNIT, UNIT]}, "unit 'coal': the name is repeated"),
        ({"units": [UNIT | {"count": 2}, UNIT | {"name": "coal#2"}]}, "unit 'coal#2': the name is repeated"),
        ({"units": [UNIT | {"count": 10**8}]}, "limit"),
        ({"reserve_factor": [0.1]}, "reserve_factor has 1 values"),
        ({"rules": "pglib-uc", "units": [UNIT | {"min_output": -5}]}, "allow no negative output"),
        ({"links": [{"name": "k", "from": "a", "to": "b", "max_flow": 1}]}, "with links, demand must map"),
        (row({"unit": "cole", "on": 1}), "constraint 'c': terms: unknown unit 'cole' (did you mean 'coal'?)"),
        (row({"unit": "coal", "flow": 1}), "constraint 'c': terms entry 1: unit 'coal': it has no 'flow'"),
        (row({"unit": "coal"}), "there is no coefficient"),
        (row({"on": 1}), "a term names exactly one of"),
        (row({"unit": "coal", "on": [1]}), "constraint 'c': term 1 on has 1 values"),
        (row({"unit": "coal", "on": 1}, max=None), "give min, max or both"),
        (row({"unit": "coal", "on": 1}, max=[1, 1], over="horizon"), "takes one number"),
        ({"tangents": 1}, "tangents must be between 2 and"),
        ({"storage": [STORE | {"charge_efficiency": 90}]}, "storage 's': charge_efficiency is above 1"),
        ({"lines": [LINE]}, "demand must map each bus"),
        (GRID | {"demand": {"a": [1, 2], "b": [1]}}, "demand at bus 'b' has 1 values"),
        (GRID | {"units": [UNIT]}, "unit 'coal': bus is missing"),
        (GRID | {"units": [UNIT | {"bus": "z"}]}, "unit 'coal': bus: unknown bus 'z'"),
        (GRID | {"lines": [LINE | {"to": "a"}]}, "line 'l': from and to are both 'a'"),
    ],
)
def test_a_bad_instance_says_where_and_why(fields, message):
    with pytest.raises(InputError) as raised:
        Instance(**{"demand": [1, 2], "units": [UNIT]} | fields)
    assert message in str(raised.value)


def test_copies_are_numbered_and_a_single_unit_keeps_its_name():
    instance = Instance(demand=[1], units=[UNIT | {"count": 2}, UNIT | {"name": 7}])
    assert instance.unit_names == ["coal#1", "coal#2", "7"]


def test_numpy_values_are_as_good_as_lists():
    unit = Unit(name="coal", min_output=np.int64(10), max_output=np.float32(50))
    assert Instance(demand=np.array([1, 2]), units=[unit]) == Instance(demand=[1, 2], units=[UNIT])


def test_a_changed_copy_is_checked_again():
    with pytest.raises(InputError, match="min_output 10 is above max_output 5"):
        Unit(**UNIT).replace(max_output=5)


def test_one_of_two_parallel_lines_may_fail():
    lines = [LINE | {"contingency": True}, LINE | {"name": "twin"}]
    assert Instance(**GRID | {"lines": lines}).buses == ["b", "a"]


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ({"cool": {"on": [1, 1], "output": [1, 2]}}, "the instance has no 'cool'"),
        ({"coal": {"on": [1], "output": [1]}}, "has 1 values, but the instance has 2 periods"),
        ({"coal": {"on": [1, 0.5], "output": [1, 2]}}, "period 2: expected 0 or 1"),
        ({"coal": {"on": [1, 1], "output": [1, float("nan")]}}, "period 2: NaN"),
    ],
)
def test_a_result_must_fit_its_instance(units, message):
    with pytest.raises(InputError, match=message):
        schedule_of(Result(status="optimal", units=units), Instance(demand=[1, 2], units=[UNIT]))


def test_a_minimum_time_is_rounded_up_with_a_warning():
    with pytest.warns(InputWarning, match="unit 'coal': min_down 1.5 is rounded up to 2 periods"):
        assert Unit(**UNIT | {"min_down": 1.5}).min_down == 2
