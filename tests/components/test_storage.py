"""Reserve from stores, and reservoirs in a cascade."""

import copy
import dataclasses

import numpy as np
import pytest

import uccuts
from tests.support.jobs import job_for
from uccuts.problem.excerpt import excerpt
from uccuts.problem.history import after
from uccuts.search.provers.lagrangian import solve_dual

UNIT = {"name": "unit", "min_output": 0, "max_output": 500, "linear_cost": 10, "reserves": []}


def solved(instance):
    return uccuts.solve(instance, solver="highs", gap=0, threads=1)


def battery(direction, **fields):
    store = {"name": "store", "max_level": 20, "initial_level": 12, "max_charge": 0, "max_discharge": 0}
    return uccuts.Instance(
        demand=[50],
        units=[UNIT],
        reserves=[{"name": "r", "amount": 30, "direction": direction, "shortfall_penalty": 50}],
        storage=[store | {"reserves": ["r"]} | fields],
    )


@pytest.mark.parametrize(
    ("direction", "fields", "held"),
    [
        ("up", {"max_discharge": 7}, 7),
        ("up", {"max_discharge": 40, "min_level": 2, "discharge_efficiency": 0.5}, 5),
        ("up", {"max_discharge": 40, "hours": 0.5}, 24),
        ("up", {"max_discharge": 1, "max_charge": 5}, 6),  # it charges, and could stop doing so
        ("up", {"max_discharge": 40, "reserve_limits": {"r": 3}}, 3),
        ("up", {"max_discharge": 7, "reserve_costs": {"r": 51}}, 0),
        ("down", {"max_charge": 7}, 7),
        ("down", {"max_charge": 40, "charge_efficiency": 0.5}, 16),
        ("down", {"max_charge": 1, "max_discharge": 5}, 6),
    ],
)
def test_a_store_holds_what_its_rates_and_level_allow(direction, fields, held):
    instance = battery(direction, **fields)
    result = solved(instance)
    assert result.storage["store"]["reserve"] == {"r": [pytest.approx(held)]}
    if held:
        storage = copy.deepcopy(result.storage)
        storage["store"]["reserve"]["r"][0] += 0.01
        assert "holds" in uccuts.check(instance, dataclasses.replace(result, storage=storage)).violations[0]


def test_reserve_from_a_store_is_paid_for_and_survives_a_file(tmp_path):
    instance = battery("up", max_discharge=7, reserve_costs={"r": 2})
    uccuts.write(solved(instance), tmp_path / "result.json")
    result = uccuts.read_result(tmp_path / "result.json")
    assert uccuts.check(instance, result).costs["reserve"] == pytest.approx(14)
    barred = instance.replace(storage=[instance.storage[0].replace(reserves=[])])
    assert "not eligible" in uccuts.check(barred, result).violations[0]


def river(seed, periods=8):
    """Three dams, of which the upper two feed the lowest, directly or in a row."""
    random = np.random.default_rng(seed)
    dams = [
        {
            "name": name,
            "max_level": int(random.integers(0, 30)),
            "max_charge": int(random.integers(0, 3)),
            "max_discharge": int(random.integers(3, 15)),
            "discharge_efficiency": random.choice([1, 0.8]),
            "hours": random.choice([0.5, 1, 2], periods),
            "inflow": random.integers(0, 12, periods) * (name != "low"),
            "spill_cost": 1,
            "reserves": ["up"],
        }
        for name in ("low", "middle", "high")
    ]
    for dam, below in zip(dams[1:], ("low", random.choice(["low", "middle"])), strict=True):
        dam["downstream"] = {
            "to": below,
            "delay": int(random.integers(0, 5)),
            "factor": random.choice([0.5, 2]),
        }
    return uccuts.Instance(
        demand=random.integers(40, 60, periods),
        units=[UNIT],
        renewables=[{"name": "market", "max_output": 500, "linear_cost": random.integers(1, 10, periods)}],
        reserves=[{"name": "up", "amount": 6, "shortfall_penalty": 20}],
        storage=dams,
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_lagrangian_bound_of_a_river_is_its_linear_optimum(seed):
    instance = river(seed)
    assert solve_dual(job_for(instance), 1e-7).bound == pytest.approx(solved(instance).objective, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_water_on_its_way_survives_one_new_plan_after_another(seed):
    """The rest of an optimal schedule is optimal, and the second seam lies within the first one's delay."""
    instance = river(seed)
    result = solved(instance)
    for first in (3, 4):
        output = np.array(result.renewables["market"])
        kept = len(output) - (instance.periods - first)
        costs = output * result.instance.renewables[0].linear_cost
        costs += 20 * np.array(result.shortfall.get("up", 0 * output))
        costs += np.sum([dam["spill"] for dam in result.storage.values()], axis=0)
        result = solved(after(excerpt(instance, slice(first, None)), result))
        assert result.objective == pytest.approx(costs[kept:].sum())


def test_no_more_is_spilled_than_flows_in_and_arrives():
    dam = {"max_level": 50, "max_charge": 0, "max_discharge": 0}
    instance = uccuts.Instance(
        demand=[5, 5],
        units=[UNIT],
        storage=[
            dam | {"name": "upper", "max_level": 0, "inflow": 4, "downstream": {"to": "lower", "delay": 1}},
            dam | {"name": "lower", "initial_level": 20, "level_cost": 1},
        ],
    )
    result = solved(instance)
    assert result.storage["lower"]["spill"] == pytest.approx([0, 4])
    storage = copy.deepcopy(result.storage)
    storage["lower"]["spill"][1] = 5
    verdict = uccuts.check(instance, dataclasses.replace(result, storage=storage))
    assert "spill 5 is above its inflow with what arrives from above, 4" in verdict.violations[0]
