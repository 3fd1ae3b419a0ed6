from dataclasses import replace

import numpy as np
import pandas
import pytest

from tests.support.pages import HOSTILE, charts, in_browser, made_up_result, values
from uccuts import InputError, Result
from uccuts.report import figures, result_page, summary


def page_of(result):
    return result_page.build(result, "result.json")


@pytest.mark.parametrize(("units", "periods"), [(4, 6), (4, 1), (1000, 48), (12, 500)])
def test_a_few_layers_of_dispatch_add_up_to_demand(units, periods):
    result = made_up_result(units, periods)
    *layers, demand = charts(page_of(result))["Dispatch"]
    assert len(layers) <= 10
    np.testing.assert_allclose(sum(values(layer["y"]) for layer in layers), result.instance.demand)
    np.testing.assert_allclose(values(demand["y"]), result.instance.demand)


def test_the_commitment_grid_is_blank_where_a_unit_is_off():
    result = made_up_result(100)
    (grid,) = charts(page_of(result))["Commitment"]
    by_label = {figures.label(name): unit["on"] for name, unit in result.units.items()}
    np.testing.assert_array_equal(~np.isnan(values(grid["z"])), [by_label[label] for label in grid["y"]])


def test_the_most_loaded_lines_come_first():
    result = made_up_result(buses=40)
    (grid,) = charts(page_of(result))["Loaded lines"]
    peaks = sorted((np.abs(flow).max() for flow in result.flows.values()), reverse=True)
    np.testing.assert_allclose(values(grid["z"]).max(axis=1), peaks[:20], atol=0.1)


def test_charging_is_drawn_below_zero_and_shed_load_above():
    store = {"charge": [5.0] * 6, "discharge": [0.0] * 6, "level": [5.0] * 6}
    drawn = charts(page_of(made_up_result(storage={"battery": store}, shed={"system": [2.0] * 6})))
    layers = {trace["name"]: values(trace["y"])[0] for trace in drawn["Dispatch"]}
    assert (layers["storage charge"], layers["load shed"]) == (-5, 2)
    assert drawn["Storage"][0]["name"] == "battery"


def test_a_result_without_a_schedule_shows_the_reason():
    page = page_of(Result(status="infeasible", reason="period 2 is <b>5 MW short"))
    assert "period 2 is &lt;b&gt;5 MW short" in page
    assert not charts(page)


def test_a_result_without_its_instance_is_still_drawn():
    assert {"Dispatch", "Commitment", "Loaded lines"} <= charts(
        page_of(made_up_result(buses=3, instance=None))
    ).keys()


def test_series_of_unequal_length_are_bad_input():
    with pytest.raises(InputError, match="'wind' has 2 values, but the result has 6 periods"):
        page_of(made_up_result(renewables={"wind": [1.0, 2.0]}))


def test_long_names_stay_distinct():
    assert len(set(figures.labels([f"{'a' * 40}{middle}{'z' * 40}" for middle in "123"]))) == 3


def test_the_summary_says_how_much_was_shed_missed_or_exceeded():
    result = made_up_result(
        shed={"b1": [0, 4, 6, 0, 0, 0]},
        shortfall={"r1": [0, 0, 0, 0, 0, 3]},
        overflow={"l1": [0.5, 0, 0, 0, 0, 0]},
    )
    facts = dict(summary.of_result(result))
    assert facts["Load shed"] == "10 MWh in 2 periods; at most 6 MW at bus 'b1' in period 3"
    assert facts["Reserve missed"] == "3 MWh in 1 period; at most 3 MW of 'r1' in period 6"
    assert facts["Line overload"] == "0.5 MWh in 1 period; at most 0.5 MW on 'l1' in period 1"


def test_a_browser_draws_every_chart_and_shows_names_as_text(tmp_path):
    seen = in_browser(
        page_of(made_up_result(buses=10, reserve_prices={HOSTILE: [1.0] * 6})),
        tmp_path,
        """return {
            drawn: all("section:has(.chart .main-svg) h2").map((heading) => heading.textContent),
            markup: all("b, i").length,
            places: ["h1", ".legendtext", ".ytick", "td"]
                .map((place) => all(place).map((node) => node.textContent)),
        }""",
    )
    assert seen["drawn"] == [
        *("Dispatch", "Commitment", "Prices", "Prices by bus", "Reserve prices", "Loaded lines"),
        *("Bound and best cost", "Cuts by family"),
    ]
    assert seen["markup"] == 0
    assert all(any(text.startswith(HOSTILE) for text in place) for place in seen["places"])


def test_a_thousand_units_make_a_small_page_in_which_each_can_be_found(tmp_path):
    page = page_of(made_up_result(1000, 48))
    seen = in_browser(
        page,
        tmp_path,
        """const [filter] = all("input");
        filter.value = "unit 987";
        filter.dispatchEvent(new Event("input"));
        return {
            shapes: all("svg *").length,
            height: document.body.scrollHeight,
            rows: all("tbody tr:not([hidden])").map((row) => row.cells[0].textContent),
        }""",
    )
    assert seen["rows"] == ["unit 987"]
    assert seen["shapes"] < 2000
    assert seen["height"] < 3000
    assert len(page) < len(page_of(made_up_result())) + 1_500_000


def a_year():
    result, hours = made_up_result(periods=8784, buses=8), pandas.date_range("2020", periods=8784, freq="h")
    instance = result.instance.replace(
        period_labels=list(map(str, hours)),
        units=[
            unit.replace(kind=HOSTILE if g < 2 else "gas") for g, unit in enumerate(result.instance.units)
        ],
        renewables=[{"name": "w", "kind": "wind", "bus": "bus 0", "max_output": 3}],
    )
    settlement = {"settlement": {HOSTILE: {"revenue": 5, "cost": 7, "make_whole": 2}}, "uplift": {HOSTILE: 2}}
    return replace(result, instance=instance, renewables={"w": [2.0] * 8784}, **settlement)


def test_a_year_is_summed_up_by_month_and_kind():
    result = a_year()
    drawn = charts(text := result_page.build(result, "year.json"))
    energy = {trace["name"]: values(trace["y"]) for trace in drawn["Energy by month"]}
    assert energy["wind"][:2].tolist() == [2 * 744, 2 * 696]
    assert sum(energy.values()).sum() == pytest.approx(sum(result.instance.demand["bus 0"]) + 2 * 8784)
    assert values(drawn["Curtailment"][0]["y"]).sum() == 8784
    starts = sum(np.diff(unit["on"]).clip(0).sum() for unit in result.units.values())
    assert sum(values(trace["y"]).sum() for trace in drawn["Starts"]) == starts
    assert values(drawn["Price duration"][0]["y"]) == pytest.approx(
        sorted(result.prices["bus 0"], reverse=True)
    )
    assert values(drawn["Commitment"][0]["z"]).shape == (4, 1464)
    assert "<h2>Congestion</h2>" in text
    assert "<h2>Settlement</h2>" in text
    assert HOSTILE not in text


def test_a_browser_draws_every_chart_of_a_year(tmp_path):
    script = "return [all('.chart').length, all('.chart.js-plotly-plot').length]"
    wanted, drawn = in_browser(result_page.build(a_year(), "year.json"), tmp_path, script)
    assert drawn == wanted > 8
