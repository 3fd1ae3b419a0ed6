"""Actual data beside a forecast, and the breakdowns that are drawn."""

import numpy as np
import pytest

from uccuts import InputError, InputWarning, Instance, Unit
from uccuts.problem.actual import matched, with_breakdowns


def unit(name="coal", **fields):
    given = {"min_output": 20, "max_output": 100, "forced_outage_rate": 0.1, "repair_hours": 6}
    return Unit(name=name, **given | fields)


def broken(instance, seed=0):
    """Each real unit's name -> [period]"""
    units = with_breakdowns(instance, seed).units
    return {each.name: np.equal(each.available or [1] * instance.periods, 0) for each in units}


@pytest.mark.parametrize("step_minutes", [15, 60, 180])
def test_breakdowns_have_the_stated_share_and_length(step_minutes):
    instance = Instance(demand=[0] * 8000, units=[unit(count=40)], step_minutes=step_minutes)
    table = np.array(list(broken(instance).values()))
    spells = np.count_nonzero(np.diff(table.astype(int), prepend=0) > 0)
    assert table.mean() == pytest.approx(0.1, rel=0.1)
    assert table.sum() / spells * step_minutes / 60 == pytest.approx(6, rel=0.08)
    assert abs(np.corrcoef(table)[np.triu_indices(40, 1)].mean()) < 0.01


def test_the_first_period_has_the_long_run_share():
    table = np.array(list(broken(Instance(demand=[0], units=[unit(count=2000)])).values()))
    assert table.mean() == pytest.approx(0.1, abs=0.02)


def test_a_repair_within_one_period_keeps_the_share_and_warns():
    with pytest.warns(InputWarning, match="too long for its repair_hours"):
        table = broken(Instance(demand=[0] * 20000, units=[unit(repair_hours=0.2)]))
    assert table["coal"].mean() == pytest.approx(0.1, rel=0.1)


def test_a_seed_repeats_them_whatever_the_other_units_and_the_horizon():
    alone = Instance(demand=[0] * 300, units=[unit()])
    among_others = Instance(demand=[0] * 500, units=[unit("gas", count=2), unit()])
    assert np.array_equal(broken(alone, 3)["coal"], broken(among_others, 3)["coal"][:300])
    assert not np.array_equal(broken(alone, 3)["coal"], broken(alone, 4)["coal"])


def test_a_plant_breaks_down_whole_and_planned_outages_stay():
    modes = [unit("one", available=[50] * 200), unit("two", forced_outage_rate=0)]
    instance = Instance(demand=[0] * 200, units=modes, plants=[{"name": "cc", "modes": ["one", "two"]}])
    one, two = with_breakdowns(instance, 0).units
    assert set(zip(one.available, two.available, strict=True)) == {(50, 100), (0, 0)}


def test_a_rate_needs_a_repair_time():
    with pytest.raises(InputError, match="unit 'coal': forced_outage_rate needs repair_hours"):
        broken(Instance(demand=[0], units=[unit(repair_hours=None)]))


FORECAST = Instance(demand=[50, 60], units=[unit(linear_cost=10, ramp=40, min_up=2), unit("gas")])


def test_a_finer_step_is_averaged_and_what_goes_by_periods_is_the_forecast_s():
    units = [unit("gas", available=[100, 60, 0, 0]), unit(linear_cost=5, ramp=20, min_up=4)]
    _, actual = matched(FORECAST, Instance(demand=[40, 50, 70, 80], units=units, step_minutes=30))
    assert (actual.demand, actual.step_minutes) == ((45, 75), 60)
    assert actual.units == (FORECAST.units[0], unit("gas", available=[80, 0]))


def test_a_longer_one_is_cut_by_the_labels_and_gives_the_history():
    units = [each.replace(initial_status=-3) for each in FORECAST.units]
    other = Instance(demand=[1, 2, 3, 4], units=units, period_labels=list("abcd"))
    forecast, actual = matched(FORECAST.replace(period_labels=["b", "c"]), other)
    assert (forecast.demand, actual.demand, forecast.units[0].initial_status) == ((50, 60), (2, 3), -3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units": FORECAST.units[:1]}, "units: 'gas' is missing"),
        ({"units": [unit(), unit("gas")]}, "unit 'coal': min_up differs"),
        ({"demand": [50]}, "its 1 periods of 60 minutes do not cover"),
        ({"step_minutes": 45}, "step_minutes is 45"),
        ({"step_minutes": 120}, "step_minutes is 120"),
        ({"demand": {"north": [50, 60]}}, "demand: the forecast has no 'north'"),
        (
            {"demand": [1] * 4, "step_minutes": 30, "units": [unit(linear_cost=[1, 2, 3, 4]), unit("gas")]},
            "unit 'coal': linear_cost .* cannot be averaged",
        ),
    ],
)
def test_actual_data_of_another_system_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        matched(FORECAST, FORECAST.replace(**changes))
