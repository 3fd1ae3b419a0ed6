"""Tables in other people's words and layouts: read as they mean, or refused with the header that would do."""

import re

import openpyxl
import pandas
import pytest

import uccuts
from uccuts.records import limits

UNITS = "name,min_output,max_output,linear_cost\ncoal,10,100,10\n"
DEMAND = "period,demand\n1,50\n"


@pytest.fixture
def read(read_warned):
    return read_warned


@pytest.mark.parametrize(
    ("header", "row", "fields"),
    [
        (
            "name,p_nom,p_min_pu,marginal_cost,stand_by_cost,start_up_cost,"
            "min_up_time,down_time_before,ramp_limit_up (share)",
            "g,200,0.25,30,5,70,3,2,0.1",
            {"min_output": 50, "max_output": 200, "linear_cost": 30, "fixed_cost": 5, "startup_cost": 70}
            | {"min_up": 3, "initial_status": -2, "ramp_up": 20},
        ),
        (
            "GEN UID,Gen ID,PMax MW,PMin MW,Min Down Time Hr,Ramp Rate MW/Min,VOM",
            "g,7,76,30,4.5,2,11",
            {"min_output": 30, "max_output": 76, "min_down": 5, "ramp": 120, "linear_cost": 11},
        ),
        (
            "Generator,Max Capacity,Min Stable Level,SRMC ($/MWh),Start Cost,Max Ramp Up (MW/min)",
            "g,90,20,41,800,0.5",
            {"min_output": 20, "max_output": 90, "linear_cost": 41, "startup_cost": 800, "ramp_up": 30},
        ),
        (
            "Unit,Pmin,Pmax,a ($/MW²h),b (€/MWh),c ($),RU,RD,SU (MW),SD ($)",
            "g,1,9,0.5,7,100,3,4,5,6",
            {"min_output": 1, "max_output": 9, "quadratic_cost": 0.5, "linear_cost": 7, "fixed_cost": 100}
            | {"ramp_up": 3, "ramp_down": 4, "startup_ramp": 5, "shutdown_cost": 6},
        ),
        (
            "gen,PMIN,PMAX,c2,c1,c0,status",
            "g,1,9,0.5,7,100,1",
            {"min_output": 1, "max_output": 9, "quadratic_cost": 0.5, "linear_cost": 7, "fixed_cost": 100},
        ),
    ],
    ids=["PyPSA", "RTS-GMLC", "PLEXOS", "textbook", "MATPOWER"],
)
def test_other_tools_names_are_read_and_told_once(read, header, row, fields):
    instance, said = read(generators=f"{header}\n{row}\n", Load="Hour,System load (MW)\n1,5\n")
    assert (instance.units, instance.demand) == ((uccuts.Unit(name="g", **fields),), (5,))
    assert said.count("generators.csv: read ") == 1


def test_our_own_name_wins_and_the_synonym_is_unread(read):
    instance, said = read(
        units=UNITS.replace("cost\n", "cost,marginal_cost,a\n").replace("100,10", "100,10,99,1"),
        demand=DEMAND,
    )
    assert instance.units[0].linear_cost == 10
    assert "unknown column 'marginal_cost'" in said


def test_a_matpower_rating_of_0_is_no_limit(read):
    lines = "id,fbus,tbus,x,rateA\n1,1,2,0.1,0\n2,1,2,0.1,80\n"
    instance, _ = read(units="name,bus,Pmin,Pmax,mc\ng,1,0,9,1\n", lines=lines, demand="period,1,2\n1,0,5\n")
    assert [line.limit for line in instance.lines] == [None, 80]


@pytest.mark.parametrize(
    ("columns", "values", "message"),
    [
        ("a,b,c", "1,2,3", "'a' may be fixed_cost or linear_cost or quadratic_cost"),
        ("a (MBtu/h),b (MBtu/MWh)", "1,2", "'a ($/h)'"),
        ("cost", "12", "'cost ($/MWh)'"),
        ("mc,ramp_limit_up", "1,0.3", "write 'ramp_up (MW)', 'ramp_up (MW/min)' or 'ramp_up (share)'"),
        ("mc,Max Ramp Up", "1,5", "'ramp_up (MW/min)'"),
        ("mc,Ramp rate", "1,0.5", "'ramp (share)'"),
        ("mc,SU", "1,5", "startup_cost or startup_ramp"),
        ("mc,VOM", "1,5", "'mc' and 'VOM' may both be linear_cost"),
        ("Marginal cost (k$/MWh)", "1", "is not converted"),
        ("VOM,Heat rate,Gas price", "1,9,3", "'Gas price' looks like a part of the cost"),
        ("mc,Hot start cost", "1,500", "the table 'startup_costs'"),
        ("mc,committable", "1,False", "cell E2: 'committable' is not a column of ours"),
        ("mc,status", "1,0", "out of service"),
        ("startup_cost,tariff", "100,12", "the numbers under 'tariff' were not read"),
        ("fixed_cost,price band", "100,12", "the numbers under 'price band' were not read"),
    ],
)
def test_what_could_be_misread_is_asked_about(read_tables, refusal, columns, values, message):
    assert message in refusal(read_tables, units=f"name,Pmin,Pmax,{columns}\ng,1,9,{values}\n", demand=DEMAND)


def test_an_empty_cost_cell_names_its_unit_and_written_tables_have_none(read, tmp_path):
    instance, said = read(units=UNITS + "hydro,0,50,\n", demand=DEMAND)
    assert "its output is free: 'hydro'" in said
    uccuts.write(instance, tmp_path / "again")
    assert uccuts.read(tmp_path / "again") == instance


@pytest.mark.parametrize(
    ("demand", "first", "step"),
    [
        ("Year,Month,Day,Period,Load\n2020,2,28,24,1\n2020,2,29,1,2\n2020,2,29,2,3", "2020-02-28 23:00", 60),
        ("Year,Month,Day,Period,Load\n2020,12,31,288,1\n2021,1,1,1,2\n2021,1,1,2,3", "2020-12-31 23:55", 5),
        ("Date,Hour,Load\n2020-01-01,23,1\n2020-01-02,0,2\n2020-01-02,1,3", "2020-01-01 23:00", 60),
        (
            "Date,Time,Load\n31/01/2020,23:30,1\n01/02/2020,00:00,2\n01/02/2020,00:30,3",
            "31/01/2020 23:30",
            30,
        ),
        ("Month,Day,Hour,Minute,Load\nJan,1,5,30,1\nJan,1,5,45,2\nJan,1,6,0,3", "2001-01-01 05:30", 15),
        ("Day,Hour,Load\n1,23,1\n1,24,2\n2,1,3", "2001-01-01 22:00", 60),
    ],
)
def test_a_date_may_be_spread_over_columns(read, demand, first, step):
    instance, said = read(units=UNITS, demand=demand)
    assert (instance.demand, instance.period_labels[0], instance.step_minutes) == ((1, 2, 3), first, step)
    assert "ignored" not in said


@pytest.mark.parametrize(
    "demand",
    [
        "Hour,1,2,3\nLoad (MW),5,6,7",
        "Table 2\n,Hour,1,2\n,Demand,5,6\n,Hour,3\n,Demand,7",
        "Load,5,6,7",
        "Time,00:00,01:00,02:00\nLoad,5,6,7",
    ],
)
def test_demand_may_run_along_a_row(read, demand):
    assert read(units=UNITS, demand=demand)[0].demand == (5, 6, 7)


def test_each_bus_may_have_a_row(read):
    tables = {"units": "name,bus,Pmin,Pmax,mc\ng,north,0,9,1\n", "lines": "name,from,to,x\nl,north,south,1\n"}
    assert read(demand="Hour,1,2\nnorth,1,2\nsouth,3,4", **tables)[0].demand == {
        "north": (1, 2),
        "south": (3, 4),
    }


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "Hour,1,2,3\nLoad,5,x,7"}, "row 2, cell C2: demand: expected a number"),
        ({"demand": "Hour,1,2,4\nLoad,5,6,7"}, "row 1, cell D1: period '4' follows '2'"),
        (
            {"demand": "Date,Hour,Load\n2020-01-01,23,1\n2020-01-01,24,1\n2020-01-03,1,1\n2020-01-03,2,1"},
            "minutes after",
        ),
        ({"demand": "Year,Month,Day,Hour,Load\n2021,2,29,1,5"}, "cell C2: there is no such date"),
        (
            {"constraints": "name,max\nc,5", "terms": "constraint,unit,on\nc,cole,1"},
            "terms.csv: row 2, cell B2: unknown unit",
        ),
        ({"demand": "Hour,n/a,2,3\nLoad,5,6,7"}, "cell B1: period 'n/a' is not of the same kind"),
        ({"units": "Unit,Pmin （MW）,Pmax (MW)\n-,MW,MW\n,1,2"}, "cell A3: name: the cell is empty"),
        ({"constraints": "name,max\nco2,5"}, "constraint 'co2' has no row in the table 'terms'"),
        (
            {"constraints": "name,max\nco2,5", "terms": "constraint,unit,output\nc02,coal,1"},
            "cell A2: unknown constraint",
        ),
    ],
)
def test_faults_in_these_layouts_name_their_cell(read_tables, refusal, tables, message):
    assert message in refusal(read_tables, **{"units": UNITS, "demand": DEMAND} | tables)


def test_a_workbook_with_too_many_periods_is_refused_before_it_is_parsed(tmp_path, monkeypatch, refusal):
    book = openpyxl.Workbook(write_only=True)
    book.create_sheet("units").append(["name"])
    sheet = book.create_sheet("demand")
    for period in range(200):
        sheet.append([period, 1])
    book.save(tmp_path / "long.xlsx")
    monkeypatch.setattr(limits, "MAX_PERIODS", 100)
    monkeypatch.setattr("uccuts.formats.tables.workbook._rows", None)
    assert "sheet 'demand': its 200 rows are above the limit of 100" in refusal(
        uccuts.read, tmp_path / "long.xlsx"
    )


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("Start cost ($/MW)", "startup_cost", 400),
        ("fixed_cost ($/MW/h)", "fixed_cost", 400),
        ("Stop cost ($)", "shutdown_cost", 2),
    ],
)
def test_a_cost_in_dollars_a_megawatt_is_for_each_of_capacity(read_tables, header, field, value):
    with pytest.warns(uccuts.InputWarning):
        instance = read_tables(
            units=f"name,min_output,max_output,linear_cost,{header}\na,0,200,9,2", demand="demand\n5"
        )
    assert getattr(instance.units[0], field) == value


@pytest.mark.parametrize(
    "header",
    [
        "Heat rate (MMBtu/MWh)",
        "fuel_price",
        "startup_cost (MMBtu)",
        "fixed_cost ($/MW-yr)",
        "fixed_cost ($/MWh)",
        "Ramp gradient",
        "Hours on before",
    ],
)
def test_a_column_that_may_hold_a_cost_a_limit_or_history_stops_the_reading(read_tables, header):
    units = f"name,min_output,max_output,shutdown_cost,quadratic_cost,{header}\na,0,200,9,1,2"
    with pytest.raises(uccuts.InputError, match=re.escape(header)):
        read_tables(units=units, demand="demand\n5")


def test_a_workbook_with_heat_rates_and_a_sheet_of_fuels_is_not_solved_with_free_fuel():
    units = pandas.DataFrame(
        {"name": ["a"], "min_output": 0, "max_output": 9, "fixed_cost": 5, "Heat rate (MMBtu/MWh)": 8}
    )
    frames = {
        "units": units,
        "demand": pandas.DataFrame({"demand": [5]}),
        "fuels": pandas.DataFrame({"name": ["gas"], "price": [3]}),
    }
    with pytest.raises(uccuts.InputError, match="Heat rate"):
        uccuts.read(frames)
