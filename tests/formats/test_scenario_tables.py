"""Scenarios in tables: written, typed by hand, and in tables that predate them."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas
import pytest

import uccuts
from tests.support.mixed_instances import mixed
from uccuts.problem.scenario import LISTS, changeable, realised

CASES = json.loads((Path(__file__).parents[1] / "support" / "scenarios.json").read_text())
UNITS = "name,min_output,max_output,linear_cost\ncoal,10,100,20\n"
DEMAND = "period,demand\n1,50\n2,60\n"
LONG = "scenario,period,demand\nlow,1,10\nlow,2,20\nhigh,1,50\nhigh,2,100\n"
LISTING = "name,probability\nlow,0.25\nhigh,0.75\n"
WIND = "name\nwind\n"
GUSTS = "scenario,period,wind: max_output\nlow,1,0\nlow,2,4\nhigh,1,8\nhigh,2,12\n"


def demands(instance):
    return {each.name: (each.probability, each.demand) for each in instance.scenarios}


@pytest.mark.parametrize("target", ["tables", "copy.xlsx", "copy.json"])
def test_the_worked_cases_are_written_and_read_back(tmp_path, target):
    for case in CASES:
        instance = uccuts.read(case["instance"] | {"name": "case"})
        uccuts.write(instance, tmp_path / target)
        assert uccuts.read(tmp_path / target) == instance, case["name"]


def _every_change(instance, rng):
    """A scenario that gives each series that the instance has again, and some of its numbers as lists."""
    changes = {"name": f"s{rng.integers(10**6)}", "demand": instance.demand}
    changes["reserve_factor"] = [0.01 * t for t in range(instance.periods)] if instance.periods > 1 else 0.1
    changes["shed_penalty"] = 900
    for group in LISTS:
        for part in getattr(instance, group):
            fields = {field: getattr(part, field) for field in changeable(type(part))}
            fields = {field: value for field, value in fields.items() if value not in (None, ())}
            for field, value in fields.items():
                is_by_period = getattr(part, "over", "period") == "period"
                if not isinstance(value, tuple) and is_by_period and rng.random() < 0.5:
                    fields[field] = [value] * instance.periods
            changes.setdefault(group, {})[part.name] = fields
    return changes


def test_tables_hold_every_field_that_a_scenario_can_change(tmp_path):
    warnings.simplefilter("ignore", uccuts.InputWarning)
    rng, seen = np.random.default_rng(0), set()
    for seed in range(20):
        instance = mixed(seed).replace(name="case")
        if any(any(point._series()) for unit in instance.units for point in unit.cost_curve):
            continue
        scenarios = [_every_change(instance, rng), {"name": "same"}, _every_change(instance, rng)]
        instance = instance.replace(scenarios=scenarios)
        target = tmp_path / ("case" if seed % 5 else "case.xlsx")
        uccuts.write(instance, target)
        assert uccuts.read(target).scenarios == instance.scenarios, seed
        seen |= {group for group in LISTS if getattr(instance.scenarios[0], group)}
    assert seen >= set(LISTS)


def test_a_bus_that_a_scenario_leaves_out_has_no_load_after_writing(tmp_path):
    instance = uccuts.Instance(
        demand={"a": [1, 2], "b": [3, 4]},
        units=[{"name": "g", "bus": "a", "min_output": 0, "max_output": 9}],
        lines=[{"name": f"to {end}", "from": "a", "to": end, "reactance": 1} for end in "bc"],
        variables=[{"name": "v", "max": 1}],
        scenarios=[
            {"name": "x", "demand": {"c": [5, 6]}, "variables": {"v": {"max": [2, 3]}}},
            {"name": "y"},
        ],
    )
    uccuts.write(instance, tmp_path / "case")
    copy = uccuts.read(tmp_path / "case")
    assert realised(copy, copy.scenarios[0]).demand == {"a": (0, 0), "b": (0, 0), "c": (5, 6)}
    assert copy.scenarios[0].variables == {"v": {"max": (2, 3)}}


def test_writing_removes_an_earlier_instances_scenarios_but_not_a_users_notes(tmp_path):
    instance = uccuts.read(CASES[0]["instance"] | {"name": "case"})
    uccuts.write(instance, tmp_path)
    uccuts.write(instance.replace(scenarios=()), tmp_path)
    assert not (tmp_path / "scenarios.csv").exists()
    (tmp_path / "scenarios.csv").write_text(LISTING)
    uccuts.write(instance.replace(scenarios=()), tmp_path)
    assert (tmp_path / "scenarios.csv").read_text() == LISTING


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": LONG, "scenarios": LISTING},
        {"demand": LONG, "scenarios": "name,probability (%)\nlow,25\nhigh,75\n"},
        {"demand": LONG, "scenarios": "name;probability\nlow;25%\nhigh;0,75\n"},
        {"demand": LONG, "scenarios": "Scenario,Weight\nlow,1\nhigh,3\n"},
        {"demand": "Hour,Scenario,Load\n1,low,10\n1,high,50\n2,low,20\n2,high,100\n", "scenarios": LISTING},
        {"demand": "scenario,demand\nlow,10\nlow,20\nhigh,50\nhigh,100\n", "scenarios": LISTING},
        {"demand": "period,low,High (MW)\n1,10,50\n2,20,100\n", "scenarios": LISTING},
        {
            "demand": "scenario,probability,period,demand\nlow,.25,1,10\nlow,,2,20\n"
            "high,.75,1,50\nhigh,.75,2,100"
        },
    ],
)
def test_the_usual_layouts_are_read_and_the_instance_has_the_mean(read_warned, tables):
    instance, told = read_warned(units=UNITS, **tables)
    assert demands(instance) == {"low": (0.25, (10, 20)), "high": (0.75, (50, 100))}
    assert instance.demand == (40, 80)
    assert "ignored" not in told


def test_without_their_table_the_scenarios_are_equally_likely(read_tables):
    instance = read_tables(units=UNITS, demand=LONG)
    assert demands(instance) == {"low": (None, (10, 20)), "high": (None, (50, 100))}


def test_rows_without_a_scenario_hold_for_all(read_tables):
    instance = read_tables(
        units=UNITS,
        renewables="name,max_output\nwind,\nsun,\n",
        demand=DEMAND,
        scenarios="name,probability,coal: linear_cost,coal: available (%)\nlow,0.25,,50\nhigh,0.75,30,\n",
        series="scenario,period,sun: max_output,wind: max_output\n,1,1,\n,2,2,\n"
        "low,1,,0\nlow,2,,4\nhigh,1,,8\nhigh,2,,12\n",
    )
    low, high = instance.scenarios
    assert [part.max_output for part in instance.renewables] == [(6, 10), (1, 2)]
    assert (low.demand, low.renewables) == (None, {"wind": {"max_output": (0, 4)}})
    assert (low.units, high.units) == ({"coal": {"available": 50}}, {"coal": {"linear_cost": 30}})


def test_an_empty_column_of_a_bus_is_the_instances_own_load(read_tables):
    instance = read_tables(
        units="name,bus,min_output,max_output,linear_cost\ncoal,a,10,100,20\n",
        lines="name,from,to,reactance\nl,a,b,1\n",
        demand="scenario,period,a,b\n,1,1,3\n,2,2,4\nx,1,,7\nx,2,,8\n",
    )
    assert instance.scenarios[0].demand == {"a": (1, 2), "b": (7, 8)}


def test_fuel_prices_go_by_scenario_in_the_measure_of_their_header(read_tables):
    instance = read_tables(
        units="name,min_output,max_output,fuel,heat_rate (Btu/kWh)\ncc,10,100,gas,7000\n",
        demand=DEMAND,
        fuel_prices="scenario,day,gas ($/MMBtu)\ncheap,1,3\ndear,1,5\n",
    )
    assert [each.fuels["gas"]["price"] for each in instance.scenarios] == [(3, 3), (5, 5)]
    assert (instance.fuels[0].price, instance.units[0].heat_rate) == ((4, 4), 7)


def test_the_decimal_mark_is_that_of_the_whole_table(read_tables):
    instance = read_tables(units=UNITS, demand="scenario;period;demand\na;1;1,250\na;2;2\nb;1;0,5\nb;2;2\n")
    assert instance.scenarios[0].demand == (1.25, 2)


def test_frames_may_have_the_scenario_in_their_index():
    units = pandas.DataFrame({"name": ["coal"], "min_output": 10, "max_output": 100, "linear_cost": 20})
    rows = {"scenario": ["low", "low", "high", "high"], "period": [1, 2, 1, 2], "demand": [10, 20, 50, 100]}
    long, listing = pandas.DataFrame(rows), pandas.Series({"low": 0.25, "high": 0.75})
    wide = long.pivot(index="period", columns="scenario", values="demand")
    for demand in (long, long.set_index("scenario"), long.set_index(["scenario", "period"]), wide):
        instance = uccuts.read({"units": units, "demand": demand, "scenarios": listing})
        assert demands(instance) == {"low": (0.25, (10, 20)), "high": (0.75, (50, 100))}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"demand": LONG.removesuffix("high,2,100\n")},
            "scenario 'high' has 1 periods, but demand.csv has 2",
        ),
        ({"demand": LONG.replace("high,2", "high,3")}, "row 5, cell B5: period '3' follows '1'"),
        (
            {"demand": LONG.replace("high,1", "high,0").replace("high,2", "high,1")},
            "the periods of the others",
        ),
        ({"demand": LONG.replace("high", "hihg")}, "cell A4: unknown scenario 'hihg' (did you mean 'high'?)"),
        ({"demand": LONG.replace("low,2", ",2").replace("high,2", ",2")}, "name the scenario in each of its"),
        ({"demand": LONG.replace("100", "")}, "cell C5: demand: the cell is empty"),
        ({"demand": "period,low,hihg\n1,1,2\n"}, "unknown scenario 'hihg' (did you mean 'high'?)"),
        ({"scenarios": LISTING + "mid,0\n"}, "the demand is missing for scenario 'mid'"),
        ({"scenarios": LISTING + "low,0\n"}, "cell A4: scenario 'low': the name is repeated"),
        ({"scenarios": "name,probability\nlow,25\nhigh,75\n"}, "head the column 'probability (%)'"),
        (
            {"scenarios": "name,probability\nlow,0.3\nhigh,0.3\n"},
            "scenarios.csv: the probabilities add up to 0.6",
        ),
        ({"scenarios": "name,probability\nlow,1\nhigh,\n"}, "cell B3: scenario 'high': probability is empty"),
        ({"scenarios": "name,probability\nlow,2\nhigh,-1\n"}, "probability is negative"),
        ({"scenarios": "name,probabilty\nlow,0.2\nhigh,0.8\n"}, "(did you mean 'probability'?)"),
        ({"scenarios": "name,cole: linear_cost\nlow,1\nhigh,2\n"}, "nothing is named 'cole'"),
        ({"scenarios": "name,coal: min_up\nlow,1\nhigh,2\n"}, "the fields that can vary"),
        (
            {"scenarios": "name,coal: min_output\nlow,1\nhigh,200\n"},
            "scenario 'high': unit 'coal': min_output",
        ),
        ({"series": "scenario,period,coal: commitment\nlow,1,1\nlow,2,0\n"}, "cannot differ by scenario"),
        ({"renewables": WIND, "series": GUSTS.split("high")[0]}, "max_output is missing for scenario 'high'"),
        ({"renewables": WIND, "series": GUSTS + "high,3,1\n"}, "series.csv: scenario 'high' has 3 periods"),
        (
            {"renewables": "name,scenario,max_output\nwind,low,3\n"},
            "this table is the same in every scenario",
        ),
        (
            {"renewables": WIND, "series": GUSTS, "scenarios": "name,wind: max_output\nlow,1\nhigh,\n"},
            "scenario 'low': 'wind: max_output' already has a value",
        ),
        (
            {"demand": "scenario,probability,period,demand\nlow,0.5,1,1\nhigh,0.5,1,2\n"},
            "probability is 0.5 here, but 0.25 before",
        ),
    ],
)
def test_faults_are_named(read_tables, refusal, tables, message):
    assert message in refusal(read_tables, **{"units": UNITS, "demand": LONG, "scenarios": LISTING} | tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": DEMAND, "scenarios": LISTING},
        {"demand": DEMAND, "scenarios": "name,reserve_factor\nlow,0.1\nhigh,0.2\n"},
        {"demand": DEMAND, "scenarios": '"not a table'},
        {"demand": "scenario,period,demand\nlow,1,50\nlow,2,60\n", "scenarios": LISTING},
        {"demand": "scenario,period,demand\nlow,1,50\nhigh,2,60\n", "scenarios": LISTING},
        {"demand": "scenario,demand\nnight,50\nday,60\n"},
        {"demand": "period,demand,low,high\n1,50,1,2\n2,60,3,4\n", "scenarios": LISTING},
        {
            "units": "name,min_output,max_output,linear_cost,Forced Outage Rate,MTTR,Fast start\n"
            "coal,10,100,20,5,8,y"
        },
    ],
)
def test_tables_of_the_first_release_keep_their_meaning(read_tables, read_warned, tables):
    plain = read_tables(units=UNITS, demand=DEMAND)
    instance, told = read_warned(**{"units": UNITS, "demand": DEMAND} | tables)
    assert instance == plain
    assert "is ignored" in told


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("fast_start,forced_outage_rate,repair_hours", "yes,0.05,48"),
        ("fast_start,FOR,MTTR", "1,5%,48"),
        ("fast_start,EFORd (%),MTTR Hr", "x,5,48"),
        ("Quick start,forced_outage_rate (%),Mean time to repair (h)", "true,5,48"),
    ],
)
def test_the_usual_names_of_fast_starts_and_breakdowns_are_read(read_warned, header, cells):
    units = f"name,min_output,max_output,linear_cost,{header}\ncoal,10,100,20,{cells}\n"
    instance, _ = read_warned(units=units, demand="time,demand\n00:00,1\n00:15,2\n")
    (unit,) = instance.units
    assert (unit.fast_start, unit.forced_outage_rate, unit.repair_hours) == (True, 0.05, 48)


@pytest.mark.parametrize(
    ("header", "message"),
    [("FOR", "if it is in percent, add '(%)'"), ("MTTR (days)", "hours"), ("MTTR (min)", "in hours")],
)
def test_breakdowns_on_another_scale_are_refused(read_tables, refusal, header, message):
    units = f"name,min_output,max_output,linear_cost,fast_start,{header}\ncoal,10,100,20,no,5\n"
    assert message in refusal(read_tables, units=units, demand=DEMAND)
