import csv
import json
from dataclasses import replace

import openpyxl
import pytest

import uccuts
from tests.support.two_stage_results import large_result, milp_result, worked
from uccuts import InputError, InputWarning
from uccuts.formats.tables import workbook
from uccuts.records import limits

FAST = 1


def sheets_of(result, folder):
    uccuts.write(result, folder / "result.xlsx")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "result.xlsx")}


def test_json_holds_the_whole_result(tmp_path):
    result = large_result(3, units=2, periods=4)
    uccuts.write(result, tmp_path / "result.json")
    assert uccuts.read_result(tmp_path / "result.json") == result
    assert '"shed": {"system": [5, 0, 0, 0]}' in (tmp_path / "result.json").read_text()


def test_json_too_large_to_read_back_is_written_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    with pytest.warns(InputWarning, match="reads back no more than"):
        uccuts.write(large_result(2, units=1, periods=1), tmp_path / "result.json")
    assert len(json.loads((tmp_path / "result.json").read_text())["scenarios"]) == 2


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (3, "scenarios: 'a': expected an object"),
        ({"probability": 1}, "scenarios: 'a': cost is missing"),
        ({"probability": 2, "cost": 1}, "'a': probability: expected a number from 0 to 1"),
        ({"probability": 0, "cost": 1}, "every probability is 0"),
        ({"probability": 1, "cost": 1, "unit": {}}, "unknown key 'unit'.*units"),
        ({"probability": 1, "cost": 1, "prices": [1, "x"]}, "'a': prices: period 2: expected a number"),
        ({"probability": 1, "cost": 1, "prices": [1, float("nan")]}, "period 2: expected a number"),
    ],
)
def test_a_broken_scenario_is_named(own, message, tmp_path):
    path = tmp_path / "result.json"
    path.write_text(json.dumps({"format": "uccuts-result/1", "status": "optimal", "scenarios": {"a": own}}))
    with pytest.raises(InputError, match=message):
        uccuts.read_result(path)


def test_the_csv_and_the_frame_have_each_scenarios_schedule(tmp_path):
    result = milp_result(worked(FAST))
    uccuts.write(result, tmp_path / "result.csv")
    with open(tmp_path / "result.csv") as file:
        written = [row for row in csv.DictReader(file) if row["kind"] == "thermal"]
    for rows in (written, result.to_frame().to_dict("records")):
        own = [row for row in rows if row["unit"] == "unit"]
        assert [
            (row["scenario"], int(row["on"]), float(row["output"]), float(row["probability"])) for row in own
        ] == [("low", 0, 0, 0.25), ("high", 1, 80, 0.75)]


def test_the_workbook_has_expected_values_and_each_scenarios_own(tmp_path):
    result = large_result(2, units=1, periods=2, names="={}")
    sheets, (first, second) = sheets_of(result, tmp_path), result.scenarios.values()
    assert ("mean_plan_cost", result.mean_plan_cost) in sheets["summary"]
    assert sheets["scenarios"][0] == ("scenario", "probability", "cost", "cost: production", "cost: shedding")
    assert sheets["scenarios"][1] == ("=0", 0.5, first["cost"], first["costs"]["production"], 5000)
    assert sheets["shed"][1:] == [(1, 2.5), (2, 0)]
    assert sheets["scenario_shed"][1:] == [("=0", 1, 5), ("=0", 2, 0), ("=1", 1, 0), ("=1", 2, 0)]
    assert sheets["scenario_schedule"][-1] == ("=1", 2, second["units"]["g0"]["output"][1])


def test_fuel_is_that_of_each_scenario(tmp_path):
    instance = worked(FAST)
    burning = instance.units[0].replace(fuel="gas", fixed_fuel=7, heat_rate=2)
    instance = instance.replace(units=[burning, instance.units[1]], fuels=[{"name": "gas"}])
    sheets = sheets_of(replace(milp_result(worked(FAST)), instance=instance), tmp_path)
    assert "fuel" not in sheets
    assert [row[:3] for row in sheets["scenario_fuel"][1:]] == [("low", 1, 0), ("high", 1, 167)]


def test_more_rows_than_a_sheet_holds_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 40)
    with pytest.raises(InputError, match="'scenario_schedule' needs 41 rows, above Excel's 40"):
        uccuts.write(large_result(10, units=1, periods=4), tmp_path / "result.xlsx")
    assert not list(tmp_path.iterdir())
