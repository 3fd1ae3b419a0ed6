"""A scenario's own checks, and what else in an instance must follow its scenarios."""

import re

import jsonschema
import pytest

import uccuts
from uccuts.formats.native import instance_to_document
from uccuts.formats.schema import instance_schema
from uccuts.problem.excerpt import excerpt
from uccuts.problem.oddities import warn_of_oddities
from uccuts.problem.scenario import probabilities, realised
from uccuts.verify.remainder import remainder

UNIT = {"name": "coal", "min_output": 10, "max_output": 100}
CAP = {"name": "cap", "over": 2, "max": 90, "terms": [{"unit": "coal", "output": 1}]}


def instance(*scenarios, **fields):
    fields = {"demand": [50, 60, 70, 80], "units": [UNIT], "constraints": [CAP]} | fields
    return uccuts.Instance(**fields, scenarios=[{"name": f"s{k}"} | s for k, s in enumerate(scenarios, 1)])


def test_a_scenario_replaces_only_what_it_names():
    whole = instance({"demand": [1, 2, 3, 4], "units": {"coal": {"available": 30}}}, {})
    changed, same = (realised(whole, scenario) for scenario in whole.scenarios)
    assert (changed.demand, changed.units[0].available, changed.units[0].max_output) == (
        (1, 2, 3, 4),
        30,
        100,
    )
    assert same == whole.replace(scenarios=())
    assert probabilities(whole).tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([{}, {"name": "s1"}], "scenario 's1': the name is repeated"),
        ([{"probability": 1}, {}], "scenario 's2': probability is missing"),
        ([{"probability": 30}, {"probability": 70}], "add up to 100, not to 1"),
        ([{"probability": -1}, {"probability": 2}], "scenario 's1': probability: -1 is negative"),
        ([{"demand": [1, 2]}], "scenario 's1': demand has 2 values, but the instance has 4 periods"),
        ([{"demand": {"a": [1, 2, 3, 4]}}], "demand must be one series"),
        ([{"unit": {}}], "unknown key 'unit' (did you mean 'units'?)"),
        ([{"units": [UNIT]}], "units: expected each part's fields by its name"),
        ([{"units": {"cole": {}}}], "units: the instance has no 'cole' (did you mean 'coal'?)"),
        ([{"renewables": {"coal": {}}}], "renewables: the instance has no 'coal'"),
        ([{"units": {"coal": 5}}], "'coal': expected an object"),
        ([{"units": {"coal": {"min_up": 2}}}], "min_up is no series"),
        ([{"units": {"coal": {"availble": 2}}}], "unknown key 'availble' (did you mean 'available'?)"),
        ([{"units": {"coal": {"available": None}}}], "'coal': available: expected a number"),
        ([{"units": {"coal": {"available": -1}}}], "scenario 's1': unit 'coal': available: -1.0 is negative"),
        ([{"units": {"coal": {"available": [1, 2]}}}], "scenario 's1': unit 'coal': available has 2 values"),
        ([{"units": {"coal": {"min_output": 200}}}], "min_output 200 is above max_output 100"),
        ([{"units": {"coal": {"cost_curve": [1, 2]}}}], "expected points with mw and cost"),
        ([{"units": {"coal": {"cost_curve": 5}}}], "cost_curve: expected"),
        ([{"constraints": {"cap": {"max": [1, 2, 3, 4]}}}], "max has 4 values, but 4 periods make 2 rows"),
    ],
)
def test_faults_are_named(scenarios, message):
    with pytest.raises(uccuts.InputError, match=re.escape(message)):
        instance(*scenarios)


def test_a_scenario_keeps_to_the_instances_buses():
    with pytest.raises(uccuts.InputError, match="scenario 's1': demand: unknown bus 'b'"):
        instance({"demand": {"b": [1, 2, 3, 4]}}, demand={"a": [1, 2, 3, 4]})


def test_a_mode_is_forced_off_in_all_scenarios_or_in_none():
    plant = {"units": [UNIT, UNIT | {"name": "both"}], "plants": [{"name": "p", "modes": ["coal", "both"]}]}
    instance({"units": {"coal": {"available": 50}}}, {}, **plant)
    with pytest.raises(uccuts.InputError, match="in all scenarios or in none, but period 2 differs"):
        instance({"units": {"coal": {"available": [50, 0, 50, 50]}}}, {}, **plant)


def test_an_excerpt_is_that_of_each_scenario():
    curve = [{"mw": 10, "cost": [1, 2, 3, 4]}, {"mw": 100, "cost": 900}]
    whole = instance(
        {"demand": [1, 2, 3, 4], "shed_penalty": [5, 6, 7, 8], "constraints": {"cap": {"max": [30, 40]}}},
        {"units": {"coal": {"available": [0, 20, 30, 40], "cost_curve": curve}}},
        {"constraints": {"cap": {"min": 7}}},
    )
    for periods in (slice(0, 2), slice(2, 4)):
        part = excerpt(whole, periods)
        for scenario, own in zip(whole.scenarios, part.scenarios, strict=True):
            assert realised(part, own) == excerpt(realised(whole, scenario), periods)


def test_what_earlier_periods_used_counts_against_a_scenarios_own_limit():
    whole = instance({"constraints": {"cap": {"max": 200}}}, {}, constraints=[CAP | {"max": 150}])
    earlier = uccuts.solve(whole.replace(scenarios=()), solver="highs", threads=1)
    rest = remainder(whole, slice(1, 4), earlier)
    limits = [realised(rest, scenario).constraints[0].max for scenario in rest.scenarios]
    assert limits == [pytest.approx((150, 200)), pytest.approx((100, 150))]


def test_an_oddity_of_one_scenario_is_told_with_its_name():
    with pytest.warns(uccuts.InputWarning, match="scenario 's2': unit 'coal' can never start"):
        warn_of_oddities(instance({}, {"units": {"coal": {"startup_ramp": 5}}}))


def test_formulate_refuses_scenarios():
    with pytest.raises(uccuts.InputError, match="takes no scenarios"):
        uccuts.formulate(instance({}))


def test_the_schema_knows_what_a_scenario_may_change():
    validator = jsonschema.Draft202012Validator(instance_schema())
    curve = [{"mw": 10, "cost": 1}, {"mw": 100, "cost": 900}]
    document = instance_to_document(instance({"units": {"coal": {"available": 5, "cost_curve": curve}}}))
    validator.validate(document)
    for wrong in (
        {"unit": {}},
        {"units": [UNIT]},
        {"units": {"coal": {"min_up": 2}}},
        {"units": {"coal": {"available": -1}}},
        {"units": {"coal": {"available": None}}},
        {"renewables": {"coal": {"available": 1}}},
    ):
        assert not validator.is_valid(document | {"scenarios": [{"name": "s"} | wrong]}), wrong
