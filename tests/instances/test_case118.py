import numpy as np
import pytest
from scipy.optimize import linprog

import uccuts
from uccuts.instances import case118
from uccuts.instances.case118.study import DEMAND_SETTINGS, flows
from uccuts.problem.buses import bus_loads

NUMBERS = range(1, 21)


def total_load(instance):
    return np.sum(list(instance.demand.values()), axis=0)


def test_a_stand_in_has_the_papers_dimensions_and_says_what_it_is():
    instance = uccuts.read("case118-07")
    assert (len(instance.units), len(instance.buses), len(instance.lines), instance.periods) == (
        54,
        118,
        186,
        24,
    )
    assert "Stand-in" in instance.description


def test_the_peaks_are_seeded_and_all_differ():
    peaks = [total_load(case118.build(number)).max() for number in NUMBERS]
    assert len(set(peaks)) == 20
    assert peaks[0] / 10263 == pytest.approx(0.88189, abs=1e-5)


@pytest.mark.parametrize("setting", DEMAND_SETTINGS)
def test_every_unit_at_the_same_fraction_is_a_feasible_schedule(setting):
    for number in NUMBERS:
        instance = case118.stand_in().instance(number, setting)
        fraction = total_load(instance) / sum(unit.max_output for unit in instance.units)
        units = {u.name: {"on": [1] * 24, "output": list(fraction * u.max_output)} for u in instance.units}
        assert uccuts.check(instance, uccuts.Result(status="time_limit", units=units)).violations == []


def test_the_demand_settings_are_a_tenth_lower_and_higher():
    base, low, high = (total_load(case118.stand_in().instance(3, s)) for s in ("base", "low", "high"))
    assert low == pytest.approx(0.9 * base, rel=1e-5)
    assert high == pytest.approx(1.1 * base, rel=1e-5)


@pytest.mark.parametrize("number", NUMBERS)
def test_some_lines_bind_in_the_cheapest_dispatch_of_the_peak(number):
    instance = case118.build(number)
    buses, units = instance.buses, instance.units
    factors = flows(instance.lines, buses, np.eye(len(buses)))
    loads = bus_loads(instance)[:, total_load(instance).argmax()]
    at_units = factors[:, [buses.index(unit.bus) for unit in units]]
    limits, drawn = np.array([line.limit for line in instance.lines]), factors @ loads
    dispatch = linprog(
        [unit.linear_cost + unit.fixed_cost / unit.max_output for unit in units],
        np.vstack([at_units, -at_units]),
        np.concatenate([limits + drawn, limits - drawn]),
        np.ones((1, len(units))),
        [loads.sum()],
        [(0, unit.max_output) for unit in units],
    )
    assert 2 <= np.sum(dispatch.ineqlin.marginals < -1e-6) <= 20
