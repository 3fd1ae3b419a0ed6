from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas
import pytest

import uccuts

UNITS = (
    uccuts.Unit(name="7", min_output=20, max_output=130, ramp=26.5, must_run=True),
    uccuts.Unit(name="gas", min_output=0, max_output=60),
)


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    units, demand = book.active, book.create_sheet("Demand ")
    units.title = "Units"
    header = [None, "Name", "Min output (MW)", "Max output (MW)", "Ramp", "Must run"]
    for row in (
        ["Our fleet"],
        [],
        header,
        [None, 7, " 20", 130, "26,5", True],
        [None, "gas", 0, 60, None, "no"],
    ):
        units.append(row)
    units.merge_cells("A1:F1")
    demand.append(["Period", "Demand", "Reserve factor (%)"])
    demand.append([datetime(2026, 1, 1, 23), 120, 0.03])
    demand.append([datetime(2026, 1, 2, 0), 80, 3])
    demand["C2"].number_format = "0%"
    return book


@pytest.fixture
def read_book(book, tmp_path):
    def read():
        book.save(tmp_path / "fleet.xlsx")
        return uccuts.read(tmp_path / "fleet.xlsx")

    return read


def test_a_workbook_is_read_as_people_lay_it_out(read_book):
    instance = read_book()
    assert (instance.name, instance.units, instance.demand) == ("fleet", UNITS, (120, 80))
    assert (instance.period_labels, instance.reserve_factor) == (
        ("2026-01-01 23:00", "2026-01-02 00:00"),
        0.03,
    )


@pytest.mark.parametrize("midnight", [time(23, 59, 59, 997_000), datetime(1900, 1, 1), timedelta(days=1)])
def test_times_filled_down_a_column_are_evenly_spaced(book, read_book, midnight):
    del book["Demand "]
    sheet = book.create_sheet("demand")
    for row in (["period", "demand"], [time(23), 1], [midnight, 1], [time(1), 1]):
        sheet.append(row)
    assert read_book().period_labels == ("23:00", "00:00", "01:00")


def test_a_merged_cell_holds_for_each_of_its_rows(book, read_book):
    book["Units"].merge_cells("E4:E5")
    assert [unit.ramp for unit in read_book().units] == [26.5, 26.5]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1+1", "its formula has no saved value"),
        ("#DIV/0!", "the cell holds the error"),
        (datetime(2026, 5, 1), "expected"),
    ],
)
def test_a_cell_without_a_number_never_takes_the_default(book, read_book, refusal, value, cause):
    book["Units"]["E5"] = value
    assert f"sheet 'Units': row 5, cell E5: unit 'gas': ramp: {cause}" in refusal(read_book)


def test_a_damaged_or_old_workbook_is_explained(read_book, read_json, refusal, tmp_path):
    read_book()
    assert "damaged or cut short" in refusal(read_json, (tmp_path / "fleet.xlsx").read_bytes()[:900])
    assert "save it as .xlsx" in refusal(read_json, b"\xd0\xcf\x11\xe0" + bytes(99))


@pytest.fixture
def units():
    columns = {"name": [7, "gas"], "Min output": [20, 0], "max_output": [130, 60], "ramp": [26.5, np.nan]}
    return pandas.DataFrame(columns | {"must_run": pandas.array([True, None], dtype="boolean")})


def test_data_frames_are_tables(units):
    instance = uccuts.read(
        {"units": units, "demand": pandas.DataFrame({"period": [1, 2], "demand": [120, 80]})}
    )
    assert instance == uccuts.Instance(units=UNITS, demand=[120, 80])


def test_an_index_may_hold_the_names_and_the_periods(units):
    demand = pandas.Series([120, 80], pandas.date_range("2026-01-01", periods=2, freq="h"))
    instance = uccuts.read({"units": units.set_index("name").fillna({"ramp": np.inf}), "demand": demand})
    assert (instance.units, instance.period_labels) == (UNITS, ("2026-01-01 00:00", "2026-01-01 01:00"))


def test_a_bad_value_in_a_frame_is_named_by_row_and_column(units, refusal):
    tables = {"units": units.assign(max_output=[130, np.nan]), "demand": pandas.DataFrame({"demand": [1]})}
    assert refusal(uccuts.read, tables) == "units: row 1: unit 'gas': max_output: the cell is empty"
    assert "holds a list" in refusal(uccuts.read, tables | {"units": units.assign(ramp=[np.ones(2), 1])})
    assert "expected a pandas DataFrame" in refusal(uccuts.read, {"units": units, "demand": [1]})
