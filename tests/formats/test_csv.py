import pytest

import uccuts

UNITS = "name,min_output,max_output,linear_cost,initial_status\nPégase,20,1300,16.6,-5\ngas,0,60.5,0,\n"
DEMAND = "period,demand\n1,120\n2,1180.5\n"
EXPECTED = uccuts.Instance(
    name="fleet",
    demand=[120, 1180.5],
    units=[
        uccuts.Unit(name="Pégase", min_output=20, max_output=1300, linear_cost=16.6, initial_status=-5),
        uccuts.Unit(name="gas", min_output=0, max_output=60.5),
    ],
)
PLACED = "name,bus,min_output,max_output\ng,North,0,99\n"
LINES = "name,from,to,reactance,limit\nl,North,2,0.1,\n"


def european(text):
    return text.replace(",", ";").replace(".", ",")


def headed(header):
    return header + "\n" + UNITS.split("\n", 1)[1]


HABITS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": european,
    "thousands points": lambda text: european(text).replace("1300", "1.300").replace("1180", "1.180"),
    "thousands commas": lambda text: text.replace("1300", '"1,300"').replace("1180.5", '"1,180.5"'),
    "thousands spaces": lambda text: text.replace("1300", "1\u202f300"),
    "stated delimiter": lambda text: "sep=;\n" + european(text),
    "title": lambda text: "Demand\nFleet, as planned\n\n" + text,
    "empty rows and columns": lambda text: "," + text.replace("\n", ",\n,,,\n\n,"),
    "spaces": lambda text: text.replace(",", " , "),
    "quoted cells": lambda text: "\n".join(f'"{row}"'.replace(",", '","') for row in text.splitlines()),
    "columns reversed": lambda text: "\n".join(",".join(row.split(",")[::-1]) for row in text.splitlines()),
    "split accents": lambda text: text.replace("é", "e\u0301"),
    "typeset signs": lambda text: text.replace("-5", "−5").replace("16.6", "$16.6"),
    "accountants' minus": lambda text: text.replace("-5", "(5)"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_tables_as_people_save_them_give_the_same_instance(read_tables, habit):
    assert read_tables(units=HABITS[habit](UNITS), demand=HABITS[habit](DEMAND)) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "Name,Min output (MW),MAX OUTPUT [MW],Linear-Cost ($/MWh),InitialStatus (h)",
        "name,Pmin,maximum_output_mw,linear cost,initial status",
        "name,min_output,max_output,linear_cost,initial_status\n,MW,MW,$/MWh,h",
    ],
)
def test_headers_may_have_any_case_spaces_and_units(read_tables, header):
    assert read_tables(Units=headed(header), DEMAND=DEMAND) == EXPECTED


@pytest.mark.parametrize(("name", "page"), [("Pégase", "cp1252"), ("Станция Северная", "cp1251")])
def test_a_code_page_is_read_with_a_warning(read_tables, name, page):
    with pytest.warns(uccuts.InputWarning, match=f"units.csv: .*read as {page}"):
        assert (
            read_tables(units=UNITS.replace("Pégase", name).encode(page), demand=DEMAND).units[0].name == name
        )


def test_an_unknown_column_or_table_is_named(read_tables):
    units = "name,min_output,max_output,linear_cost,owner\ncoal,0,100,20,us"
    with pytest.warns(uccuts.InputWarning) as caught:
        read_tables(units=units, demand=DEMAND, readme="hello")
    assert [str(warning.message).split(": ", 1)[1] for warning in caught] == [
        "unknown table 'readme.csv' is ignored",
        "units.csv: unknown column 'owner' is ignored",
    ]


def test_a_slip_in_the_name_of_a_column_or_table_that_matters_stops_the_reading(read_tables):
    with pytest.raises(
        uccuts.InputError, match="'Initial stauts' was not read, but looks like 'initial_status'"
    ):
        read_tables(units=UNITS.replace("initial_status", "Initial stauts"), demand=DEMAND)
    with pytest.raises(uccuts.InputError, match=r"'line\.csv' was not read, but looks like 'lines'"):
        read_tables(units=UNITS, demand=DEMAND, line=LINES)


@pytest.mark.parametrize(
    "labels",
    [
        ("0", "1", "2"),
        ("23:00", "00:00", "01:00"),
        ("22:00", "23:00", "24:00"),
        ("2026-03-29T01:00+01:00", "2026-03-29T03:00+02:00", "2026-03-29T04:00+02:00"),
        ("01/02/2026 23:00", "02/02/2026 00:00", "02/02/2026 01:00"),
        ("2/1/2026 11:00 PM", "2/2/2026 12:00 AM", "2/2/2026 1:00 AM"),
        ("00:00-01:00", "01:00-02:00", "02:00-03:00"),
        ("night", "day", "evening"),
    ],
)
def test_periods_may_be_timestamps_or_labels(read_tables, labels):
    instance = read_tables(units=UNITS, demand="Time,Demand\n" + "".join(f"{label},5\n" for label in labels))
    assert (instance.period_labels, instance.step_minutes) == (labels, 60)


def test_timestamps_set_the_step_and_then_hours_are_refused(read_tables, refusal):
    demand = "period,demand\n08:00,1\n08:15,2\n"
    with pytest.warns(uccuts.InputWarning, match="a period lasts 15 minutes"):
        assert read_tables(units=UNITS, demand=demand).step_minutes == 15
    assert "counts hours" in refusal(read_tables, units=UNITS.replace("status", "status (h)"), demand=demand)


@pytest.mark.parametrize(
    "column", ["reserve_factor\n1,5,0.03", "reserve_factor\n1,5,3%", "Reserve factor (%)\n1,5,3"]
)
def test_a_fraction_may_be_a_percentage(read_tables, column):
    assert read_tables(units=UNITS, demand=f"period,demand,{column}").reserve_factor == 0.03


def test_a_network_has_a_column_for_each_bus(read_tables):
    instance = read_tables(units=PLACED, lines=LINES, demand="period,north (MW),2\n1,5,7\n")
    assert (instance.demand, instance.lines[0].limit) == ({"North": (5,), "2": (7,)}, None)


def test_a_bus_that_nothing_reaches_gets_a_warning(read_tables):
    with pytest.warns(uccuts.InputWarning, match=r"no line or unit.*'Nroth' \(did you mean 'North'"):
        read_tables(units=PLACED, lines=LINES, demand="period,Nroth,2\n1,5,7\n")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"units": UNITS.replace("16.6", "n/a")},
            "units.csv: row 2, cell D2: unit 'Pégase': linear_cost: expected a",
        ),
        ({"units": UNITS.replace("16.6", "nan")}, "cell D2: unit 'Pégase': linear_cost: expected a number"),
        ({"units": UNITS.replace("1300", "")}, "cell C2: unit 'Pégase': max_output: the cell is empty"),
        (
            {"units": UNITS.replace("1300", "13")},
            "cell B2: unit 'Pégase': min_output 20 is above max_output 13",
        ),
        ({"units": UNITS.replace("gas,", "Pégase,")}, "cell A3: unit 'Pégase': the name is repeated"),
        (
            {"units": UNITS.replace("max_output", "max_outptu")},
            "'max_output' is missing (is 'max_outptu' meant",
        ),
        (
            {"units": UNITS.replace("linear_cost", "Min Output")},
            "cell D1: the column 'min_output' is given twice",
        ),
        (
            {"units": UNITS.replace("max_output", "max_output (kW)")},
            "cell C1: 'max_output (kW)': the unit 'kW'",
        ),
        ({"units": UNITS.replace("16.6", "16,6")}, "cell F2: the row is longer than the header"),
        ({"units": UNITS.replace("gas,", '"gas,')}, "row 3: an opening quote is never closed"),
        ({"units": UNITS + "Total,20,1360.5\n"}, "row 4: this is a row of totals"),
        ({"units": UNITS.encode() + b"No\xebl,1,2\n"}, "line 4: UTF-8 is mixed with another encoding"),
        ({"units": ""}, "units.csv: expected a header"),
        ({"units": "name;min_output;max_output\na;0;1.300", "demand": "period;demand\n1;5"}, "C2: unit 'a'"),
        ({"units": PLACED, "demand": 'period,demand\n1,"1,200"'}, "cell B2: demand: '1,200' is ambiguous"),
        ({"demand": "period,demand\n1,5\n2,\n"}, "demand.csv: row 3, cell B3: demand: the cell is empty"),
        ({"demand": "period,demand\n1,5\n3,5\n"}, "cell A3: period '3' follows '1'"),
        ({"demand": DEMAND + "Total,1300.5\n"}, "cell A4: period 'Total' is not of the same kind"),
        (
            {"demand": "period,demand\n01:00,5\n02:00,5\n04:00,5\n05:00,5"},
            "A4: period '04:00' is 120 minutes after",
        ),
        ({"demand": "period,demnad\n1,5\n"}, "'demand' is missing (is 'demnad' meant"),
        ({"units": PLACED, "lines": LINES}, "with a network, give a column for each bus"),
        ({"series": "period,gas: max_output\n1,5\n2,5\n"}, "max_output already has a value"),
        ({"series": "period,gaz: max_output\n1,5\n2,5\n"}, "nothing is named 'gaz' (did you mean 'gas'?)"),
        ({"series": "period,gas: commitment\n1,1\n"}, "series.csv has 1 periods, but demand.csv has 2"),
        ({"cost_curves": "unit,mw,cost\ngaz,1,2\n"}, "cell A2: unknown unit 'gaz'"),
        (
            {"settings": "setting,value\ntangnets,3\n"},
            "unknown setting 'tangnets' (did you mean 'tangents'?)",
        ),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_by_cell(read_tables, refusal, tables, message):
    assert message in refusal(read_tables, **{"units": UNITS, "demand": DEMAND} | tables)


def test_a_missing_table_and_a_lone_table_are_explained(read_tables, refusal, tmp_path):
    assert "the table 'demand'" in refusal(read_tables, units=UNITS)
    assert "give the folder" in refusal(uccuts.read, tmp_path / "fleet" / "units.csv")
