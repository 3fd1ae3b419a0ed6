from dataclasses import replace

import numpy as np
import pytest

from tests.support.pages import HOSTILE, charts, values
from tests.support.two_stage_results import large_result, milp_result, worked
from uccuts.report import result_page, spread, summary


def body(result):
    return "\n".join(result_page.sections(result))


def curves(result, title):
    return {trace["name"]: values(trace["y"]) for trace in charts(body(result))[title]}


def test_the_summary_gives_the_spread_and_the_cost_of_the_mean_plan():
    facts = dict(summary.of_result(replace(milp_result(worked(0)), mean_plan_cost=7350.0)))
    assert facts["Instance"] == "2 units, 1 period, 2 scenarios"
    assert facts["Expected cost"] == "6,125.00"
    assert facts["Scenarios"] == "2, which cost from 500.00 in 'low' to 8,000.00 in 'high'"
    assert facts["Spread"] == f"a standard deviation of {7500 * (0.25 * 0.75) ** 0.5:,.2f}"
    assert facts["Mean plan"].endswith("would cost 7,350.00: 1,225.00 (20.00%) more")


def test_the_summary_says_how_likely_shedding_is():
    facts = dict(summary.of_result(large_result(20, units=1, periods=2)))
    assert facts["Loss of load"] == "in 2 of 20 scenarios, with a probability of 10.00%"
    assert facts["Load shed"].startswith("0.5 MWh")


def test_the_likely_range_goes_by_probability():
    assert spread.likely_range(np.arange(100.0)[::-1], np.full(100, 0.01)).tolist() == [5, 94]
    weights = np.array([0.02, 0.9, 0.08, 0])
    assert spread.likely_range(np.array([1.0, 2, 3, 4]), weights).tolist() == [2, 3]


def test_the_page_has_each_periods_ranges():
    result = large_result(20, units=2, periods=3)
    outcomes = result.scenarios.values()
    shed = np.array([own.get("shed", {"system": [0] * 3})["system"] for own in outcomes])
    thermal = np.array([[unit["output"] for unit in own["units"].values()] for own in outcomes]).sum(axis=1)
    for title, table in (
        ("Range of net load", thermal + shed),
        ("Range of prices", np.array([own["prices"] for own in outcomes])),
        ("Range of load shed", shed),
    ):
        drawn, ordered = curves(result, title), np.sort(table, axis=0)
        for name, row in (("lowest", 0), ("5%", 1), ("95%", -2), ("highest", -1)):
            assert drawn[name] == pytest.approx(ordered[row])
        assert drawn["expected"] == pytest.approx(table.mean(axis=0))
    assert values(charts(body(result))["Spread of cost"][0]["y"]).sum() == pytest.approx(100)


def test_the_expected_dispatch_meets_the_expected_demand():
    drawn = curves(milp_result(worked(1)), "Dispatch")
    assert drawn.pop("demand") == pytest.approx([0.25 * 5 + 0.75 * 80])
    assert sum(drawn.values()) == pytest.approx([0.25 * 5 + 0.75 * 80])


def test_the_page_does_not_grow_with_the_scenarios():
    few, many = (len(body(large_result(count, units=1, periods=6))) for count in (60, 600))
    assert many < 1.05 * few


def test_scenarios_names_stay_text_and_the_instance_may_be_missing():
    page = body(replace(large_result(2, units=1, periods=2, names=HOSTILE + "{}"), instance=None))
    assert HOSTILE not in page
    assert {"Spread of cost", "Range of prices"} <= charts(page).keys()
