import pytest

from uccuts import InputError
from uccuts.experiments.system import read_system

TABLES = {
    "generators.csv": (
        "name,bus,min_output,max_output,min_up,min_down,ramp,startup_cost,fixed_cost,linear_cost,"
        "quadratic_cost,initial_status\nG1,1,10,100,2,2,50,40,30,20,0.01,2\n"
    ),
    "lines.csv": "name,from,to,reactance,limit\nL1,1,2,0.1,66\n",
    "bus_loads.csv": "bus,load\n2,3\n",
    "hourly_load.csv": "period,percent\n1,40\n2,80\n",
}


def write_tables(folder, name="", old="", new=""):
    for each, text in TABLES.items():
        (folder / each).write_text(text.replace(old, new) if each == name else text)
    return folder


def test_peaks_are_drawn_again_until_the_lines_carry_the_high_setting(tmp_path):
    system = read_system(write_tables(tmp_path))
    assert system.peaks == pytest.approx((0.5, 0.6))
    for number in range(1, 21):
        low, peak = system.instance(number, "high").demand["2"]
        assert 55 <= peak <= 66
        assert low == pytest.approx(peak / 2, abs=1e-3)
    assert (system.units[0].startup_ramp, system.units[0].initial_status) == (15, None)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("generators.csv", ",100,", ",much,", "generators.csv: row 2: max_output: expected a number"),
        ("generators.csv", "G1,1,", "G1,9,", "no lines join bus '9'"),
        ("generators.csv", ",ramp,", ",rmap,", "expected the columns"),
        ("lines.csv", ",66", "", "lines.csv: row 2: expected 5 cells"),
        ("lines.csv", ",66", ",20", "the lines allow a peak of 18%"),
        ("bus_loads.csv", "2,3", "2,3\n2,4", "bus '2' is repeated"),
        ("bus_loads.csv", "2,3", "2,nan", "NaN"),
        ("bus_loads.csv", "2,3", "", "no rows"),
        ("hourly_load.csv", "2,80", "3,80", "in order"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, name, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_system(write_tables(tmp_path, name, old, new))


def test_iits_tables_are_read_whole(shared):
    instance = read_system(shared / "data/ieee118").instance(1)
    assert (len(instance.units), len(instance.lines), len(instance.demand)) == (54, 186, 91)
    assert sum(unit.max_output for unit in instance.units) == 7220
