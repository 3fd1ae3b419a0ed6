"""Fuel, reserve, modes, outages and profiles in the summary and on the page."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

from tests.support.pages import HOSTILE, charts, in_browser, values
from tests.support.schedules import schedule_of
from uccuts import Instance, Result
from uccuts.problem.decisions import result_fields
from uccuts.report import result_page, summary
from uccuts.verify import check_schedule

OUTPUTS = {
    "coal": [80, 60, 0, 0],
    "small": [30, 0, 0, 0],
    HOSTILE: [0, 70, 90, 0],
    "peaker": [0, 0, 0, 40],
    "cooling": [6, 3, 0, 0],
}


def island(**changes):
    fields = {
        "coal": {"fuel": "coal", "heat_rate": 2, "available": [100, 70, 0, 0]},
        "small": {"fuel": "gas", "heat_rate": 3},
        HOSTILE: {"fuel": "gas", "heat_rate": 2, "reserve_costs": {"fast": 1}},
        "peaker": {"offline_reserve": 20},
        "cooling": {"initial_status": -1, "min_down": 3, "shutdown_profile": [9, 6, 3]},
    }
    store = {"name": "battery", "max_level": 50, "initial_level": 50, "max_charge": 9, "max_discharge": 9}
    return Instance(
        demand=np.sum(list(OUTPUTS.values()), axis=0),
        units=[{"name": name, "min_output": 10, "max_output": 100} | own for name, own in fields.items()],
        fuels=[{"name": "coal", "price": 1}, {"name": "gas", "price": [2, 2, 4, 4]}],
        plants=[
            {
                "name": "cc",
                "modes": ["small", HOSTILE],
                "transitions": [
                    {"from": "small", "to": HOSTILE, "cost": 30},
                    {"from": HOSTILE, "to": None},
                ],
            }
        ],
        reserves=[
            {"name": "fast", "amount": 8, "parent": "slow"},
            {"name": "slow", "amount": 30, "spinning": False, "shortfall_penalty": 5},
        ],
        storage=[store | {"reserves": ["fast"]}],
        constraints=[
            {"name": "gas cap", "over": 3, "max": [400, 90], "terms": [{"unit": HOSTILE, "fuel": 1}]}
        ],
        **changes,
    )


def planned(instance):
    """The result of a valid schedule."""
    outputs, held = np.array(list(OUTPUTS.values())), np.zeros((2, 5, 4))
    held[0, 2] = [0, 2, 2, 0]
    held[1, 3] = 20
    stored = np.array([[[8.0] * 4], [[0.0] * 4]])
    schedule = schedule_of(instance, outputs, outputs >= 10, reserve=held, storage_reserve=stored)
    verdict = check_schedule(instance, schedule)
    assert verdict.violations == []
    return Result(
        status="optimal",
        objective=verdict.cost,
        costs=verdict.costs,
        shortfall={"slow": verdict.shortfall[1].tolist()},
        constraint_prices={"gas cap": [-1.5, 0.0]},
        instance=instance,
        **result_fields(instance, schedule),
    )


@pytest.fixture(scope="module")
def page():
    return result_page.build(planned(island()), "result.json")


def table(page, title):
    section = re.search(f"<h2>{title}</h2>.*?</section>", page, re.DOTALL)[0]
    rows = (re.findall("<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", section))
    return [list(map(html.unescape, row)) for row in rows if row]


def test_the_summary_has_fuel_reserve_modes_outages_and_their_costs():
    facts = {label.strip(): text.strip() for label, text in summary.of_result(planned(island()))}
    assert (facts["fuel"], facts["reserve"], facts["transitions"]) == ("1,460.00", "4.00", "30.00")
    assert facts["Fuel burnt"] == "410 of 'gas' for 1,180.00; 280 of 'coal' for 280.00"
    assert facts["Mean reserve"] == (
        "9 MW towards 'fast' (8 by stores); 29 MW towards 'slow' (8 by stores, 15 by units that are off)"
    )
    assert facts["Plants"] == "1 change from one mode to another"
    assert facts["Outages"] == (
        "1 unit forced off in 2 periods, 1 unit derated in 1 period; at most 100 MW in period 3"
    )


def test_dispatch_includes_profiles_and_sums_a_plants_modes(page):
    *layers, demand = charts(page)["Dispatch"]
    by_name = {layer["name"]: values(layer["y"]).tolist() for layer in layers}
    assert (by_name["cc"], by_name["cooling"]) == ([30, 70, 90, 0], [6, 3, 0, 0])
    assert np.sum(list(by_name.values()), axis=0).tolist() == values(demand["y"]).tolist()


def test_the_commitment_grid_marks_outages_and_profiles(page):
    _, forced_off, profiles = (
        np.argwhere(~np.isnan(values(grid["z"]))) for grid in charts(page)["Commitment"]
    )
    assert (forced_off.tolist(), profiles.tolist()) == ([[0, 2], [0, 3]], [[4, 0], [4, 1]])
    (lost,) = charts(page)["Outages and deratings"]
    np.testing.assert_array_equal(values(lost["z"]), [[np.nan, 30, 100, 100]])


def test_a_plant_has_a_bar_for_each_run_of_a_mode(page):
    (bars,) = charts(page)["Plants"]
    assert (bars["base"], bars["x"]) == ([0.5, 1.5], [1, 2])
    assert bars["text"] == ["small", html.escape(HOSTILE)]


def test_fuel_is_listed_by_fuel_and_by_unit(page):
    assert table(page, "Fuels") == [["coal", "280.0", "1.00", "280.00"], ["gas", "410.0", "2.88", "1,180.00"]]
    assert [row[-1] for row in table(page, "Units")] == ["280.0", "90.0", "320.0", "", ""]


def test_a_parents_reserve_is_stacked_by_who_holds_it(page):
    assert {trace["name"]: values(trace["y"]).tolist() for trace in charts(page)["Reserve: slow"]} == {
        "running units": [0, 0, 0, 20],
        "units that are off": [20, 20, 20, 0],
        "held as fast": [8, 10, 10, 8],
        "shortfall": [2, 0, 0, 2],
        "required": [30] * 4,
    }
    assert table(page, "Reserve by provider") == [
        [HOSTILE, "fast", "1.0", "0.0", "2.0"],
        ["battery (store)", "fast", "8.0", "0.0", "8.0"],
        ["peaker", "slow", "20.0", "15.0", "20.0"],
    ]


def test_each_row_over_several_periods_shows_its_sum_limit_and_price(page):
    assert table(page, "Constraints over several periods") == [
        ["gas cap", "1 to 3", "320.00", "", "400.00", "-1.5"],
        ["gas cap", "4 to 4", "0.00", "", "90.00", "0"],
    ]


def test_a_result_that_lacks_its_instance_or_a_unit_is_still_drawn():
    result = planned(island())
    bare = result_page.build(replace(result, instance=None), "result.json")
    assert table(bare, "Constraints over the horizon") == [
        ["gas cap, row 1", "-1.5"],
        ["gas cap, row 2", "0"],
    ]
    partial = result_page.build(replace(result, units={"coal": result.units["coal"]}), "result.json")
    assert table(partial, "Constraints over several periods")[0][2] == ""


def test_a_browser_draws_every_chart_with_dates_and_keeps_names_as_text(tmp_path):
    labels = [f"2030-01-01 {hour:02}:00" for hour in range(4)]
    dated = result_page.build(planned(island(period_labels=labels)), "result.json")
    script = 'return [all(".chart .cartesianlayer").length, all(".bartext").map((text) => text.textContent)]'
    assert in_browser(dated, tmp_path, script) == [len(charts(dated)), ["small", HOSTILE]]
