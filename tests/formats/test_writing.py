import csv
import os

import openpyxl
import pytest

import uccuts
from uccuts.formats import output


def fleet(*names, **fields):
    units = [uccuts.Unit(name=name, min_output=0, max_output=1.234, **fields) for name in names]
    return uccuts.Instance(name="fleet", demand=[1, 1], units=units)


@pytest.fixture
def result(stored):
    return uccuts.read_result(stored / "result-1.json")


@pytest.mark.parametrize("target", ["tables", "copy.xlsx"])
def test_tables_hold_every_field_to_the_last_digit(stored, tmp_path, target):
    awkward = fleet("=1+1", "'=x", "-a", "007", "1.0", "#N/A", 'a,"b";\nc', "日本", "MW", "name")
    for instance in (uccuts.read(stored / "instance-1.json"), uccuts.read("ostrowski-01"), awkward):
        uccuts.write(instance, tmp_path / target)
        assert uccuts.read(tmp_path / target) == instance


def test_no_table_of_an_earlier_instance_is_left_and_other_files_stay(stored, tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    uccuts.write(uccuts.read(stored / "instance-1.json"), tmp_path)
    uccuts.write(fleet("a"), tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["demand.csv", "notes.csv", "settings.csv", "units.csv"]


def test_a_table_that_we_did_not_write_is_never_removed(tmp_path, refusal):
    (tmp_path / "Lines.tsv").write_text("mine")
    assert "Lines.tsv would be read as part" in refusal(uccuts.write, fleet("a"), tmp_path)
    assert os.listdir(tmp_path) == ["Lines.tsv"]


@pytest.mark.parametrize("target", ["tables", "copy.xlsx"])
@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (
            fleet("a", cost_curve=[{"mw": 0, "cost": 0}, {"mw": 2, "cost": [1, 2]}]),
            "unit 'a': a cost_curve that varies",
        ),
        (fleet(" a"), "units: ' a': name"),
    ],
)
def test_what_tables_cannot_hold_is_refused_by_name(tmp_path, refusal, target, instance, message):
    assert f"tables cannot hold {message}" in refusal(uccuts.write, instance, tmp_path / target)
    assert os.listdir(tmp_path) == []


def test_a_result_as_csv_adds_up_to_demand_and_keeps_names_as_text(result, tmp_path):
    uccuts.write(result, tmp_path / "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert list(rows[0].values()) == ["'=coal", "1", "1", "50.0", "5.0", "thermal"]
    assert [sum(float(row["output"]) for row in rows if row["period"] == t) for t in "12"] == [50, 88]


def test_a_result_as_a_workbook_has_a_sheet_for_each_quantity(result, tmp_path):
    uccuts.write(result, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames[:5] == ["summary", "schedule", "commitment", "prices", "flows"]
    assert dict(book["summary"].values)["objective"] == 1600
    assert list(book["schedule"].values) == [("period", "=coal"), (1, 50), (2, 80)]
    assert list(book["prices"].values) == [("period", "a", "b"), (1, 10, 10), (2, 100, 100)]
    assert book["schedule"]["B1"].data_type == "s"


def test_a_result_without_a_schedule_has_no_rows_of_zeros(tmp_path):
    for name in ("r.csv", "r.xlsx"):
        uccuts.write(uccuts.Result(status="infeasible", reason="10 MW short\x07"), tmp_path / name)
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames == ["summary"]


@pytest.mark.parametrize(
    ("target", "message"),
    [("a.yaml", "end the name in .json"), ("a.csv", "name a folder"), ("no/a.json", "there is no folder")],
)
def test_a_path_that_cannot_be_written_is_explained(tmp_path, refusal, target, message):
    assert message in refusal(uccuts.write, fleet("a"), tmp_path / target)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    output.write_text(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt), output.atomic(tmp_path / "a") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_result_shows_fuel_modes_stores_reserve_and_rows_over_several_periods(tmp_path):
    mode = {"min_output": 10, "max_output": 50, "fuel": "gas", "startup_fuel": 7, "initial_status": -1}
    instance = uccuts.Instance(
        demand=[0, 20, 40],
        fuels=[{"name": "gas", "price": 2}],
        units=[
            mode | {"name": "gt", "heat_rate": 9, "fixed_fuel": 5},
            mode | {"name": "cc", "fuel_curve": [{"mw": 10, "fuel": 100}, {"mw": 50, "fuel": 300}]},
        ],
        plants=[{"name": "east", "modes": ["gt", "cc"]}],
        reserves=[{"name": "spin", "amount": 1}],
        storage=[{"name": "cell", "max_level": 9, "max_charge": 1, "max_discharge": 1, "reserves": ["spin"]}],
        constraints=[{"name": "cap", "over": 2, "max": 999, "terms": [{"unit": "gt", "fuel": 1}]}],
    )
    result = uccuts.Result(
        status="optimal",
        instance=instance,
        units={"gt": {"on": [0, 1, 0], "output": [0, 20, 0]}, "cc": {"on": [0, 0, 1], "output": [0, 0, 40]}},
        storage={"cell": {"charge": [0] * 3, "discharge": [0] * 3, "reserve": {"spin": [1, 2, 3]}}},
        constraint_prices={"cap": [-4, -5]},
    )
    for name in ("r.json", "r.csv", "r.xlsx"):
        uccuts.write(result, tmp_path / name)
    assert uccuts.read_result(tmp_path / "r.json") == result
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    first = {sheet.title: [cell.value for cell in sheet["B"]] for sheet in book}
    assert first["modes"] == ["east", "off", "gt", "cc"]
    assert first["fuel"] == ["gas", 0, 7 + 5 + 9 * 20, 250]  # a change of mode burns no start fuel
    assert first["reserves"] == ["cell: spin", 1, 2, 3]
    assert first["constraint_prices"] == ["cap", None, -4, -5]
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert (rows[1]["fuel"], rows[1]["burnt"], rows[-1]["reserve"]) == ("gas", "192.0", "3")
