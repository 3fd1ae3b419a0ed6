"""Faults that users of other unit-commitment tools have met."""

import json
from pathlib import Path

import pytest

import uccuts
from tests.support import pglib_cases, random_instances
from tests.support.schedules import result_of, schedule_of
from tests.support.solving import assert_optimum, installed
from uccuts.errors import InputError, InputWarning
from uccuts.options import FORMULATIONS
from uccuts.problem import Instance
from uccuts.verify import check

CASES = json.loads((Path(__file__).parents[1] / "support/pitfalls.json").read_text())


@pytest.fixture(params=["highs", "scip", "cplex"])
def solver(request):
    return installed(request.param)


@pytest.fixture
def read(tmp_path):
    def through_a_file(content):
        (tmp_path / "case.json").write_text(json.dumps(content))
        return uccuts.read(tmp_path / "case.json")

    return through_a_file


def unit(name, cost=0, **fields):
    return {"name": name, "min_output": 0, "max_output": 100, "linear_cost": cost} | fields


def curve(*points):
    return [{"mw": mw, "cost": cost} for mw, cost in points]


def optima(instance, cost, solver):
    """The result of every formulation that can express the instance. A named one may refuse; auto may not."""
    results = {}
    for formulation in FORMULATIONS:
        try:
            results[formulation] = assert_optimum(instance, cost, solver=solver, formulation=formulation)
        except InputError as error:
            assert formulation != "auto" and formulation[:2] in str(error)
    return results


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_each_listed_case_has_its_known_cost(case, solver, read):
    assert optima(read(case["instance"]), case["cost"], solver).keys() >= {
        "auto",
        "F1",
        "F1-X",
        "F1+",
        "F1+-X",
    }


@pytest.mark.parametrize("formulation", ["auto", "F1-X"])
@pytest.mark.parametrize("solver", ["highs", "scip"])  # CPLEX's free edition takes nothing this hard
def test_a_limit_after_a_schedule_gives_that_schedule(formulation, solver):
    instance = uccuts.read("ostrowski-01")
    all_on = result_of(instance, schedule_of(instance, [[1] * instance.periods] * len(instance.unit_names)))
    result = uccuts.solve(
        instance, start=all_on, time_limit=3, gap=0, solver=solver, formulation=formulation, threads=1
    )
    assert result.status in ("time_limit", "optimal")
    assert result.objective == pytest.approx(check(instance, result).cost)
    assert check(instance, result).ok
    if result.bound is not None:
        assert result.bound <= 3_809_090  # the cost of a known schedule
        assert result.gap == pytest.approx(1 - result.bound / result.objective)


@pytest.mark.parametrize("formulation", ["auto", "F1-X"])
def test_a_limit_before_any_schedule_claims_nothing(formulation, solver):
    instance = Instance(demand=[50, 150], units=[unit("a", 20), unit("b", 70)])
    result = uccuts.solve(instance, time_limit=0, solver=solver, formulation=formulation)
    assert (result.status, result.objective, result.gap, result.units) == ("time_limit", None, None, {})
    assert result.reason


@pytest.mark.parametrize("formulation", ["auto", "F1", "F1-X", "F2-X"])
def test_with_a_loose_gap_the_objective_is_still_the_schedules_cost(formulation, solver):
    instance = random_instances.papers(1, shape=(5, 6))
    result = uccuts.solve(instance, gap=0.5, solver=solver, formulation=formulation, bare=True, threads=1)
    assert result.objective == pytest.approx(check(instance, result).cost, rel=1e-9)
    assert result.objective == pytest.approx(sum(result.costs.values()), rel=1e-9)
    assert result.gap == pytest.approx(1 - result.bound / result.objective)
    assert 0 <= result.gap <= 0.5


def test_an_initial_output_above_the_maximum_names_the_unit_and_both_fields():
    with pytest.raises(InputError, match="unit 'a': initial_output 150 is above max_output 100"):
        Instance(demand=[50], units=[unit("a", initial_status=1, initial_output=150)])


def test_the_marginal_unit_sets_the_price(solver):
    results = optima(Instance(demand=[150], units=[unit("a", 20), unit("b", 70)]), 5500, solver)
    assert {name: result.prices for name, result in results.items()} == {
        name: [pytest.approx(70)] for name in FORMULATIONS
    }


def test_a_curve_through_the_origin_is_interpolated(solver):
    optima(Instance(demand=[50], units=[unit("a", cost_curve=curve((0, 0), (100, 2000)))]), 1000, solver)


def julia_case(mw, cost, load, parameters=None, **fields):
    generator = {"Bus": "b", "Type": "Thermal", "Initial status (h)": -1, "Initial power (MW)": 0}
    points = {"Production cost curve (MW)": mw, "Production cost curve ($)": cost}
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 1} | (parameters or {}),
        "Buses": {"b": {"Load (MW)": load}},
        "Generators": {"g": generator | points | fields},
    }


def test_a_curve_that_is_not_convex_is_priced_exactly_in_our_format(solver):
    bent = unit("a", cost_curve=curve((0, 0), (50, 1500), (100, 2000)))
    assert_optimum(Instance(demand=[50], units=[bent]), 1500, solver=solver)


def test_unitcommitment_jl_lifts_a_curve_that_is_not_convex_and_we_say_so(read, solver):
    with pytest.warns(InputWarning, match="'g'"):
        instance = read(julia_case([0, 50, 100], [0, 1500, 2000], 100))
    optima(instance, 3000, solver)


def test_pglib_uc_takes_the_hull_of_a_curve_that_is_not_convex_and_we_say_so(read, solver):
    bent = {"least": 0, "piecewise_production": curve((0, 0), (50, 1500), (100, 2000))}
    with pytest.warns(InputWarning, match="'unit'"):
        instance = read(pglib_cases.small_case([50], bent))
    optima(instance, 1000, solver)


@pytest.mark.filterwarnings("error::uccuts.errors.InputWarning")
def test_a_rounding_dip_passes_in_silence(read):
    assert_optimum(read(julia_case([0, 50, 100], [0, 1000, 1999.99999], 50)), 1000)


def test_a_curve_outside_the_output_limits_is_not_extrapolated():
    with pytest.raises(InputError, match="unit 'a': cost_curve begins at 60 MW"):
        Instance(
            demand=[30], units=[unit("a", min_output=10, max_output=50, cost_curve=curve((60, 1), (100, 2)))]
        )


@pytest.mark.parametrize("rules", random_instances.RULES)
def test_a_restart_after_the_minimum_down_time_pays_the_category_of_that_time(rules, solver):
    categories = [{"lag": 1, "cost": 1}, {"lag": 4, "cost": 20}, {"lag": 10, "cost": 300}]
    plant = unit(
        "a", min_output=10, min_down=6, startup_costs=categories, initial_status=1, initial_output=50
    )
    optima(Instance(rules=rules, demand=[50, 0, 0, 0, 0, 0, 0, 50], units=[plant]), 20, solver)


def test_unitcommitment_jl_costs_are_per_step(read, solver):
    case = julia_case([50], [1000], 50, {"Time step (min)": 15}, **{"Startup costs ($)": [500]})
    optima(read(case), 4500, solver)


def network(demand, units, **line):
    return Instance(
        demand=demand, units=units, lines=[{"name": "l", "from": "a", "to": "b", "reactance": 0.1} | line]
    )


def test_each_island_balances_on_its_own(solver):
    instance = network({"b": [50], "c": [20]}, [unit("cheap", 1, bus="a"), unit("lone", 10, bus="c")])
    assert optima(instance, 250, solver).keys() >= {"auto", "F1+", "F1+-X"}


def test_an_outage_that_splits_the_network_is_named():
    with pytest.warns(uccuts.InputWarning, match="the outage of line 'l' is left out: it splits the network"):
        uccuts.solve(network({"b": [50]}, [unit("a", bus="a")], contingency=True))


def test_a_full_line_makes_the_dear_unit_run(solver):
    instance = network({"b": [50]}, [unit("cheap", 1, bus="a"), unit("dear", 10, bus="b")], limit=30)
    results = optima(instance, 230, solver)
    assert results.keys() == set(FORMULATIONS)
    for result in results.values():
        assert result.units["dear"]["output"] == [pytest.approx(20)]
        assert result.flows == {"l": [pytest.approx(30)]}
