import hashlib
import shutil
import warnings
from pathlib import Path

import pytest

import uccuts
from tests.support.command import ucsolve
from tests.support.saving import WAYS, saved
from uccuts.formats.priced import earlier_forms

GEN = (
    "GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
    "Start Time Hot Hr,Start Time Warm Hr,Start Time Cold Hr,"
    "Start Heat Hot MBTU,Start Heat Warm MBTU,Start Heat Cold MBTU,"
    "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1\n"
    "coal,1,STEAM,Coal,100,40,3.5,2.2,1,1,2,9,10,20,30,2,0.4,1,NA,12000,9000\n"
    "wind,2,WIND,Wind,50,0" + ",0" * 15
)
FILES = {
    "SourceData/gen.csv": GEN,
    "SourceData/bus.csv": "Bus ID,MW Load,MW Shunt G,Area\n1,10,0,1\n2,30,0,1",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\nA,1,2,0.1,99,0",
    "SourceData/reserves.csv": "Reserve Product,Requirement (MW),Eligible Regions,"
    "Eligible Device SubCategories,Direction\n"
    'Reg,7,"(1,2)","(Coal,Wind)",Down',
    "SourceData/timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,../SERIES/hours.csv\nDAY_AHEAD,Generator,wind,PMax MW,../series/hours.csv\n"
    "DAY_AHEAD,Reserve,Reg,Requirement,../series/days.csv\nREAL_TIME,Area,1,MW Load,absent.csv",
    "series/hours.csv": "Year,Month,Day,Period,1,wind\n"
    + "".join(f"2020,3,{1 + t // 24},{1 + t % 24},80,{t}\n" for t in range(48)),
    "series/days.csv": f"Year,Month,Day,{','.join(map(str, range(1, 25)))}\n"
    f"2020,3,1{',1' * 24}\n2020,3,2{',2' * 24}",
}


def folder(path, old="", new=""):
    for name, text in FILES.items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_text(text.replace(old, new))
    return path


def test_a_day_of_a_small_system(tmp_path):
    instance = uccuts.read(folder(tmp_path), periods="2020-03-02")
    (coal,) = instance.units
    assert (coal.min_up, coal.min_down, coal.ramp, coal.startup_ramp, coal.reserves) == (
        3,
        4,
        60,
        40,
        ("Reg",),
    )
    assert [(fuel.name, fuel.price) for fuel in instance.fuels] == [(coal.fuel, 2)]
    assert [(point.mw, point.fuel) for point in coal.fuel_curve] == [(40, 480), (100, 1020)]
    assert (coal.startup_fuel, [(start.lag, start.cost) for start in coal.startup_costs]) == (
        20,
        [(4, 0), (9, 20)],
    )
    assert (instance.demand["2"], instance.reserves[0].amount) == ((60,) * 24, (2,) * 24)
    expected = sum(960 + 18 * (max(42, 80 - wind) - 40) for wind in range(24, 48))
    assert uccuts.solve(instance, gap=0).objective == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100,40", "lots,40", "gen.csv line 2: PMax MW: expected a number, found 'lots'"),
        ("A,1,2", "A,1,5", "branch.csv line 2: To Bus: there is no bus '5'"),
        ("2020,3,1,5,80,4\n", "", "hours.csv line 6: .* does not follow"),
        ("days.csv", "weeks.csv", "timeseries_pointers.csv line 4: there is no file"),
        ("wind,PMax MW", "wind,Price", "line 3: we have no use for a series of 'Price'"),
    ],
)
def test_bad_data_is_named(tmp_path, old, new, message):
    with pytest.raises(uccuts.InputError, match=message):
        uccuts.read(folder(tmp_path, old, new) / "SourceData")


def test_the_published_system(shared):
    day = uccuts.read(shared / "data/rts-gmlc/SourceData", periods="2020-01-01")
    assert list(map(len, (day.units, day.renewables, day.storage, day.lines, day.links, day.reserves))) == [
        73,
        80,
        2,
        120,
        1,
        7,
    ]
    assert sum(load[0] for load in day.demand.values()) == pytest.approx(
        985.0197922 + 1102.675901 + 1249.636191
    )


FIVE_BUSES = Path(__file__).parents[2] / "examples" / "five_buses"


def five_buses(path, file="", old="", new=""):
    """Our folder in the layout of Prescient's examples, with one edit."""
    shutil.copytree(FIVE_BUSES, path, dirs_exist_ok=True)
    if file:
        text = (path / file).read_text() if old else ""
        assert old in text
        (path / file).write_text(text.replace(old, new) if old else new)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return uccuts.read(path), " ".join(str(each.message) for each in caught)


def test_a_folder_in_prescients_layout_costs_what_egret_says(tmp_path):
    """The figure is that of Egret 0.6's parser and tight model on the same folder, at a gap of 0."""
    instance, said = five_buses(tmp_path)
    assert [product.name for product in instance.reserves] == ["Spin_Up"]
    assert "Reserve_Products leaves these out, so they are not held: 'Flex_Down'" in said
    assert uccuts.solve(instance, gap=0, solver="highs").objective == pytest.approx(50163.601, rel=1e-6)


@pytest.mark.parametrize("way", WAYS)
def test_other_ways_to_save_the_folder(way, tmp_path):
    assert five_buses(tmp_path / "plain")[0] == five_buses_saved(tmp_path / "other", way)


def five_buses_saved(path, way):
    with pytest.warns(uccuts.InputWarning):
        return uccuts.read(saved(FIVE_BUSES, path, way))


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("branch.csv", "55,1.04", "55,", lambda i: i.lines[2].reactance == 0.05),
        ("branch.csv", "0.01,70,", "0.01,,", lambda i: i.lines[0].limit is None),
        (
            "reserves.csv",
            "",
            "Reserve Product,Requirement (MW)\nSpin_Up_R2,5",
            lambda i: i.units[0].reserves == (),
        ),
        (
            "reserves.csv",
            "",
            "Reserve Product,Requirement (MW),Eligible Regions\nSpin_Up,5,1.0",
            lambda i: [len(unit.reserves) for unit in i.units] == [1, 0, 0],
        ),
    ],
)
def test_blank_cells_and_short_forms(tmp_path, file, old, new, expected):
    assert expected(five_buses(tmp_path, file, old, new)[0])


def test_a_cost_may_have_its_unit_in_its_header(tmp_path):
    rows = (FIVE_BUSES / "gen.csv").read_text().splitlines()
    text = "\n".join([rows[0] + ",VOM $/MWh", *(row + ",3" for row in rows[1:])])
    assert five_buses(tmp_path, "gen.csv", "", text)[0].units[0].linear_cost == 3


def test_a_category_matches_in_any_letter_case(tmp_path):
    assert uccuts.read(folder(tmp_path, "(Coal,Wind)", "(COAL,wind)")).units[0].reserves == ("Reg",)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("initial_status.csv", "8_CC", "8_CCGT", "gen.csv has no unit '8_CCGT'"),
        (
            "gen.csv",
            "Non Fuel Start Cost $",
            "Startup Cost",
            "'Startup Cost' .*(was not read|looks like a cost)",
        ),
        ("gen.csv", "Non Fuel Start Cost $", "Variable O&M", "'Variable O&M' looks like a cost"),
        ("fuel_prices.csv", "", "Fuel,Price\nNG,3", "fuel_prices.csv looks like costs"),
        (
            "initial_conditions.csv",
            "",
            "8_CC\n4",
            "initial_conditions.csv looks like costs, limits or history",
        ),
        ("gen.csv", "PMin MW", "PMin kW", "'PMin kW' was not read"),
        ("gen.csv", "0.4,0.6,0.8,1", "0.4,,0.8,1", "Output_pct_1 is missing"),
        (
            "timeseries_pointers.csv",
            "DAY_AHEAD,Generator,12_WIND,PMax MW,DAY_AHEAD_renewables.csv\n",
            "",
            "no pointer leads to '12_WIND'",
        ),
        ("simulation_objects.csv", "seconds,3600,300\nDate", "seconds,1800,300\nDate", "only hourly"),
        ("dc_branches.csv", "", "UID,From Bus,To Bus,MW Load\nd,1,7,30", "if it is the table dc_branch"),
    ],
)
def test_what_may_hold_a_cost_a_limit_or_history_is_never_dropped(tmp_path, file, old, new, message):
    with pytest.raises(uccuts.InputError, match=message):
        five_buses(tmp_path, file, old, new)


def test_a_heat_curve_that_is_not_convex_stays_a_cost(tmp_path):
    instance, _ = five_buses(tmp_path, "gen.csv", "11500,9200,9900", "11500,9900,9200")
    steam = instance.units[0]
    assert (steam.fuel_curve, steam.startup_fuel) == ((), 500)
    assert [point.cost for point in steam.cost_curve] == pytest.approx([460 * 2.1, 757 * 2.1, 1033 * 2.1])


def test_units_keep_their_own_prices_for_one_fuel(tmp_path):
    instance, _ = five_buses(tmp_path, "gen.csv", "CT,O,", "CT,G,")
    prices = {fuel.name: fuel.price for fuel in instance.fuels}
    assert [prices[unit.fuel] for unit in instance.units] == [2.1, 4.2, 11]


def test_response_times_are_a_choice(tmp_path):
    reserves = "Reserve Product,Requirement (MW),Timeframe (sec)\nSpin_Up,4,90"
    assert five_buses(tmp_path / "in", "reserves.csv", "", reserves)[0].reserves[0].minutes is None
    assert uccuts.read(tmp_path / "in", response_times=True).reserves[0].minutes == 1.5
    ucsolve("convert", tmp_path / "in", "--response-times", "--output", tmp_path / "a.json")
    assert uccuts.read(tmp_path / "a.json").reserves[0].minutes == 1.5
    for source, words in (
        (FIVE_BUSES, "no reserve has a 'Timeframe"),
        ("example", "only for an RTS-GMLC folder"),
    ):
        with pytest.raises(uccuts.InputError, match=words):
            uccuts.read(source, response_times=True)


def test_the_published_system_in_money_is_the_first_release_s_to_the_bit(shared):
    """The digest is the one that release gave, and would have written into a simulation's folder."""
    instance = uccuts.read(shared / "data/rts-gmlc/SourceData", periods="1:12")
    assert all(unit.fuel_curve and unit.startup_fuel for unit in instance.units)
    text = list(earlier_forms(instance))[-1].model_dump_json(exclude_defaults=True, exclude={"name"})
    assert hashlib.sha256(text.encode()).hexdigest().startswith("333b486f5e5e9e23194ba96a06e6fa08")


def with_real_time(path, periods=48, days=1):
    """Wind of 1, 2, 3... in each day's periods."""
    pointers = folder(path) / "SourceData/timeseries_pointers.csv"
    pointers.write_text(pointers.read_text() + "\nREAL_TIME,Generator,wind,PMax MW,../series/real.csv")
    rows = (f"2020,3,{1 + day},{t + 1},{t + 1}\n" for day in range(days) for t in range(periods))
    (path / "series/real.csv").write_text("Year,Month,Day,Period,wind\n" + "".join(rows))
    return path


def test_real_time_series_are_hourly_means_and_the_rest_is_day_ahead(tmp_path):
    forecast = uccuts.read(with_real_time(tmp_path))
    with pytest.warns(uccuts.InputWarning, match="hours that a real-time series lacks"):
        actual = uccuts.read(tmp_path, real_time=True)
    assert actual.renewables[0].max_output == (*(2 * t + 1.5 for t in range(24)), *range(24, 48))
    assert actual.replace(renewables=forecast.renewables) == forecast


def test_real_time_needs_a_folder_with_whole_hours_of_it(tmp_path):
    for source, words in ((folder(tmp_path), "no REAL_TIME pointer"), ("example", "only an RTS-GMLC folder")):
        with pytest.raises(uccuts.InputError, match=words):
            uccuts.read(source, real_time=True)
    with pytest.raises(uccuts.InputError, match=r"real\.csv: its 50 periods a day do not make up 24 hours"):
        uccuts.read(with_real_time(tmp_path, periods=50), real_time=True)


@pytest.mark.parametrize(("cells", "fields"), [("0.04,30", (0.04, 30)), ("4,30", None), ("often,0", None)])
def test_outage_rates_become_fields_and_a_fault_in_them_only_warns(tmp_path, cells, fields):
    header, coal, wind = GEN.replace("STEAM", "CT").split("\n")
    (folder(tmp_path) / "SourceData/gen.csv").write_text(f"{header},FOR,MTTR Hr\n{coal},{cells}\n{wind},0,0")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (unit,) = uccuts.read(tmp_path).units
    assert (unit.fast_start, unit.forced_outage_rate, unit.repair_hours) == (True, *(fields or (0, None)))
    assert any("never breaks down" in str(each.message) for each in caught) == (fields is None)
