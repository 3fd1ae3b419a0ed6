"""A user's own separators, the choice of families, and `check_separator`."""

import numba
import numpy as np
import pytest

import uccuts
from benchmarks.fleets import mixed_fleet
from tests.support import random_instances
from tests.support.jobs import plain_optimum
from tests.support.solving import assert_optimum, installed
from uccuts import Cut, InputError, Instance, cut_families
from uccuts.options import Options
from uccuts.search import lp_bound
from uccuts.separation import checking

FLEET = mixed_fleet(5, 6, 4).replace(tangents=2)


def start_up(unit, x, y):
    """The paper's (6)."""
    for t in range(1, len(x)):
        yield Cut(
            x={t: 1.0}, y={t: -unit.startup_ramp, t - 1: unit.startup_ramp - unit.max_output}, upper=0.0
        )


def first_period(unit, x, y):
    """It relies on history."""
    if (unit.initial_status or 0) < 0:
        yield Cut(x={0: 1}, y={0: -unit.startup_ramp})
    elif unit.initial_status and (unit.initial_output or 0) > unit.shutdown_ramp:
        yield Cut(y={0: -1}, upper=-1)


def ramp(unit, x, y):
    """The paper's (7), in its directional form."""
    top = max(unit.min_output + unit.ramp_up, unit.startup_ramp)
    return [Cut({t: 1, t - 1: -1}, {t: -top, t - 1: unit.min_output}) for t in range(1, len(x))]


def ramp_as_in_the_paper(unit, x, y):
    """Valid only while a start is within one ramp of the minimum."""
    top = unit.min_output + unit.ramp_up
    return [Cut({t: 1, t - 1: -1}, {t: -top, t - 1: unit.min_output}) for t in range(1, len(x))]


@pytest.mark.parametrize("solver", ["cplex", "scip", "highs"])
def test_it_runs_on_each_solver_and_is_counted_by_name(solver):
    options = {"formulation": "F1", "separators": [start_up, ramp], "solver": installed(solver), "bare": True}
    result = assert_optimum(FLEET, plain_optimum(FLEET), **options)
    assert set(result.cuts) == {"start_up", "ramp"}
    assert result.options["separators"] == ["start_up", "ramp"]
    assert "only if the cuts of start_up, ramp are valid" in result.notes[0]


@pytest.mark.parametrize("solver", ["cplex", "scip"])
def test_it_is_called_below_the_root_too(solver):
    points = set()

    def spy(unit, x, y):
        points.add(y.tobytes())

    options = {"formulation": "F1", "solver": installed(solver), "bare": True, "threads": 1, "gap": 0}
    uccuts.solve(FLEET, separators=[spy], cuts="root", **options)
    at_root = len(points)
    assert uccuts.solve(FLEET, separators=[spy], **options).nodes > 1
    assert len(points) > at_root > 0


def test_a_numba_function_gives_the_same_bound_as_plain_python():
    plain, compiled = (
        lp_bound(FLEET, Options("F1", "highs", separators=(f,))) for f in (start_up, numba.njit(start_up))
    )
    assert (compiled.bound, compiled.cuts) == (pytest.approx(plain.bound), plain.cuts)
    assert lp_bound(FLEET, Options("F1", "highs")).bound + 1 < plain.bound


@pytest.mark.parametrize("rules", ["uccuts", "pglib-uc", "unitcommitment.jl", "pypsa"])
def test_a_cut_that_passes_the_check_keeps_the_optimum_under_every_rule_set(rules):
    for seed in range(25):
        instance = random_instances.general(seed, rules, (3, 5))
        options = {"formulation": "F1", "separators": [start_up, ramp, first_period], "solver": "highs"}
        assert_optimum(instance, plain_optimum(instance), **options)


@pytest.mark.parametrize("separator", [start_up, ramp, first_period])
def test_a_valid_separator_passes_the_check(separator):
    assert uccuts.check_separator(separator).violations == []


def test_a_cut_that_needs_the_papers_assumptions_is_caught():
    verdict = uccuts.check_separator(ramp_as_in_the_paper)
    assert not verdict.ok
    assert "the valid schedule y = [" in verdict.violations[0]


def test_a_separator_that_finds_nothing_is_not_passed_in_silence():
    with pytest.warns(uccuts.InputWarning, match="nothing was checked"):
        assert uccuts.check_separator(lambda unit, x, y: []).ok


@pytest.mark.parametrize("number", range(9))
def test_the_checks_schedules_are_valid_and_reach_the_optimum_in_any_direction(number):
    random = np.random.default_rng(number)
    seen, step, periods = checking._draw_unit(random, number)
    unit = uccuts.Unit(**seen.model_dump(exclude={"ramp"}, exclude_none=True) | {"fixed_cost": 300})
    schedules = checking._schedules(seen, step, periods)
    for prices in random.uniform(-30, 40, (4, periods)):
        market = {"name": "market", "min_output": -999, "max_output": 0, "linear_cost": prices}
        best = plain_optimum(Instance(units=[unit], demand=[0] * periods, renewables=[market]))
        assert (300 * schedules[:, 1].sum(axis=1) - schedules[:, 0] @ prices).min() == pytest.approx(
            best, abs=1e-5
        )


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda unit, x, y: [Cut(y={-1: 1})], "period -1, but periods run from 0 to 5"),
        (lambda unit, x, y: [Cut(x={0: np.nan})], r"x\[0\] is nan"),
        (lambda unit, x, y: [Cut(x=[1, 2])], "must map periods to coefficients"),
        (lambda unit, x, y: [({0: 1}, {}, 0)], "expected a uccuts.Cut"),
        (lambda unit, x, y: x[99], r"test_own.py, line \d+: IndexError"),
    ],
)
@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_fault_in_a_separator_is_named(function, message, solver):
    with pytest.raises(InputError, match=f"separator '<lambda>', unit '.*': .*{message}"):
        uccuts.solve(FLEET, formulation="F1-X", solver=solver, separators=[function], bare=True)


@pytest.mark.parametrize("mode", [None, "pool"])
def test_each_family_can_be_switched_off(mode):
    instance = uccuts.read("ostrowski-01")
    found = {
        chosen: lp_bound(instance, Options("F1-X", "highs", mode, families=chosen))
        for chosen in ("none", "14,19", "13-22")
    }
    assert found["none"].cuts == {}
    assert {"(14)"} <= set(found["14,19"].cuts) <= {"(14)", "(19)"}
    assert found["none"].bound < found["14,19"].bound < found["13-22"].bound


def test_a_list_of_families_has_one_spelling():
    assert Options("F1", families=" HULL, (19), 15-16,13,14").families == "13-16,19,hull"
    assert cut_families.parse([13, "hull"]) == ("(13)", "hull")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"families": "5-10"}, "belong to the formulation"),
        ({"families": "hul"}, "did you mean 'hull'"),
        ({"families": "16-13"}, "unknown family"),
        ({"families": "hull", "cuts": "none"}, "would switch off"),
        ({"families": "hull", "formulation": "auto"}, "choose a formulation"),
        ({"separators": [ramp], "formulation": "auto"}, "choose a formulation"),
        ({"separators": [ramp, ramp]}, "counted by name"),
        ({"separators": ["mine.py"]}, "FILE.py:FUNCTION"),
        ({"separators": ["absent.py:mine"]}, "no such file"),
        ({"separators": ["math:sqr"]}, "did you mean 'sqrt'"),
    ],
)
def test_a_wrong_choice_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        uccuts.solve(FLEET, **{"formulation": "F1-X", "solver": "highs"} | options)
