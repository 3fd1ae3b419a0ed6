"""Charts that lose no energy, and say what they show."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas
import pytest

import uccuts
from tests.support.pages import charts, in_browser, made_up_result, summary_row, values
from uccuts import Instance, Result
from uccuts.report import batch_page, figures, profile, result_page, summary


def page_of(result):
    return result_page.build(result, "result.json")


def layout_of(page, title):
    return json.loads(re.search(rf'<h2>{title}</h2>.*?application/json">(.*?)</script>', page)[1])["layout"]


def hydro_system(periods):
    """A turbine, a pump and a river of one kind, and wind and sun."""
    t = np.arange(periods)
    outputs = {"turbine": 60.0 * (t % 2), "pump": -20.0 * (1 - t % 2)}
    renewables = {"river": 30.0 + 0 * t, "farm": 5.0 + 0 * t, "panels": 2.0 + 0 * t}
    kinds = {"river": "hydro", "farm": "wind", "panels": "solar"}
    instance = Instance(
        demand=sum(outputs.values()) + sum(renewables.values()),
        period_labels=list(map(str, pandas.date_range("2030", periods=periods, freq="h"))),
        units=[{"name": name, "kind": "hydro", "min_output": -20, "max_output": 60} for name in outputs],
        renewables=[{"name": name, "kind": kind, "max_output": 40} for name, kind in kinds.items()],
    )
    return Result(
        status="optimal",
        instance=instance,
        units={
            name: {"on": (mw != 0).astype(int).tolist(), "output": mw.tolist()}
            for name, mw in outputs.items()
        },
        renewables={name: mw.tolist() for name, mw in renewables.items()},
        prices=[30.0 + k % 9 for k in range(periods - 1)] + [10_000.0],
    )


def test_a_unit_and_a_renewable_of_one_kind_both_count_in_the_energy_by_day():
    result = hydro_system(120)
    bars = charts(page_of(result))["Energy by day"]
    assert sum(values(bar["y"]).sum() for bar in bars) == pytest.approx(sum(result.instance.demand))


def test_a_pump_is_stacked_below_zero_and_a_turbine_of_its_kind_above():
    result = hydro_system(240)
    *layers, _ = charts(page_of(result))["Dispatch"]
    for layer in layers:
        assert (values(layer["y"]) * (1 if layer["stackgroup"] == "above" else -1) >= 0).all()
    assert sum(values(layer["y"]) for layer in layers) == pytest.approx(result.instance.demand)


def test_a_kind_keeps_its_own_colour_in_every_chart():
    drawn = charts(page_of(hydro_system(120)))
    colours = {bar["name"]: bar["marker"]["color"] for bar in drawn["Energy by day"]}
    assert len({colours[kind] for kind in ("hydro", "wind", "solar")}) == 3
    for bar in (*drawn["Starts"], *drawn["Curtailment"], *drawn["Dispatch"][:-1]):
        assert bar["marker"]["color"] == colours[bar["name"]]


def test_an_axis_has_dates_where_the_periods_do(tmp_path):
    page = page_of(hydro_system(240))
    script = """return all(".chart").filter((chart) => chart._fullLayout.xaxis.type === "date")
        .map((chart) => chart._fullLayout.xaxis._rl.map((end) => new Date(end).toISOString().slice(0, 16)))"""
    assert layout_of(page, "Commitment")["xaxis"]["type"] == "date"
    assert in_browser(page, tmp_path, script) == [["2029-12-31T23:30", "2030-01-10T23:30"]] * 3


def test_one_spike_does_not_flatten_the_price_duration_curve():
    page = page_of(hydro_system(240))
    assert 38 < layout_of(page, "Price duration")["yaxis"]["range"][1] < 100
    assert "to 10,000.00" in page


def test_a_flow_that_reverses_does_not_average_to_nothing():
    result = made_up_result(periods=1600, buses=2)
    result = replace(result, flows=dict.fromkeys(result.flows, [100.0, -100.0] * 800))
    (grid,) = charts(page_of(result))["Loaded lines"]
    assert set(values(grid["customdata"]).ravel()) == set(values(grid["z"]).ravel()) == {100}


def test_the_bus_with_a_spike_is_named_and_comes_first():
    result = made_up_result(buses=30)
    result.prices["bus 3"] = [0, 0, 0, 0, 90, 0]
    page = page_of(result)
    assert charts(page)["Prices by bus"][0]["y"][0] == "bus 3"
    assert dict(summary.of_result(result))["Dearest"] == "bus 'bus 3' in period 5, at 90.00"


@pytest.mark.parametrize("products", [7, 15])
def test_every_reserve_product_is_named(products):
    names = [f"product {k}" for k in range(products)]
    drawn = charts(page_of(made_up_result(reserve_prices=dict.fromkeys(names, [1.0] * 6))))["Reserve prices"]
    assert ([trace["name"] for trace in drawn] if products == 7 else drawn[0]["y"]) == names


def test_the_losses_of_a_link_are_a_layer_and_a_row_of_the_csv(tmp_path):
    instance = Instance(
        demand={"a": [0, 0], "b": [45, 90]},
        units=[{"name": "g", "bus": "a", "min_output": 0, "max_output": 200}],
        links=[{"name": "dc", "from": "a", "to": "b", "max_flow": 200, "efficiency": 0.9}],
    )
    result = uccuts.solve(instance, solver="highs")
    layers = {trace["name"]: values(trace["y"]) for trace in charts(page_of(result))["Dispatch"]}
    assert layers["link losses"] == pytest.approx([-5, -10])
    uccuts.write(result, tmp_path / "result.csv")
    assert pandas.read_csv(tmp_path / "result.csv").output.tolist() == pytest.approx([50, 100, -5, -10])


def test_long_names_keep_the_middle_in_which_they_differ():
    names = [f"{'a' * 40} {middle} {'z' * 40}" for middle in ("north", "south")]
    north, south = (
        trace["name"]
        for trace in charts(page_of(made_up_result(link_flows=dict.fromkeys(names, [1.0] * 6))))["Links"]
    )
    assert "north" in north and "south" in south
    assert len(north) <= figures.LONGEST_LABEL + 2


def test_a_filter_ignores_spaces_and_commas_and_says_when_nothing_matches(tmp_path):
    page = batch_page.build([summary_row("big one", "F1", 1234.5), summary_row("small", "F1", 2.0)], "runs")
    script = """const [filter] = all("input");
        return [" big ", "1234.5", "big F1", "none"].map((text) => {
            filter.value = text;
            filter.dispatchEvent(new Event("input"));
            return [all("tbody tr:not([hidden])").length, all(".no-match:not([hidden])").length];
        })"""
    assert in_browser(page, tmp_path, script) == [[1, 0], [1, 0], [1, 0], [0, 1]]


def test_a_batch_tells_its_gaps_apart_counts_only_proofs_and_gives_reasons():
    rows = [
        summary_row("a", "auto", 1.0, "feasible", target_gap=1e-4, gap=0.02),
        summary_row("a", "auto", 2.0, target_gap=0.05),
        summary_row("b", "auto", 1.0, "infeasible", target_gap=0.05, reason="period 2: 5 MW short"),
    ]
    page = batch_page.build(rows, "runs")
    assert profile.compute(rows).ratios == {"auto, gap 0.0001": [], "auto, gap 0.05": [1.0]}
    assert all(text in page for text in ("Target gap", "0.0100%", "5.00%", "period 2: 5 MW short"))
