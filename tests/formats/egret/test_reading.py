"""What an Egret file becomes, what is doubtful in one, and what is refused."""

import gzip
import json

import pytest

import uccuts
from tests.support.egret_cases import fuel_curve, piecewise, series
from tests.support.solving import assert_optimum
from uccuts.formats.egret import contingencies

CURVE = [[10, 100], [100, 1000]]
BURNING = {"p_cost": None, "p_fuel": fuel_curve(CURVE), "fuel_cost": 2}
PIPE = {"pipe": {"fuel_supply_type": "instantaneous", "fuel_available": 500}}
STORE = {"bus": "a", "energy_capacity": 10, "max_charge_rate": 5, "max_discharge_rate": 5}


def branch(**more):
    return {"from_bus": "a", "to_bus": "b", "reactance": 0.1, "rating_long_term": 80, **more}


def polynomial(powers):
    return {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": powers}


def case(unit=(), system=(), **elements):
    generator = {
        "generator_type": "thermal",
        "bus": "a",
        "p_min": 10,
        "p_max": 100,
        "p_cost": piecewise(CURVE),
    }
    generator |= {"ramp_up_60min": 60, "ramp_down_60min": 40, "min_up_time": 1, "min_down_time": 2}
    generator |= {"initial_status": 3, "initial_p_output": 30}
    return {
        "system": {"time_keys": [1, 2], "time_period_length_minutes": 60, "baseMVA": 100, **dict(system)},
        "elements": {
            "bus": {"a": {}, "b": {}},
            "load": {"town": {"bus": "b", "p_load": series(30, 50)}},
            "generator": {"g": generator | dict(unit)},
            "branch": {"l1": branch(), "l2": branch()},
            **elements,
        },
    }


def test_it_is_recognised_by_its_content_and_gzipped_too(read_json):
    instance = read_json(case())
    assert (instance.demand, instance.period_labels) == ({"a": (0, 0), "b": (30, 50)}, ("1", "2"))
    assert (instance.shed_penalty, instance.variables, instance.constraints) == (1e6, (), ())
    assert read_json(gzip.compress(json.dumps(case()).encode())) == instance


def test_hours_become_periods_and_hourly_figures_are_scaled(read_json):
    unit = {
        "startup_cost": [[2, 5], [3.1, 9]],
        "non_fuel_no_load_cost": 8,
        "shutdown_capacity": series(50, 90),
    }
    (unit,) = read_json(case(unit, {"time_period_length_minutes": 15})).units
    assert (unit.min_up, unit.min_down, unit.initial_status, unit.fixed_cost) == (4, 8, 12, 2)
    assert (unit.ramp_up, unit.ramp_down, unit.startup_ramp, unit.shutdown_ramp) == (15, 10, 17.5, 20)
    assert [(item.lag, item.cost) for item in unit.startup_costs] == [(8, 5), (12, 9)]
    assert [point.cost for point in unit.cost_curve] == [25, 250]


def test_a_quadratic_becomes_two_chords(read_json):
    (unit,) = read_json(case({"p_cost": polynomial({"0": 7, "2": 1})})).units
    assert [(point.mw, point.cost) for point in unit.cost_curve] == [(10, 107), (55, 3032), (100, 10007)]


def test_a_fuel_curve_burns_a_fuel_and_trajectories_run_forwards(read_json):
    unit = BURNING | {"fuel": "G", "fuel_cost": series(2, 3), "startup_fuel": 4, "startup_curve": [8, 3]}
    instance = read_json(case(unit))
    (unit,) = instance.units
    assert instance.fuels == (uccuts.Fuel(name="G", price=(2, 3)),)
    assert (unit.fuel, unit.startup_fuel, unit.fuel_curve[1].fuel) == ("G", 4, 1000)
    assert unit.startup_profile == (3, 8)


def test_output_that_nothing_takes_is_surplus_at_the_mismatch_price(read_json):
    instance = read_json(case({"fixed_commitment": 1}, {"load_mismatch_cost": 500}, load={}))
    result = assert_optimum(instance, 2 * (100 + 10 * 500), solver="highs")
    assert result.renewables["surplus at a"] == pytest.approx([-10, -10])


def test_what_is_out_of_service_is_left_out_unread(read_json):
    document = case(branch={"l1": branch(), "l2": branch(planned_outage=True), "l3": {"in_service": False}})
    document["elements"]["generator"]["old"] = {"in_service": False, "aux_fuel_capable": True}
    instance = read_json(document)
    assert (instance.unit_names, [line.name for line in instance.lines]) == (["g"], ["l1"])


def test_a_bound_may_be_absent_in_some_periods(read_json):
    coefficients = {"data_type": "coefs", "values": {"generator": {"g": 1}}}
    cap = {"security_constraint_type": "pg", "coefs": coefficients, "upper_bound": series(None, 20)}
    instance = read_json(case(system={"load_mismatch_cost": 500}, security_constraint={"cap": cap}))
    assert_optimum(instance, 300 + 200 + 30 * 500, solver="highs")


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (case({"p_maximum": 5}), "generator: unknown key 'p_maximum' is ignored"),
        (case(system={"reserve_requirment": 5}), "did you mean 'reserve_requirement'"),
        (case(hydro={"dam": {}}), "elements: unknown key 'hydro' is ignored"),
        (case({"must_run": 1}), "must_run is ignored, as in Egret"),
        (case({"p_cost": None}), "output is free"),
        (case(BURNING | {"p_cost": piecewise(CURVE)}), "p_cost is ignored beside p_fuel"),
        (case(BURNING | {"startup_fuel": 3, "startup_cost": 9}), "startup_fuel is not paid for"),
        (case({"startup_curve": [5, 5]}), "a value that startup_curve repeats is dropped"),
        (case({"shutdown_curve": [5, 4, 3]}), "shutdown_curve is cut to min_down_time"),
        (case({"initial_status": -1, "fixed_commitment": 1}), "fixed_commitment gives way"),
        (case({"p_max": series(20, 100), "min_up_time": 2}), "where p_max jumps"),
        (case({"zone": "z"}, zone={"z": {"spinning_reserve_requirement": 1}}), "comes without an area"),
        (case(storage={"s": STORE | {"discharge_efficiency": 0.9}}), "reads only 'discharge_efficienty'"),
        (case(system={"transmission_flow_violation_cost": 9}), "without violation_penalty is hard"),
        (case(branch={}), "each island balances on its own"),
        (case(contingency={"c": {"branch_contingency": "l1"}}), "the contingencies limit nothing"),
    ],
)
def test_what_egret_passes_over_gets_a_warning(read_json, document, words):
    with pytest.warns(uccuts.InputWarning, match=words):
        read_json(document)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (case({"aux_fuel_capable": True}), "generator: 'g': 'aux_fuel_capable' is not supported"),
        (case({"startup_curve": [5, 2], "shutdown_curve": [4]}), "not supported where they can overlap"),
        (case({"initial_p_min": 10}), "'initial_p_min' is not supported"),
        (case({"generator_type": "nuclear"}), "unknown type of generator 'nuclear'"),
        (case({"bus": "c"}), "bus: unknown bus 'c'"),
        (case({"p_max": series(100)}), "p_max: it has 1 values, but there are 2 periods"),
        (case({"p_max": [100, 90]}), "p_max: expected a number, found [100, 90]"),
        (case({"p_max": series(100, 5)}), "p_min 10 is above p_max 5"),
        (case({"startup_capacity": 5}), "startup_capacity 5 is below p_min 10"),
        (case({"initial_status": 0}), "initial_status is 0"),
        (
            case({"initial_status": -1.4, "min_down_time": 2.2, "startup_cost": [[2.2, 5], [3, 9]]}),
            "no whole number of periods",
        ),
        (case({"startup_cost": [[1, 5]]}), "its first lag must be min_down_time"),
        (case({"startup_cost": [[2, 5], [2.2, 9]]}), "also when they are rounded"),
        (case({"p_cost": polynomial({"3": 1})}), "the power '3' is not supported"),
        (case({"p_cost": piecewise([[10, 5]])}), "p_cost: its only point is at 10 MW"),
        (case({"p_cost": piecewise([[10, 5], [5, 9]])}), "point 2 is at no higher an output"),
        (case({"p_cost": 20}), "p_cost: expected an object"),
        (case({"fuel_supply": "pipe"}, fuel_supply=PIPE), "fuel_supply needs p_fuel"),
        (case(BURNING | {"fuel_supply": "pipes"}, fuel_supply=PIPE), "unknown fuel supply 'pipes'"),
        (
            case(
                BURNING | {"p_fuel": series(*[fuel_curve(CURVE)] * 2), "fuel_supply": "pipe"},
                fuel_supply=PIPE,
            ),
            "a p_fuel that changes by period is not supported with a fuel_supply",
        ),
        (case(fuel_supply={"tank": {"fuel_supply_type": "stock"}}), "unknown type of fuel supply 'stock'"),
        (
            case(branch={"l": branch(planned_outage=series(True, False))}),
            "planned_outage in only some periods",
        ),
        (case(contingency={"c": {"branch_contingency": ["l1", "l2"]}}), "names several branches"),
        (
            case(branch={"l": branch(rating_emergency=9)}, contingency={"c": {"branch_contingency": "l"}}),
            "the outage of 'l' splits the network",
        ),
        (
            case(interface={"i": {"lines": ["l1"], "line_orientation": [2]}}),
            "line_orientation needs -1, 0 or 1",
        ),
        (
            case(storage={"s": STORE | {"ramp_up_input_60min": 1, "initial_charge_rate": 2}}),
            "'initial_charge_rate' is not supported",
        ),
        (case(system={"load_mismatch_cost": series(1, 2)}), "a penalty that changes by period"),
        (case(system={"time_keys": []}), "system: time_keys is empty"),
        ({"elements": {}}, "'system' is missing"),
    ],
)
def test_what_we_cannot_hold_exactly_is_refused_by_name(read_json, refusal, document, words):
    assert words in refusal(read_json, document)


def test_more_contingencies_than_a_model_can_hold_are_refused(read_json, refusal, monkeypatch):
    monkeypatch.setattr(contingencies, "MOST_ROWS", 3)
    branches = dict.fromkeys(("l1", "l2"), branch(rating_emergency=90))
    document = case(branch=branches, contingency={"c": {"branch_contingency": "l1"}})
    assert "4 of those are not supported" in refusal(read_json, document)
