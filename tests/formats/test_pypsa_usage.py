"""PyPSA's folders as people save them, and its networks as people solve them."""

import warnings

import numpy as np
import pandas as pd
import pytest

import uccuts
from tests.support.pypsa_networks import random_network, their_optimum
from tests.support.saving import WAYS, saved

pypsa = pytest.importorskip("pypsa")
pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.usefixtures("odd_networks")]


def town(load=(400, 80, 500, 600, 350, 90), **coal):
    network = pypsa.Network(snapshots=pd.date_range("2030", periods=len(load), freq="h"))
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=list(load))
    coal = {"p_nom": 900, "p_min_pu": 0.3, "marginal_cost": 20, "start_up_cost": 500} | coal
    network.add("Generator", "coal", bus="town", committable=True, **coal)
    network.add("Generator", "gas", bus="town", p_nom=700, marginal_cost=70)
    return network


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    network, folder = random_network(5), tmp_path_factory.mktemp("pypsa") / "grid"
    network.export_to_csv_folder(folder)
    return folder, uccuts.solve(uccuts.read(network), gap=0, solver="highs").objective


@pytest.mark.parametrize("way", WAYS)
def test_other_ways_to_save_a_folder(way, exported, tmp_path):
    instance = uccuts.read(saved(exported[0], tmp_path / "grid", way))
    assert uccuts.solve(instance, gap=0, solver="highs").objective == pytest.approx(exported[1])


def test_a_folder_with_results_in_it_reads_as_before(tmp_path):
    their_optimum(network := random_network(3))
    network.export_to_csv_folder(tmp_path / "solved")
    assert uccuts.solve(uccuts.read(tmp_path / "solved"), gap=0, solver="highs").objective == pytest.approx(
        network.objective
    )


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("generators.csv", "marginal_cost", "marginal_costs", "if it is 'marginal_cost'"),
        ("generators.csv", "marginal_cost", "fuel price", "'fuel price' looks like a cost"),
        ("generators.csv", "marginal_cost", "mc", "no generator has a marginal_cost"),
        ("generators.csv", "p_nom", "p_nom (kW)", "'kW' is not converted"),
        ("generators.csv", "True", "maybe", "committable: expected true or false"),
        ("loads-p_set.csv", "homes", "houses", "loads.csv has no 'houses'"),
        ("loads-p_set.csv", "1,80.0", "1,", "'homes': the cell is empty"),
        ("loads-p_set.csv", "1,80.0\n", "", "has 5 rows, but there are 6 snapshots"),
        ("loads-p_set.csv", "1,80.0", "7,80.0", "its rows are not those of snapshots.csv"),
    ],
)
def test_a_doubtful_column_or_cell_stops_the_reading(file, old, new, message, tmp_path):
    town().export_to_csv_folder(tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(uccuts.InputError, match=message):
        uccuts.read(tmp_path)


def test_a_series_under_a_near_name_stops_the_reading(tmp_path):
    town().export_to_csv_folder(tmp_path)
    (tmp_path / "loads-p_set.csv").rename(tmp_path / "loads-p_set (1).csv")
    with pytest.raises(uccuts.InputError, match="if it is the table loads-p_set"):
        uccuts.read(tmp_path)


@pytest.mark.parametrize("name", ["demand", "generators-availability", "constraints", "storage", "costs"])
def test_a_file_that_may_hold_costs_or_limits_stops_the_reading(name, tmp_path):
    town().export_to_csv_folder(tmp_path)
    (tmp_path / f"{name}.csv").write_text("name,value\ncoal,3\n")
    with pytest.raises(uccuts.InputError, match=rf"{name}\.csv (was not read|looks like costs)"):
        uccuts.read(tmp_path)


def test_a_cap_is_not_lost_with_its_misnamed_column(tmp_path):
    network = town()
    network.add("Carrier", "lignite", co2_emissions=0.4)
    network.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=100)
    network.export_to_csv_folder(tmp_path)
    (tmp_path / "carriers.csv").write_text(
        (tmp_path / "carriers.csv").read_text().replace("co2_emissions", "co2")
    )
    with pytest.raises(uccuts.InputError, match="if it is 'co2', name it so"):
        uccuts.read(tmp_path)


def test_a_small_folder_of_too_many_part_periods_is_refused_before_anything_is_built(tmp_path, monkeypatch):
    (tmp_path / "buses.csv").write_text("name\n" + "\n".join(f"b{k}" for k in range(7000)))
    (tmp_path / "snapshots.csv").write_text("snapshot\n" + "\n".join(map(str, range(15000))))
    monkeypatch.setattr(pypsa.Network, "set_snapshots", None)
    with pytest.raises(uccuts.InputError, match="are above the limit"):
        uccuts.read(tmp_path)


def test_its_excel_export_is_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "grid.xlsx") as book:
        for sheet in ("network", "snapshots", "buses", "generators", "loads"):
            pd.DataFrame({"name": ["a"]}).to_excel(book, sheet_name=sheet)
    with pytest.raises(uccuts.InputError, match="PyPSA's Excel export"):
        uccuts.read(tmp_path / "grid.xlsx")


def test_a_row_added_to_the_model_is_refused_and_a_plain_model_is_dropped():
    model = (network := town()).optimize.create_model()
    model.add_constraints(model["Generator-p"].sum() <= 10, name="Generator-cap")
    with pytest.raises(uccuts.InputError, match=r"'Generator-cap'.*`constraints`"):
        uccuts.optimize(network)
    assert network.model is model
    cost = their_optimum(network := town())
    assert uccuts.optimize(network).objective == pytest.approx(cost)
    assert network._model is None


def test_windows_of_snapshots_roll_as_pypsas_do():
    rules = {"min_down_time": 3, "ramp_limit_up": 0.1, "ramp_limit_down": 0.5}
    rules |= {"ramp_limit_start_up": 0.4, "ramp_limit_shut_down": 0.5}
    ours, theirs = (town((400, 80, 500, 600, 450, 700, 800, 300), **rules) for _ in range(2))
    for first in (0, 2, 4, 6):
        theirs.optimize(theirs.snapshots[first : first + 2], solver_name="highs", log_to_console=False)
        uccuts.optimize(ours, ours.snapshots[first : first + 2], solver_name="highs")
        assert ours.objective == pytest.approx(theirs.objective)
    assert ours.generators_t.p.to_numpy() == pytest.approx(theirs.generators_t.p.to_numpy())


def test_pypsas_own_options_are_taken_or_explained():
    result = uccuts.optimize(
        town(), solver_name="highs", solver_options={"mip_rel_gap": 0.01}, transmission_losses=0
    )
    assert (result.solver, result.options["gap"]) == ("highs", 0.01)
    for name, value in {
        "extra_functionality": print,
        "transmission_losses": 2,
        "solver_options": {"presolve": "off"},
        "snapshots": ["never"],
        "time_limt": 5,
    }.items():
        with pytest.raises(uccuts.InputError, match=name):
            uccuts.optimize(town(), **{name: value})


def test_a_simulation_takes_a_network_and_writes_back():
    result = uccuts.simulate(network := town(), step=2, lookahead=2)
    assert network.objective == result.objective == pytest.approx(their_optimum(town()))
    assert network.generators_t.p.sum(axis=1).tolist() == pytest.approx(
        network.loads_t.p_set["homes"].tolist()
    )


def one_period(network):
    network.set_investment_periods([2030])


def angles(network):
    network.add("Bus", "farm")
    network.add("Line", "spur", bus0="town", bus1="farm", x=0.1, s_nom=10, v_ang_min=-1)


def expansion_limit(network):
    network.add(
        "GlobalConstraint", "volume", type="transmission_volume_expansion_limit", constant=5, sense="<="
    )


def derated(network):
    network.generators.loc["coal", ["p_init", "p_max_pu", "ramp_limit_down"]] = 880, 0.7, 0.6


def boundless(network):
    network.add("Bus", "gas")
    network.add("Generator", "well", bus="gas", p_nom=np.inf, marginal_cost=5)
    network.add("Link", "turbine", bus0="gas", bus1="town", p_nom=np.inf, efficiency=0.4)


def boundless_with_a_ramp(network):
    network.add("Generator", "import", bus="town", p_nom=np.inf, marginal_cost=5, ramp_limit_up=0.01)


@pytest.mark.parametrize(
    "change", [one_period, angles, expansion_limit, derated, boundless, boundless_with_a_ramp]
)
def test_what_pypsa_solves_is_solved(change):
    ours, theirs = town(), town()
    change(ours), change(theirs)
    with warnings.catch_warnings(action="ignore"):  # that a constraint covers nothing
        uccuts.optimize(ours, gap=0, solver="highs")
    assert ours.objective == pytest.approx(their_optimum(theirs))


def test_an_extendable_part_gets_advice():
    with pytest.raises(uccuts.InputError, match=r"fix_optimal_capacities\(\)"):
        uccuts.read(town(p_nom_extendable=True))
