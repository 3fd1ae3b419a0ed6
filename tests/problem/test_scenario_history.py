"""`after`, where the instance or the earlier result has scenarios."""

import pytest

import uccuts
from uccuts import InputError, Instance, Unit
from uccuts.problem.history import after
from uccuts.problem.scenario import realised

OPTIONS = {"gap": 0, "threads": 1, "solver": "highs"}
COAL = Unit(name="coal", count=2, min_output=20, max_output=100, linear_cost=10, ramp=10, fixed_cost=1)
GAS = Unit(name="gas", min_output=0, max_output=300, linear_cost=50)
MONDAY = Instance(demand=[60, 60], units=[COAL, GAS])


def test_each_scenario_goes_on_as_it_would_alone():
    """A derating at the seam widens the first ramp down, in only the scenario that has it."""
    monday = uccuts.solve(MONDAY, **OPTIONS)
    scenarios = [
        {"name": "usual"},
        {"name": "derated", "demand": [35, 35], "units": {"coal": {"available": 70}}},
    ]
    tuesday = MONDAY.replace(scenarios=scenarios)
    begun = after(tuesday, monday)
    for own, given in zip(begun.scenarios, tuesday.scenarios, strict=True):
        together, alone = realised(begun, own), after(realised(tuesday, given), monday)
        costs = [uccuts.solve(each, commitment=monday, **OPTIONS).objective for each in (together, alone)]
        assert costs[0] == costs[1] == pytest.approx(10 * sum(alone.demand) + 2)


def test_only_a_result_with_one_scenario_has_a_state_to_go_on_from():
    one = uccuts.solve(MONDAY.replace(scenarios=[{"name": "low", "demand": [40, 45]}]), **OPTIONS)
    assert sorted(unit.initial_output for unit in after(MONDAY, one).units) == pytest.approx([0, 0, 45])
    two = uccuts.solve(
        MONDAY.replace(scenarios=[{"name": "a"}, {"name": "b", "demand": [40, 45]}]), **OPTIONS
    )
    with pytest.raises(InputError, match="each of its 2 scenarios ends in a state of its own"):
        after(MONDAY, two)
