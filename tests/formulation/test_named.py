"""The paper's formulations, on the paper's instances and on all others."""

import re

import numpy as np
import pytest

import uccuts
from tests.support import random_instances
from tests.support.jobs import optimum_of, plain_optimum
from tests.support.mixed_instances import mixed
from tests.support.plain_milp import milp_optimum
from tests.support.solving import assert_optimum, installed
from uccuts import InputError, Instance, Unit
from uccuts.formulation import Fleet, formulate, named
from uccuts.options import Options
from uccuts.search import export

UNIT = Unit(name="coal", min_output=10, max_output=100, ramp=20, startup_ramp=25, min_up=2, min_down=2)
PLAIN = Instance(units=[UNIT], demand=[50, 60, 70])
LINE = {"name": "l", "from": "a", "to": "b", "reactance": 0.1, "limit": 80}


def convex(instance):
    """With a linear cost in place of each curve that is not convex."""
    flags = Fleet.of(instance).nonconvex
    units = [
        unit.replace(cost_curve=(), fuel_curve=()) if bad else unit
        for unit, bad in zip(instance.units, flags, strict=True)
    ]
    return instance.replace(units=units)


def test_f1_has_the_papers_columns_and_f1_x_138_more_rows_for_each_unit():
    plain, strong = (formulate(uccuts.read("ostrowski-01"), name).model.size for name in ("F1", "F1-X"))
    assert plain == {"variables": 3360, "binaries": 672, "rows": plain["rows"]}
    assert strong == plain | {"rows": plain["rows"] + 138 * 28}


@pytest.mark.parametrize("seed", range(80))
def test_each_has_the_optimum_of_an_independent_milp_on_instances_that_mix_every_field(seed):
    instance = convex(mixed(seed))
    best = milp_optimum(instance)
    for name in ("F1", "F2", ("F1-X", "F2-Z")[seed % 2]):
        found = optimum_of(formulate(instance, name).model)
        assert found == (np.inf if best is None else pytest.approx(best, rel=1e-6, abs=1e-4)), name


@pytest.mark.parametrize("rules", ["uccuts", "pglib-uc", "unitcommitment.jl", "pypsa"])
@pytest.mark.parametrize("seed", range(8))
def test_a_solve_with_cuts_has_autos_optimum_under_every_rule_set(seed, rules):
    instance = random_instances.general(seed, rules, (4, 7))
    solver = installed(("scip", "highs", "auto")[seed % 3])
    for name in ("F1-X", "F2-X"):
        assert_optimum(instance, plain_optimum(instance), formulation=name, solver=solver)


@pytest.mark.parametrize("seed", range(4))
def test_f1_has_one_integer_for_each_unit_and_period(seed):
    instance = random_instances.general(seed, shape=(4, 6)).replace(storage=())
    assert formulate(instance, "F1-X").model.size["binaries"] == 4 * 6


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_many_line_limits_are_added_as_they_are_violated(solver, monkeypatch):
    monkeypatch.setattr(named, "FEW_LINE_ENTRIES", 0)
    instance = random_instances.congested(6)
    assert formulate(instance, "F1-X", lazy=True).lacks_limits
    assert_optimum(instance, plain_optimum(instance), formulation="F1-X", solver=solver)


@pytest.mark.parametrize("name", ["F1", "F1-X", "F2", "F2-Z"])
def test_a_mode_that_no_change_enters_or_leaves_may_stay_off(name):
    small = Unit(name="small", min_output=10, max_output=50, linear_cost=10, initial_status=3)
    large = Unit(name="large", min_output=40, max_output=100, linear_cost=8, initial_status=-3)
    change = {"from": "small", "to": "large", "cost": 30}
    plant = {"name": "cc", "modes": ["small", "large"], "transitions": [change]}
    instance = Instance(units=[small, large], plants=[plant], demand=[20, 20, 90, 90])
    assert optimum_of(formulate(instance, name).model) == pytest.approx(40 * 10 + 30 + 180 * 8)


@pytest.mark.parametrize("name", ["F1", "F2"])
def test_no_start_within_an_outage_earns_a_profile(name):
    broken = Unit(name="broken", min_output=20, max_output=100, available=[15, 0, 0], startup_profile=[15])
    peaker = Unit(name="peaker", min_output=0, max_output=100, linear_cost=50)
    instance = Instance(units=[broken, peaker], demand=[30, 30, 30])
    assert optimum_of(formulate(instance, name).model) == pytest.approx(90 * 50)


def test_only_a_cost_that_is_not_convex_is_refused():
    curve = [{"mw": 10, "cost": 0}, {"mw": 50, "cost": 900}, {"mw": 100, "cost": 1000}]
    with pytest.raises(InputError, match=r"F1-X cannot express a cost_curve that is not convex .*'coal'"):
        formulate(PLAIN.replace(units=[UNIT.replace(cost_curve=curve)]), "F1-X")


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_exported_rows_have_the_papers_numbers(extension, tmp_path):
    units = [UNIT.replace(bus="a", startup_cost=5, shutdown_cost=2)]
    instance = Instance(units=units, demand={"b": [50, 60, 70]}, lines=[LINE], reserve_factor=0.1)
    export(instance, Options("F1+-X"), path := tmp_path / f"model.{extension}")
    numbers = set(re.findall(r"\bc(\d+[a-z]?)_", path.read_text()))
    assert numbers == {*(f"1{letter}" for letter in "bcdefghijkl"), *map(str, range(5, 11))}
    names = formulate(instance, "F1+-X").model.row_names()
    assert len(set(names)) == len(names)
    assert not [name for name in names if re.fullmatch(r"r\d+", name)]
