"""Simulations with rows over several periods, profiles, outages, plants and cascades."""

import numpy as np
import pytest

from tests.simulation.test_planning import taken_back
from tests.simulation.test_rolling import COAL, GAS, simulated
from tests.support.plain_milp import milp_optimum
from uccuts import Instance
from uccuts.options import Options
from uccuts.simulation.planning import plan_for
from uccuts.solvers.base import Settings

BURNER = COAL | {"min_output": 0, "fuel": "coal", "heat_rate": 2}


def rationed(gas_costs, over, limit, **row):
    return Instance(
        demand=[100] * len(gas_costs),
        fuels=[{"name": "coal"}],
        units=[BURNER, GAS | {"linear_cost": gas_costs}],
        constraints=[
            {"name": "fuel", "terms": [{"unit": "coal", "fuel": 1}], "over": over, "max": limit} | row
        ],
    )


@pytest.mark.parametrize(("step", "lookahead"), [(1, 0), (2, 2), (3, 1), (4, 0)])
def test_each_row_keeps_its_fuel_for_its_dearest_periods(step, lookahead):
    """The dearest takes 200, and the next sets the price of the rest."""
    instance = rationed([30, 50, 70, 90, 60, 20, 40, 45, 80], 3, [300, 100, 250])
    result = simulated(instance, step, lookahead)
    assert result.units["coal"]["output"] == pytest.approx([0, 50, 100, 50, 0, 0, 0, 25, 100])
    assert result.gap == pytest.approx(0, abs=1e-6)
    assert not taken_back(result)
    if step == 3:  # otherwise a row's later windows may find it slack
        assert result.constraint_prices["fuel"] == pytest.approx([-20, -40, -17.5])


def test_a_row_across_a_seam_survives_resuming_and_a_late_failure(tmp_path):
    instance = rationed([30, 50, 70, 90, 60, 20], 4, 300, min=[280, 0]).replace(demand=[100] * 5 + [999])
    first = simulated(instance, 1, 0, checkpoint=tmp_path / "windows")
    assert first.reason.startswith("period 6 has no schedule")
    assert 140 - 1e-6 <= sum(first.units["coal"]["output"][:4]) <= 150 + 1e-6
    assert simulated(instance, 1, 0, checkpoint=tmp_path / "windows").units == first.units


@pytest.mark.parametrize("over", [2, 24, 100])
def test_a_plan_in_blocks_prices_rows_of_any_length(over):
    instance = rationed([50] * 240, over, 70 * over, penalty=500)
    plan = plan_for(instance, 100, Options(solver="highs"), Settings())
    assert plan.sum_prices[0, :200] == pytest.approx(20)
    assert plan.sums.sum() == pytest.approx(70 * over * np.ceil(240 / over))


def test_a_unit_with_a_profile_starts_even_without_lookahead():
    slow = COAL | {
        "min_down": 4,
        "initial_status": -4,
        "startup_profile": [5, 10],
        "shutdown_profile": [8, 4],
    }
    instance = Instance(demand=[100] * 9, units=[slow | {"available": [100] * 3 + [0] + [100] * 5}, GAS])
    output = simulated(instance, 1, 0).units["coal"]["output"]
    assert output == pytest.approx([100, 100, 100, 0, 0, 5, 10, 100, 100])


def test_an_outage_asks_nothing_of_the_periods_before_it():
    unit = COAL | {"ramp": 10, "shutdown_ramp": 20, "min_up": 6, "initial_status": -1}
    instance = Instance(demand=[100] * 6, units=[unit | {"available": [100] * 4 + [0, 0]}, GAS])
    assert simulated(instance, 1, 0).units["coal"]["output"] == pytest.approx([100] * 4 + [0, 0])


def test_a_plant_changes_mode_across_seams_by_its_transitions():
    modes = [
        {"name": "one", "min_output": 10, "max_output": 50, "linear_cost": 10, "initial_status": -1},
        {"name": "two", "min_output": 40, "max_output": 100, "linear_cost": 10, "initial_status": -9},
    ]
    changes = [{"to": "one"}, {"from": "one", "to": "two", "cost": 30, "ramp": 25}]
    plant = {"name": "plant", "modes": ["one", "two"], "transitions": changes}
    result = simulated(Instance(demand=[100] * 3, units=[*modes, GAS], plants=[plant]), 1, 0)
    assert result.units["two"]["output"] == pytest.approx([0, 75, 100])


def test_water_is_released_for_what_it_is_worth_downstream_beyond_the_window():
    dam = {"max_charge": 0, "max_discharge": 10}
    upper = {"name": "upper", "max_level": 20, "initial_level": 20, "downstream": {"to": "lower", "delay": 3}}
    instance = Instance(
        demand=[100] * 6,
        units=[GAS | {"linear_cost": [20, 20, 50, 90, 90, 20]}],
        storage=[dam | upper | {"discharge_cost": 60}, dam | {"name": "lower", "max_level": 0}],
    )
    result = simulated(instance, 1, 0)
    assert result.objective == pytest.approx(milp_optimum(instance))
    assert sum(result.storage["lower"]["discharge"]) > 0


def test_windows_are_taken_back_beside_a_unit_that_waits_out_an_outage():
    """Without its history, the must_run unit would have to give more than period 4 takes."""
    waiting = {"name": "nuclear", "min_output": 90, "max_output": 90, "must_run": True, "min_down": 5}
    slow = COAL | {"min_down": 5, "initial_status": 1, "fixed_cost": 5000}
    instance = Instance(
        demand=[120, 30, 30, 80, 30],
        units=[waiting | {"available": [90, 0, 90, 90, 90]}, slow, GAS | {"max_output": 40}],
    )
    result = simulated(instance, 1, 0)
    assert result.objective == pytest.approx(milp_optimum(instance))
    assert taken_back(result)
