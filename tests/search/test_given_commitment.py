import numpy as np
import pytest

import uccuts
from tests.support.mixed_instances import mixed
from uccuts import InputError, Instance, Result, Unit

BACKUP = Unit(name="backup", min_output=0, max_output=500, linear_cost=100, fast_start=True)


def given(**states):
    return Result(status="feasible", units={name: {"on": on} for name, on in states.items()})


def priced(units, periods, commitment, **fields):
    instance = Instance(**{"demand": [50] * periods, "units": [*units, BACKUP]} | fields)
    result = uccuts.solve(instance, commitment=given(backup=[0] * periods, **commitment), gap=0, threads=1)
    assert result.instance == instance
    assert result.objective is None or uccuts.check(instance, result).violations == []
    return result


def coal(**fields):
    return Unit(**{"name": "coal", "min_output": 20, "max_output": 100, "linear_cost": 10} | fields)


def test_each_copy_keeps_its_commitment_and_only_fast_starters_are_free():
    commitment = {"coal#1": [1, 0, 0], "coal#2": [1, 1, 0]}
    result = priced([coal(count=2, fixed_cost=7)], 3, commitment)
    assert {name: result.units[name]["on"] for name in commitment} == commitment
    assert result.objective == pytest.approx(100 * 10 + 3 * 7 + 50 * 100)
    assert any("only for schedules that keep it" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rules", "wanted", "kept"),
    [
        ({}, "1111110", "1011110"),
        ({"min_down": 3}, "1111110", "1000110"),
        ({"min_down": 3, "min_up": 3}, "1111110", "1000000"),
        ({"min_down": 3, "min_up": 3}, "1111111", "1000111"),
        ({"min_down": 3, "must_run": True}, "1111111", "1000111"),
        ({"min_down": 3, "startup_ramp": 10}, "1111111", "1000000"),
        ({"min_down": 3, "available": [100, 0, 100, 100, 100, 0, 100]}, "1111111", "1000100"),
        ({"min_down": 3, "initial_status": -5}, "0111111", "0011111"),
    ],
)
def test_a_unit_comes_back_from_an_outage_as_soon_as_its_rules_allow(rules, wanted, kept):
    unit = coal(**{"available": [100, 0, *[100] * 5], "initial_status": 5} | rules)
    result = priced([unit], 7, {"coal": list(map(int, wanted))})
    assert result.units["coal"]["on"] == list(map(int, kept))


def test_a_plant_does_not_come_back_in_a_mode_that_it_cannot_start_in():
    modes = [coal(name="small", available=[100, 0, 100, 100, 100]), coal(name="large")]
    changes = [(None, "small"), ("small", "large"), ("large", None), ("small", None)]
    plant = {
        "name": "cc",
        "modes": ["small", "large"],
        "transitions": [{"from": a, "to": b} for a, b in changes],
    }
    result = priced(modes, 5, {"small": [1, 1, 0, 0, 1], "large": [0, 0, 1, 0, 0]}, plants=[plant])
    assert (result.units["small"]["on"], result.units["large"]["on"]) == ([1, 0, 0, 0, 1], [0] * 5)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"min_output": 60}, "period 1"),
        ({"min_up": 3, "initial_status": -1}, "coal"),
        ({"must_run": True}, "coal"),
        ({"commitment": [None, None, True]}, "off in period 3, where the unit's own commitment is on"),
    ],
)
def test_a_commitment_that_cannot_be_kept_is_infeasible_and_says_so(rules, cause):
    result = priced([coal(**rules)], 3, {"coal": [1, 1, 0]})
    assert result.status == "infeasible"
    assert result.reason.startswith("the given commitment cannot be kept: ")
    assert cause in result.reason


def test_a_commitment_of_other_units_is_refused():
    with pytest.raises(InputError, match=r"commitment: .*coal"):
        priced([coal()], 3, {"cole": [1, 1, 0]})


@pytest.mark.parametrize("seed", range(8))
def test_the_best_commitment_costs_the_optimum_on_its_own_data(seed):
    instance = mixed(seed)
    best = uccuts.solve(instance, gap=0, threads=1)
    if best.objective is not None:
        again = uccuts.solve(instance, commitment=best, gap=0, threads=1)
        assert again.objective == pytest.approx(best.objective, rel=1e-6)
        assert all(np.array_equal(unit["on"], best.units[name]["on"]) for name, unit in again.units.items())
        assert uccuts.check(instance, again).ok


def test_with_scenarios_it_waits_only_after_an_outage_that_all_have():
    unit = coal(min_down=2, initial_status=5, startup_cost=7, available=[100, 0, 100, 100, 100, 100])
    scenarios = [
        {"name": "usual"},
        {"name": "trip", "units": {"coal": {"available": [100, 0, 100, 100, 0, 100]}}},
    ]
    result = priced([unit], 6, {"coal": [1] * 6}, scenarios=scenarios)
    assert result.units["coal"]["on"] == [1, 0, 0, 1, 1, 1]
    assert result.scenarios["trip"]["units"]["coal"]["on"] == [1, 0, 0, 1, 0, 1]
    assert result.objective == pytest.approx((4 * 500 + 2 * 5000 + 7 + 3 * 500 + 3 * 5000 + 14) / 2)
