"""Against PyPSA itself."""

import os
import re
import sys

import numpy as np
import pytest

import uccuts
from tests.support.command import ucsolve
from tests.support.pypsa_networks import random_network, their_optimum, their_quadratic_optimum
from uccuts.search import auto

pypsa = pytest.importorskip("pypsa")
pytestmark = [
    pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning"),
    pytest.mark.usefixtures("odd_networks"),
]


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("PYPSA_SEEDS", "1:7").split(":"))))
def test_the_optimum_is_pypsas(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    network = random_network(seed)
    result = uccuts.solve(uccuts.read(network), gap=0, solver="highs", threads=1)
    assert result.objective == pytest.approx(their_optimum(network))
    assert result.objective is None or uccuts.check(result.instance, result).ok


@pytest.mark.parametrize("seed", [2])
def test_quadratic_costs_are_as_near_pypsas_as_the_note_says(seed):
    pytest.importorskip("pyscipopt")
    network = random_network(seed, quadratic=True)
    with pytest.warns(uccuts.InputWarning, match="tangents stand for each quadratic cost") as caught:
        instance = uccuts.read(network)
    note = next(str(each.message) for each in caught if "tangents" in str(each.message))
    promised = float(re.search(r"up to (\S+) below", note)[1])
    ours = uccuts.solve(instance, gap=1e-6, solver="highs", threads=1).objective
    theirs = their_quadratic_optimum(network)
    assert -2e-6 * theirs <= theirs - ours <= promised + 1e-6 * theirs
    assert promised < 1e-3 * theirs


def two_plants(load, coal=(), gas=()):
    network = pypsa.Network(snapshots=range(len(load)))
    network.add("Bus", "town")
    network.add("Load", "town", bus="town", p_set=load)
    plant = {"bus": "town", "committable": True}
    network.add(
        "Generator", "coal", **plant | {"p_nom": 900, "p_min_pu": 0.3, "marginal_cost": 20} | dict(coal)
    )
    network.add(
        "Generator", "gas", **plant | {"p_nom": 500, "p_min_pu": 0.1, "marginal_cost": 70} | dict(gas)
    )
    return network


@pytest.mark.parametrize(
    ("load", "coal", "gas"),
    [
        pytest.param([400, 600, 500, 80], {}, {}, id="part load"),
        pytest.param(
            [400, 80, 500, 400],
            {},
            {"min_up_time": 3, "up_time_before": 0, "stand_by_cost": 50},
            id="minimum up time",
        ),
        pytest.param(
            [300, 80, 300, 800], {"min_down_time": 2, "down_time_before": 1}, {}, id="minimum down time"
        ),
        pytest.param(
            [300, 80, 300, 800], {"start_up_cost": 5000}, {"shut_down_cost": 25}, id="starts and stops"
        ),
        pytest.param(
            [400, 700, 700, 700, 400],
            {"committable": False, "ramp_limit_up": 0.1, "ramp_limit_down": 0.2},
            {"committable": False, "p_min_pu": 0},
            id="ramps",
        ),
        pytest.param(
            [0, 200, 700, 700, 500, 200, 0],
            {
                "p_min_pu": 0.05,
                "up_time_before": 0,
                "ramp_limit_start_up": 0.1,
                "ramp_limit_up": 0.2,
                "ramp_limit_down": 0.25,
                "ramp_limit_shut_down": 0.15,
            },
            {},
            id="ramps at starts and stops",
        ),
    ],
)
def test_the_kinds_of_example_in_pypsas_manual(load, coal, gas):
    network = two_plants(load, coal, gas)
    assert uccuts.solve(uccuts.read(network), gap=0).objective == pytest.approx(their_optimum(network) + 0)


@pytest.mark.parametrize("seed", [3, 8])
def test_optimize_writes_what_pypsa_would(seed):
    ours, theirs = random_network(seed), random_network(seed)
    for network in (ours, theirs):  # after a delay, PyPSA writes another efficiency than it solves with
        for attribute in ("efficiency", "efficiency2", "efficiency3"):
            series = network.links_t[attribute]
            series[:] = np.broadcast_to(series.mean(), series.shape)
    theirs.remove("Load", "closed")  # PyPSA would count it in the bus's p, though it is inactive
    uccuts.optimize(ours, gap=0, solver="highs")
    assert ours.objective == pytest.approx(their_optimum(theirs))
    assert ours.is_solved
    written = {
        "generators": "p status",
        "loads": "p",
        "lines": "p0 p1",
        "transformers": "p0",
        "links": "p0 p1 p2 p3 status",
        "stores": "p e",
        "storage_units": "p state_of_charge",
        "buses": "p",
    }
    for kind, attributes in written.items():
        for attribute in attributes.split():
            expected = (
                theirs.c[kind]
                .dynamic[attribute]
                .drop(columns=["retired", "closed"], errors="ignore")
                .dropna(axis=1)
            )
            found = ours.c[kind].dynamic[attribute][expected.columns]
            assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-3), (kind, attribute)
    assert ours.statistics.opex().sum() == pytest.approx(theirs.statistics.opex().sum())
    assert ours.statistics.supply().sum() == pytest.approx(theirs.statistics.supply().sum())


def heated_town(**chp):
    network = two_plants([400, 80, 500, 600])
    network.add("Bus", ["fuel", "heat"])
    network.add("Generator", "well", bus="fuel", p_nom=np.inf, marginal_cost=[4, 5, 6, 7])
    network.add("Generator", "boiler", bus="heat", p_nom=200, marginal_cost=30)
    network.add("Load", "radiators", bus="heat", p_set=[90, 70, 10, 80])
    ports = {"bus0": "fuel", "bus1": "town", "bus2": "heat", "efficiency": 0.4, "efficiency2": 0.5}
    network.add("Link", "chp", **ports | {"p_nom": 200, "p_min_pu": 0.4, "committable": True} | chp)
    return network


@pytest.mark.parametrize("chp", [{}, {"delay2": 1, "cyclic_delay2": False, "delay": 2}])
def test_a_links_ports_and_status_are_written(chp):
    ours, theirs = heated_town(start_up_cost=9, **chp), heated_town(start_up_cost=9, **chp)
    uccuts.optimize(ours, gap=0, solver="highs")
    assert ours.objective == pytest.approx(their_optimum(theirs))
    for attribute in ("p0", "p1", "p2", "status", "start_up"):
        expected = theirs.links_t[attribute].to_numpy()
        assert ours.links_t[attribute].to_numpy() == pytest.approx(expected, abs=1e-5), attribute
    assert ours.links_t.shut_down["chp"].sum() == 1
    assert list(ours.buses_t.marginal_price) == ["town", "fuel", "heat"]
    assert ours.buses_t.p.to_numpy() == pytest.approx(0, abs=1e-5)  # there are no lines


def test_windows_of_snapshots_carry_a_links_history():
    rules = {"min_down_time": 2, "ramp_limit_up": 0.1, "ramp_limit_start_up": 0.5, "up_time_before": 0}
    ours, theirs = heated_town(**rules), heated_town(**rules)
    for window in (slice(0, 1), slice(1, 4)):
        theirs.optimize(theirs.snapshots[window], solver_name="highs", log_to_console=False)
        uccuts.optimize(ours, ours.snapshots[window], gap=0, solver="highs")
        assert ours.objective == pytest.approx(theirs.objective)
    assert ours.links_t.status.to_numpy() == pytest.approx(theirs.links_t.status.to_numpy())


def test_a_simulation_writes_a_cyclic_delay_back():
    uccuts.simulate(network := heated_town(delay2=1), step=1, lookahead=1, solver="highs", threads=1)
    flows = network.links_t
    assert flows.p2["chp"].to_numpy() == pytest.approx(-0.5 * np.roll(flows.p0["chp"], 1))
    assert network.buses_t.p.to_numpy() == pytest.approx(0, abs=1e-5)


def test_a_folder_holds_a_links_further_ports_and_a_slip_in_one_stops_the_reading(tmp_path):
    network = heated_town(efficiency2=[0.5, 0.4, 0.3, 0.2], delay2=1, cyclic_delay2=False)
    network.export_to_csv_folder(tmp_path)
    assert uccuts.read(tmp_path).links == uccuts.read(network).links
    (tmp_path / "links.csv").write_text((tmp_path / "links.csv").read_text().replace(",delay2", ",dellay2"))
    with pytest.raises(uccuts.InputError, match="if it is 'delay2'"):
        uccuts.read(tmp_path)


def test_a_name_that_a_links_unit_needs_is_refused():
    (network := heated_town()).add("Bus", "Link chp")
    with pytest.raises(uccuts.InputError, match="Link 'chp': name: we need the name 'Link chp'"):
        uccuts.read(network)


def test_prices_and_angles_are_pypsas_where_it_has_them():
    ours, theirs = random_network(7), random_network(7)
    for network in (ours, theirs):
        network.generators["committable"] = network.links["committable"] = False
        network.transformers["phase_shift"] = 0.0
        network.transformers_t.phase_shift.drop(
            columns=network.transformers_t.phase_shift.columns, inplace=True
        )
    uccuts.optimize(ours, gap=0, solver="highs")
    assert ours.objective == pytest.approx(their_optimum(theirs))
    for attribute in ("marginal_price", "v_ang"):
        expected = theirs.buses_t[attribute]
        assert ours.buses_t[attribute][expected.columns].to_numpy() == pytest.approx(
            expected.to_numpy(), abs=1e-4
        )
    assert ours.global_constraints.mu["co2"] == pytest.approx(theirs.global_constraints.mu["co2"], abs=1e-4)


def test_starts_and_stops_are_written_and_a_failure_writes_nothing():
    network = two_plants([400, 80, 500])
    uccuts.optimize(network)
    assert network.generators_t.start_up["coal"].tolist() == [0, 0, 1]
    assert network.generators_t.shut_down["coal"].tolist() == [0, 1, 0]
    network = two_plants([5000])
    assert uccuts.optimize(network).status == "infeasible"
    assert network.generators_t.p.empty


@pytest.mark.parametrize(
    ("kind", "name", "attribute", "value"),
    [
        ("Generator", "wind", "p_nom_extendable", True),
        ("Generator", "wind", "marginal_cost_quadratic", -0.1),
        ("Generator", "plant 1", "maintainable", True),
        ("Generator", "plant 1", "p_nom_mod", 10),
        ("Generator", "plant 1", "bus", "nowhere"),
        ("Link", "cable", "maintainable", True),
        ("Link", "cable", "delay", -1),
        ("Link", "cable", "delay", 5),
        ("Link", "cable", "bus2", "nowhere"),
        ("Line", "1", "v_ang_max", 0.1),
        ("Transformer", "t", "phase_shift_max", 5),
        ("StorageUnit", "dam", "sign", -1),
    ],
)
def test_what_is_not_modelled_is_refused_by_component_and_attribute(kind, name, attribute, value):
    network = random_network(0)
    network.c[kind].static.loc[name, attribute] = value
    with pytest.raises(uccuts.InputError, match=f"{kind} '{name}': {attribute}: "):
        uccuts.read(network)


def test_investment_periods_are_refused():
    (network := two_plants([400])).set_investment_periods([2030, 2040])
    with pytest.raises(uccuts.InputError, match="investment periods"):
        uccuts.read(network)


def test_its_files_and_ours_hold_the_same_instance(tmp_path):
    network = random_network(5)
    network.generators["e_sum_min"] = -np.inf  # a sum over the horizon has no share for some periods
    network.export_to_netcdf(tmp_path / "grid.nc")
    network.export_to_csv_folder(tmp_path / "grid")
    instance = uccuts.read(network)
    cost = uccuts.solve(instance, gap=0, solver="highs").objective
    uccuts.write(instance, tmp_path / "ours.json")
    plain = instance.replace(units=[unit.replace(cost_curve=()) for unit in instance.units])
    uccuts.write(plain, tmp_path / "tables")  # which hold no curve that varies
    assert uccuts.read(tmp_path / "tables").replace(name=None) == plain.replace(name=None)
    for name in ("grid.nc", "grid", "ours.json"):
        assert uccuts.solve(uccuts.read(tmp_path / name), gap=0, solver="highs").objective == pytest.approx(
            cost
        )
    run = ucsolve("convert", tmp_path / "grid.nc", "--periods", "2:3", "--output", tmp_path / "part.json")
    assert run.returncode == 0, run.stderr
    assert np.array_equal(uccuts.read(tmp_path / "part.json").demand["a"], instance.demand["a"][1:3])


def test_a_damaged_file_and_a_missing_package_get_plain_errors(tmp_path, monkeypatch):
    (path := tmp_path / "grid.nc").write_bytes(b"\x89HDF\r\n and no more")
    with pytest.raises(uccuts.InputError, match=r"grid\.nc: PyPSA cannot read it"):
        uccuts.read(path)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(uccuts.InputError, match=r"pip install 'uccuts\[pypsa\]'"):
        uccuts.read(path)
