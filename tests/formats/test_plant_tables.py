"""Fuels, plants, reserves and cascades in tables: written, typed by hand, and in tables that predate them."""

import json
import warnings
from pathlib import Path

import pandas
import pytest

import uccuts
from tests.support.mixed_instances import mixed

CASES = json.loads((Path(__file__).parents[1] / "support" / "plants.json").read_text())


def test_tables_hold_every_worked_case(tmp_path):
    for case in CASES:
        instance = uccuts.read(case["instance"] | {"name": "case"})
        uccuts.write(instance, tmp_path / "case")
        assert uccuts.read(tmp_path / "case") == instance, case["name"]


def test_tables_hold_random_instances_of_every_field(tmp_path):
    held = 0
    for seed in range(60):
        instance = mixed(seed).replace(name="case")
        if any(any(point._series()) for unit in instance.units for point in unit.cost_curve):
            continue
        uccuts.write(instance, tmp_path / "case")  # which refuses unless it reads back the same
        held += 1
    assert held > 30


@pytest.mark.parametrize("target", ["tables", "copy.xlsx"])
def test_tables_hold_what_looks_like_something_else(tmp_path, target):
    unit = {"min_output": 0, "max_output": 90}
    burner = unit | {"fuel": "gas", "heat_rate": 9500, "available": 0.5, "reserve_costs": {"up (MW)": 1.125}}
    store = {"name": "low", "max_level": 9, "max_charge": 0, "max_discharge": 1}
    shaped = unit | {"min_down": 3, "startup_profile": [1.125, 1e-7], "shutdown_profile": [1.125]}
    instance = uccuts.Instance(
        name="case",
        demand=[1, 2, 3],
        fuels=[{"name": "gas", "price": [1, 2, 2]}, {"name": "unused"}],
        reserves=[{"name": "up (MW)", "amount": 1, "minutes": 0.5}],
        units=[
            burner | {"name": "gas"},
            unit | {"name": "off", "fuel": "gas", "available": [1, 0, 1], "ramp": [1, 2, 3]},
            unit | {"name": "stuck", "min_output": -9, "prohibited_zones": [[-5, -1e-7], [1.125, 4]]},
            shaped | {"name": "shaped"},
        ],
        storage=[store | {"name": "up", "downstream": {"to": "low", "delay": 2}, "arriving": [3, 4]}, store],
        plants=[
            {
                "name": "a",
                "modes": ["gas", "off"],
                "transitions": [{"to": "off"}, {"from": "off", "to": "gas"}],
            },
            {"name": "b", "modes": ["stuck"], "transitions": []},
        ],
        constraints=[
            {
                "name": "gas",
                "over": 2,
                "first_row": 1,
                "max": [5, 6],
                "terms": [{"unit": "gas", "fuel": [1, 2, 3]}],
            }
        ],
    )
    with warnings.catch_warnings(action="ignore"):  # of values that are odd on purpose
        uccuts.write(instance, tmp_path / target)
        assert uccuts.read(tmp_path / target) == instance


@pytest.fixture
def read(read_tables):
    """The instance, and its warnings as one text. `units` is a unit's further columns and cells."""

    def reading(units, **tables):
        header, row = units.split("\n")
        tables["units"] = f"name,min_output,max_output,{header}\ngt,10,100,{row}"
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = read_tables(**{"demand": "demand\n50\n50"} | tables)
        return instance, "\n".join(str(warning.message) for warning in caught)

    return reading


@pytest.mark.parametrize(
    ("units", "fuels", "cost"),
    [
        ("fuel,heat_rate\ngas,9.5", "name,price\ngas,4", 38),
        ("Fuel type,Heat rate (Btu/kWh)\ngas,9500", "Fuel,Price ($/MMBtu)\ngas,4", 38),
        ("fuel,heat_rate_btu_per_kwh\ngas,9500", "fuel,price_usd_per_mmbtu\ngas,4", 38),
        ("fuel,heat_rate\ngas,9.5", "name,price\n,$/MMBtu\ngas,4", 38),
        ("fuel,Heat Rate MMBtu/MWh\ngas,9.5", "name,price\ngas,4", 38),
        ("fuel,Heat rate (kJ/kWh)\ngas,7200", "name,price (€/MWh)\ngas,30", 60),
        ("fuel,Heat rate (MMBtu/MWh)\ngas,10", "name,price ($/GJ)\ngas,4", 42.2022),
        ("fuel,Heat rate (g/kWh)\noil,200", "name,price,unit\noil,600,$/t\ngas,4,MMBtu", 120),
        ("Heat rate (Btu/kWh),Fuel Price $/MMBTU\n9500,4", None, 38),
        ("Incremental heat rate,Fuel cost ($/MMBtu),VOM\n9.5,4,2", None, 40),
    ],
)
def test_a_heat_rate_is_read_in_the_measure_of_its_price(read, units, fuels, cost):
    instance, _ = read(units, **({"fuels": fuels} if fuels else {}))
    unit, fuel = instance.units[0], instance.fuels[0]
    assert unit.fuel == fuel.name
    assert unit.heat_rate * fuel.price + unit.linear_cost == pytest.approx(cost, abs=1e-4)


GAS = "name,price\ngas,4"
BURNER = "fuel,heat_rate\ngas,9"
PLANT = {"plants": "name,modes\ncc,gt"}
SPIN = {"reserves": "name,amount\nspin,5"}


@pytest.mark.parametrize(
    ("units", "tables", "message"),
    [
        ("fuel,Heat rate\ngas,9500", {"fuels": GAS}, "add '(Btu/kWh)'"),
        ("fuel,Heat rate (Btu/kWh)\ngas,9500", {"fuels": GAS}, "the price of 'gas' needs a unit too"),
        ("fuel,Heat rate (GJ/MWh)\ngas,9", {"fuels": "name,price ($/t)\ngas,4"}, "is priced by the t"),
        ("fuel,Heat rate (MBtu/MWh)\ngas,9", {"fuels": "name,price ($/MMBtu)\ngas,4"}, "it counts MBtu"),
        ("fuel,Heat rate (GJ/MWh),Start fuel (MMBtu)\ngas,9,5", {"fuels": GAS}, "also burnt by the GJ"),
        ("fuel,Heat rate (%)\ngas,38", {"fuels": GAS}, "expected a unit such as MMBtu/MWh"),
        (BURNER, {"fuels": "name,price (p/therm)\ngas,80"}, "give prices in whole currency"),
        (BURNER, {"fuels": "name,price\ngas,"}, "or 0 if it is free"),
        (BURNER, {"fuels": "name,price\nGas,4"}, "cell D2: unit 'gt': 'heat_rate' needs a price for 'gas'"),
        ("fuel,heat_rate,fuel price\ngas,9,3", {"fuels": GAS}, "has a price in another table too"),
        ("fuel,heat_rate,Marginal cost\ngas,9,38", {"fuels": GAS}, "may already include the fuel"),
        ("fuel,Average heat rate,No-load heat\ngas,9,80", {"fuels": GAS}, "includes the fuel at no load"),
        (BURNER, {"fuel_prices": "date,gas\n2030-01-01,4"}, "the demand has no dates"),
        (BURNER, {"fuel_prices": "day,gas\n2,4"}, "cell A2: expected day 1"),
        (BURNER, {"fuel_prices": "period,gas\n1,4"}, "expected a row for each of the 2 periods"),
        ('min_down,startup_profile\n2,"20,40"', {}, "may be one number or several"),
        (BURNER, {"fuels": GAS, "plants": 'name,modes\ncc,"gt'}, "plants.csv: row 2: an opening quote"),
        ("prohibited_zones\n40", {}, "expected ranges such as"),
        ("linear_cost,offline_reserve,available\n1,5,0.9", {}, "may not be in MW"),
        ("linear_cost\n1", {"series": "gt: available\n1\n0"}, "may not be in MW"),
        ("reserve_costs: spun\n3", SPIN, "unknown reserve 'spun' (did you mean 'spin'?)"),
        ("reserve_costs\n3", SPIN, "give a column for each reserve"),
        ("offline_reserve\n3", {"reserves": "name,amount,Response time\nspin,5,10"}, "add '(min)' or '(s)'"),
        (
            "linear_cost\n1",
            PLANT | {"transitions": "plant,from,to\ncc,off,GT"},
            "cell C2: plant 'cc' has no mode",
        ),
        ("linear_cost\n1", PLANT | {"transitions": "plant,from,to,price\ncc,off,gt,5"}, "looks like 'cost'"),
        ("linear_cost\n1", PLANT | {"transitons": "plant,from,to\ncc,off,gt"}, "looks like 'transitions'"),
        (
            "linear_cost\n1",
            {
                "constraints": "name,over\nc,2",
                "terms": "constraint,unit,on\nc,gt,1",
                "series": "c: max\n1\n2",
            },
            "expected one value for periods 1 to 2, found 2",
        ),
    ],
)
def test_what_could_be_misread_is_refused_with_its_remedy(read, refusal, units, tables, message):
    assert message in refusal(read, units, **tables)


@pytest.mark.parametrize(
    "prices",
    [
        "date,gas\n2030-01-30,9\n2030-01-31,4\n2030-02-01,5",
        "Date;Gas (€/GJ)\n31.01.2030;4,0\n01.02.2030;5,0",
        "day,gas price\n1,4\n2,5",
        "date,fuel,price\n2030-01-31,gas,4\n2030-01-31,oil,9\n2030-02-01,gas,5\n2030-02-01,oil,9",
        "period,gas\n1,4\n2,5\n3,5",
    ],
)
def test_a_price_for_each_day_holds_in_all_its_periods(read, prices):
    demand = "time,demand\n2030-01-31 23:00,50\n2030-02-01 00:00,50\n2030-02-01 01:00,50"
    assert read(BURNER, demand=demand, fuel_prices=prices)[0].fuels[0].price == (4, 5, 5)


def test_dates_that_can_be_read_both_ways_are_refused(read, refusal):
    demand, prices = (
        "time,demand\n2030-02-01 00:00,5\n2030-02-01 01:00,5",
        "date,gas\n01/02/2030,4\n02/01/2030,5",
    )
    assert "write them as 2030-01-31" in refusal(read, BURNER, demand=demand, fuel_prices=prices)


def test_units_that_pay_different_prices_for_one_fuel_keep_them(read_tables):
    units = "name,min_output,max_output,fuel,heat_rate,fuel price\n"
    units += "a,0,9,gas,7,4\nb,0,9,gas,8,5\nc,0,9,oil,9,6\nd,0,9,oil,9,6"
    with pytest.warns(uccuts.InputWarning):
        instance = read_tables(units=units, demand="demand\n5")
    prices = {fuel.name: fuel.price for fuel in instance.fuels}
    assert prices == {"gas of a": 4, "gas of b": 5, "oil": 6}
    assert [prices[unit.fuel] for unit in instance.units] == [4, 5, 6, 6]


def test_a_scheduler_s_own_words_are_read(read):
    instance, _ = read(
        "fuel,min_down,Start-up trajectory,POZ (MW),Reserve offer: Spin ($/MW)\ngas,3,2; 5,40-55; 80 to 90,3",
        fuels="name,price ($/MMBtu)\ngas,4",
        heat_rate_curves="Unit,Output (MW),Average heat rate (Btu/kWh)\ngt,10,12000\ngt,100,9000",
        reserves="name,amount,Timeframe (sec),Counts towards\nspin,5,600,all\nall,9,,",
        storage="name,max_level,max_charge,max_discharge,Flows to,Delay (h)\nup,9,0,1,low,2\nlow,9,0,1,,",
        constraints="name,over,max\ngas,day,900",
        terms="constraint,unit,fuel\ngas,gt,1",
        series="period,gt: Available capacity (%),gt: ramp (MW/min)\n1,,1\n2,60,0.5",
    )
    unit = instance.units[0]
    assert [(point.mw, point.fuel) for point in unit.fuel_curve] == [(10, 120), (100, 900)]
    assert (unit.startup_profile, unit.prohibited_zones) == ((2, 5), ((40, 55), (80, 90)))
    assert (unit.reserve_costs, unit.available, unit.ramp) == ({"spin": 3}, (100, 60), (60, 30))
    assert (instance.reserves[0].minutes, instance.reserves[0].parent) == (10, "all")
    assert (instance.storage[0].downstream.to, instance.storage[0].downstream.delay) == ("low", 2)
    assert instance.constraints[0].over == 24


def test_data_frames_may_hold_lists_and_prices_by_date():
    unit = {"name": "gt", "min_output": 10, "max_output": 100, "fuel": "gas", "heat_rate": 9}
    instance = uccuts.read(
        {
            "units": pandas.DataFrame([unit | {"prohibited_zones": [(40, 55)]}]),
            "plants": pandas.DataFrame([{"name": "cc", "modes": ["gt"]}]),
            "demand": pandas.Series(50, pandas.date_range("2030-01-01 23:00", periods=2, freq="h")),
            "fuel_prices": pandas.DataFrame({"gas": [4, 5]}, pandas.date_range("2030-01-01", periods=2)),
        }
    )
    assert instance.units[0].prohibited_zones == ((40, 55),)
    assert (instance.plants[0].modes, instance.fuels[0].price) == (("gt",), (4, 5))


@pytest.mark.parametrize(
    ("columns", "cells", "tables"),
    [
        ("Fuel", "gas", {}),
        ("fuel", "gas", {"fuels": "name,co2\noil,0.07"}),
        ("fuel", "gas", {"fuels": "name,price\noil,9", "fuel_prices": "day,gas\n1,4"}),
        ("available", "yes", {}),
        ("available", "1", {}),
        ("Availability,Available capacity,POZ", "0.9,20,40-55", {}),
        ("kind", "", {"plants": "name,owner\nnorth,us", "transitions": "year,policy\n2030,net zero"}),
        ("kind", "", {"fuel": "", "plant": '"never closed'}),
        ("kind", "", {"reserves": "name,amount,Response time\nspin,5,10"}),
    ],
)
def test_what_the_first_release_ignored_changes_nothing(read, columns, cells, tables):
    plain, _ = read("linear_cost\n20", **SPIN)
    instance, said = read(f"linear_cost,{columns}\n20,{cells}", **tables)
    assert instance == plain
    assert "ignored" in said or "only a label" in said


def test_plants_without_modes_are_the_units_even_beside_those_with_modes(read_tables):
    tables = {"plants": "name,min_output,max_output,linear_cost\ngt,0,9,1", "demand": "demand\n5"}
    assert read_tables(**tables).plants == ()
    assert read_tables(**tables, combined_cycles="name,modes\ncc,gt").plants[0].modes == ("gt",)


def test_writing_never_removes_a_user_s_own_list_of_plants(tmp_path, refusal):
    instance = uccuts.read("ostrowski-01")
    uccuts.write(instance, tmp_path)
    (tmp_path / "plants.csv").write_text("name,owner\nnorth,us")
    (tmp_path / "fuels.csv").write_text("name,price\ngas,4")
    uccuts.write(instance, tmp_path)
    assert (tmp_path / "plants.csv").exists()
    assert not (tmp_path / "fuels.csv").exists()
    (tmp_path / "plants.csv").write_text("Plant,Configurations\nnorth,a")
    assert "plants.csv would be read as part" in refusal(uccuts.write, instance, tmp_path)
