"""Convex-hull prices and settlement, against the hull written out pattern by pattern."""

import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.optimize import linprog

import uccuts
from tests.support import random_instances
from tests.support.oracle_units import add_unit, patterns
from tests.support.plain_lp import PlainLp
from tests.support.wider_instances import FEATURES, wider
from uccuts import Instance

EXACT = {"solver": "highs", "threads": 1, "gap": 0}
BLOCK = Instance(
    demand=[35],
    units=[
        {"name": "must", "min_output": 10, "max_output": 50, "linear_cost": 50, "must_run": True},
        {"name": "block", "min_output": 50, "max_output": 50, "linear_cost": 10},
    ],
)


def small_fleet(seed):
    random = np.random.default_rng(seed)
    units = [
        {
            "name": f"u{k}",
            "min_output": random.integers(10, 30),
            "max_output": random.integers(50, 90),
            "ramp": random.integers(10, 30),
            "startup_ramp": random.integers(30, 50),
            "min_up": random.integers(1, 4),
            "min_down": random.integers(1, 3),
            "fixed_cost": random.integers(300),
            "startup_cost": random.integers(500),
            "linear_cost": random.integers(10, 40),
            "initial_status": random.choice([-2, 3]),
        }
        for k in range(3)
    ]
    peaker = {"name": "peaker", "min_output": 0, "max_output": 200, "linear_cost": 90}
    return Instance(demand=random.integers(60, 150, 4), units=[*units, peaker])


def pattern_lps(instance, unit):
    for on in patterns(unit, instance.periods):
        output, reserve = add_unit(lp := PlainLp(), instance, unit, on)
        yield lp, output, reserve


def hull_value(instance):
    """Each pattern's LP, scaled by its weight (Balas)."""
    blocks, costs, supply, weights = [], [], [], []
    for g, unit in enumerate(instance.units):
        for lp, output, _ in pattern_lps(instance, unit):
            size = len(lp._columns)
            rows = [
                *zip(lp._rows, lp._sides, strict=True),
                *(({j: 1}, c[:2]) for j, c in enumerate(lp._columns)),
            ]
            blocks.append(
                [
                    [sign * terms.get(j, 0) for j in range(size)] + [-sign * side]
                    for terms, sides in rows
                    for sign, side in zip((-1, 1), sides, strict=True)
                    if np.isfinite(side)
                ]
                + [[0] * size + [-1]]
            )
            costs += [*(column[2] for column in lp._columns), lp.offset]
            supply.append(np.eye(size + 1)[output])
            weights.append(np.outer(np.eye(len(instance.units))[g], np.eye(size + 1)[-1]))
    matrix = sparse.block_diag([np.array(block, float) for block in blocks])
    equations = (
        np.vstack([np.hstack(supply), np.hstack(weights)]),
        [*instance.demand, *[1] * len(instance.units)],
    )
    return linprog(costs, matrix, np.zeros(matrix.shape[0]), *equations, bounds=(None, None)).fun


def best_profit(instance, unit, result):
    prices = result.prices[unit.bus or instance.buses[0]] if instance.buses else result.prices
    rates, profits = [prices, *(result.reserve_prices[product.name] for product in instance.reserves)], []
    for lp, output, reserve in pattern_lps(instance, unit):
        earned = {
            column: rate
            for pair in zip([output, *reserve], rates, strict=True)
            for column, rate in zip(*pair, strict=True)
        }
        lp.row(earned | {lp.column(-np.inf, np.inf, -1): -1}, 0, 0)
        profits += [-solved[0]] if (solved := lp.solve()) else []
    return max(profits)


@pytest.mark.parametrize("solver", ["highs", "cplex", "scip"])
def test_a_block_that_cannot_run_sets_the_convex_hull_price(solver):
    fixed, hull = (uccuts.solve(BLOCK, prices=kind, solver=solver) for kind in ("fixed", "convex-hull"))
    assert (fixed.prices, fixed.uplift) == (pytest.approx([50]), pytest.approx({"must": 0, "block": 2000}))
    assert (hull.prices, hull.uplift) == (pytest.approx([10]), pytest.approx({"must": 1000, "block": 0}))
    assert hull.settlement["must"] == pytest.approx({"revenue": 350, "cost": 1750, "make_whole": 1400})
    assert (hull.dual_value, hull.dual_gap) == pytest.approx((750, 0))


@pytest.mark.parametrize("seed", range(12))
def test_the_duals_value_is_the_hulls_and_the_uplift_is_the_rest_of_the_cost(seed):
    result = uccuts.solve(instance := small_fleet(seed), prices="convex-hull", **EXACT)
    assert result.dual_value == pytest.approx(hull_value(instance), rel=1e-7)
    assert result.dual_gap <= 1e-6
    assert sum(result.uplift.values()) == pytest.approx(result.objective - result.dual_value, abs=1e-4)


@pytest.mark.parametrize("prices", ["fixed", "convex-hull"])
def test_uplift_is_the_best_profit_by_enumeration_less_the_profit_made(prices):
    checked = 0
    for seed in range(30):
        result = uccuts.solve(
            instance := random_instances.general(seed, shape=(2, 3)), prices=prices, **EXACT
        )
        if result.objective is None or instance.reserve_factor is not None:
            continue
        assert prices == "fixed" or result.dual_gap <= 1e-6
        for unit in (unit for unit in instance.units if unit.count == 1):
            row, checked = result.settlement[unit.name], checked + 1
            lost = best_profit(instance, unit, result) - row["revenue"] + row["cost"]
            assert result.uplift[unit.name] >= lost - 1e-4
            if not any("not exact" in note for note in result.notes):
                assert result.uplift[unit.name] == pytest.approx(lost, abs=1e-4), seed
    assert checked > 25


@pytest.mark.parametrize("feature", FEATURES)
def test_the_prices_are_proven_with_lines_stores_and_the_users_rows(feature):
    results = [uccuts.solve(wider(seed, [feature], True), prices="convex-hull", **EXACT) for seed in range(3)]
    solved = [result for result in results if result.objective is not None]
    assert solved
    for result in solved:
        assert result.dual_gap <= 1e-6
        assert sum(result.uplift.values()) <= result.objective - result.dual_value + 1e-4


def test_convex_hull_prices_differ_by_bus_and_renewables_are_settled():
    instance = Instance(
        demand={"a": [0], "b": [80]},
        units=[
            {
                "name": "gas",
                "bus": "b",
                "min_output": 40,
                "max_output": 100,
                "linear_cost": 20,
                "fixed_cost": 500,
            }
        ],
        renewables=[{"name": "gas", "bus": "a", "max_output": 90, "linear_cost": 1}],
        lines=[{"name": "ab", "from": "a", "to": "b", "reactance": 1, "limit": 50}],
    )
    result = uccuts.solve(instance, prices="convex-hull")
    assert result.prices == {"a": pytest.approx([1]), "b": pytest.approx([25])}
    assert result.uplift == pytest.approx({"gas": 300, "gas (renewable)": 0})


def test_a_cost_that_is_not_convex_is_said_to_be_inexact():
    curve = [{"mw": 0, "cost": 0}, {"mw": 20, "cost": 900}, {"mw": 50, "cost": 1000}]
    instance = Instance(
        demand=[35], units=[{"name": "a", "min_output": 0, "max_output": 50, "cost_curve": curve}]
    )
    assert any("'a' is not exact" in note for note in uccuts.solve(instance, prices="convex-hull").notes)


def test_the_settlement_reaches_the_file_and_the_workbook(tmp_path):
    result = uccuts.solve(BLOCK, prices="convex-hull")
    for name in ("result.json", "result.xlsx"):
        uccuts.write(result, tmp_path / name)
    assert uccuts.read_result(tmp_path / "result.json") == result
    header, must, _ = openpyxl.load_workbook(tmp_path / "result.xlsx")["settlement"].values
    assert header == ("unit", "revenue", "cost", "make_whole", "uplift")
    assert must[1:] == pytest.approx((350, 1750, 1400, 1000))


def test_convex_hull_prices_are_refused_without_a_unit():
    instance = uccuts.Instance(units=[], renewables=[{"name": "wind", "max_output": 9}], demand=[4, 4])
    with pytest.raises(uccuts.InputError, match="need at least one unit"):
        uccuts.solve(instance, solver="highs", prices="convex-hull")
