import csv
from importlib.resources import files

import numpy as np
import pytest

import uccuts
from tests.support.jobs import optimum_of
from uccuts import Instance, Unit, cuts, solvers
from uccuts.formulation import formulate
from uccuts.options import Options
from uccuts.search import lp_bound
from uccuts.solvers.base import Settings

REFERENCE = list(
    csv.DictReader(files("uccuts.instances").joinpath("ostrowski_reference.csv").read_text().splitlines())
)
COLUMNS = {"lp_plain": ("F1", None), "lp_two_period": ("F1-X", "none"), "lp_all_cuts": ("F1-X", None)}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["instance"])
def test_the_three_lp_values_are_the_reference_ones(row):
    instance = uccuts.read(f"ostrowski-{int(row['instance']):02}")
    for column, (formulation, mode) in COLUMNS.items():
        found = lp_bound(instance, Options(formulation, "highs", mode))
        assert found.bound == pytest.approx(float(row[column]), rel=1e-7)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_with_slow_ramps_and_short_times_identical_units_sharing_columns_give_the_whole_lps_value(solver):
    slow = {"min_output": 8, "max_output": 80, "ramp": 10, "startup_ramp": 15, "startup_cost": 30}
    units = [
        Unit(name="a", count=3, min_up=1, fixed_cost=200, linear_cost=10, **slow),
        Unit(name="b", count=2, min_up=2, fixed_cost=90, linear_cost=14, **slow),
    ]
    instance = Instance(units=units, demand=[60, 80, 110, 150, 190, 210, 180, 140, 110, 90, 100, 130])
    formulation = formulate(instance, "F1-X")
    separator, model = formulation.separator(cuts.EXHAUSTIVE), formulation.model.relaxed()
    lp = solvers.load("highs").relax(model, Settings())
    while len(rows := separator((solved := lp.solve()).point)):
        lp.add_rows(rows)
    found = lp_bound(instance, Options("F1-X", solver))
    assert found.bound == pytest.approx(solved.objective, rel=1e-7)
    assert optimum_of(model) + 1 < found.bound <= optimum_of(formulation.model)


def test_an_infeasible_relaxation_has_no_bound():
    instance = Instance(units=[Unit(name="a", min_output=1, max_output=2)], demand=np.array([5.0]))
    found = lp_bound(instance, Options("F1", "highs"))
    assert (found.status, found.bound) == ("infeasible", None)
