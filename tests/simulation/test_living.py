"""Each step is committed on the forecast, and dispatched on what happens."""

import json
import subprocess
import sys
import time

import numpy as np
import openpyxl
import pytest

import uccuts
from tests.simulation.test_speculation import AHEAD, speculators_are_sent_and_finish_first  # noqa: F401
from tests.support.command import ROOT
from tests.support.scenario_instances import with_scenarios
from uccuts import InputError, Instance, Unit
from uccuts.problem.scenario import realised

OPTIONS = {"step": 2, "lookahead": 2, "solver": "highs", "threads": 1, "gap": 0}
COAL = Unit(name="coal", min_output=20, max_output=100, linear_cost=10, fixed_cost=1)
GAS = Unit(name="gas", min_output=20, max_output=100, linear_cost=30, fixed_cost=5)
PEAKER = Unit(name="peaker", min_output=5, max_output=100, linear_cost=80, fast_start=True)
DAM = {"name": "dam", "max_level": 400, "initial_level": 100, "max_charge": 0, "max_discharge": 25}


def fleet(demand, coal=COAL, **fields):
    return Instance(**{"demand": demand, "units": [coal, GAS, PEAKER], "shed_penalty": 1000} | fields)


def lived(forecast, actual=None, **options):
    result = uccuts.simulate(forecast, actual=actual, **OPTIONS | options)
    assert uccuts.check(result.instance, result).violations == []
    return result


def test_only_fast_starters_answer_a_surprise_and_both_prices_are_given(tmp_path):
    actual = fleet([80, 130, 80, 250])
    result = lived(fleet([80] * 4), actual)
    assert result.units["gas"]["on"] == [0] * 4
    assert result.objective == pytest.approx(4 + 360 * 10 + 130 * 80 + 50 * 1000)
    assert (result.plan_prices, result.prices) == (pytest.approx([10] * 4), pytest.approx([10, 80, 10, 1000]))
    assert uccuts.check(actual, result).ok
    assert result.bound <= uccuts.solve(actual, gap=0).objective + 1e-6
    for name in ("result.json", "result.xlsx"):
        uccuts.write(result, tmp_path / name)
    assert uccuts.read_result(tmp_path / "result.json").plan_prices == result.plan_prices
    assert "plan_prices" in openpyxl.load_workbook(tmp_path / "result.xlsx").sheetnames


def test_a_true_forecast_costs_what_a_plain_simulation_does():
    instance = fleet(np.random.default_rng(1).uniform(40, 190, 10), COAL.replace(ramp=30, min_up=3))
    assert lived(instance, instance).objective == pytest.approx(lived(instance).objective)


@pytest.mark.parametrize("threads", [1, 2])
def test_later_actual_data_changes_no_earlier_step(threads):
    """The store and the cap bring in the long-term plan, its targets and the limits of reach."""
    random = np.random.default_rng(2)
    cap = {"name": "cap", "terms": [{"unit": "coal", "output": 1}], "over": "horizon", "max": 800}
    fields = {"storage": [DAM], "constraints": [cap] if threads == 1 else []}
    coal, demand = COAL.replace(ramp=40, min_down=2, repair_hours=3), random.uniform(60, 180, 12)
    forecast, real = fleet(demand, coal, **fields), demand + random.uniform(-10, 40, 12)
    later = np.arange(12) >= 6
    fields["storage"] = [DAM | {"inflow": 60.0 * later}]
    changed = fleet(real + 90 * later, coal.replace(available=100.0 * ~later), **fields)
    usual = forecast.replace(demand=real)
    first, second = (lived(forecast, actual, threads=threads) for actual in (usual, changed))
    assert first.objective != second.objective
    for name, unit in first.units.items():
        assert unit["output"][:6] == pytest.approx(second.units[name]["output"][:6])
    assert first.storage["dam"]["level"][:6] == pytest.approx(second.storage["dam"]["level"][:6])
    assert first.prices[:6] == pytest.approx(second.prices[:6])
    assert first.plan_prices[:8] == pytest.approx(second.plan_prices[:8])


def test_steps_solved_ahead_give_the_schedule_of_one_thread():
    forecast = fleet(
        np.random.default_rng(3).uniform(60, 180, 16), COAL.replace(forced_outage_rate=0.2, repair_hours=2)
    )
    alone, helped = (lived(forecast, outages=True, threads=threads) for threads in (1, 2))
    assert AHEAD in helped.method
    assert (helped.objective, helped.plan_prices) == (
        pytest.approx(alone.objective),
        pytest.approx(alone.plan_prices),
    )


@pytest.mark.parametrize(
    ("repair_hours", "coal", "gas"), [(1, "100111", "001000"), (None, "100011", "001100")]
)
def test_a_plan_knows_of_a_breakdown_under_way_but_not_of_its_end(repair_hours, coal, gas):
    unit = COAL.replace(repair_hours=repair_hours)
    result = lived(
        fleet([80] * 6, unit), fleet([80] * 6, unit.replace(available=[100, 0, 100, 100, 100, 100]))
    )
    states = ["".join(map(str, result.units[name]["on"])) for name in ("coal", "gas", "peaker")]
    assert states == [coal, gas, "010000"]


def test_a_unit_that_must_run_comes_back_sooner_than_the_plan_expected():
    unit = COAL.replace(must_run=True, min_down=2, initial_status=5)
    result = lived(
        fleet([80] * 6, unit), fleet([80] * 6, unit.replace(available=[100, 0, 100, 100, 100, 100]))
    )
    assert result.units["coal"]["on"] == [1, 0, 0, 1, 1, 1]


def test_a_start_that_fails_after_its_profile_is_left_out():
    unit = COAL.replace(startup_profile=[10], initial_status=-5)
    demand = [10, 10, 90, 90]
    result = lived(fleet(demand, unit), fleet(demand, unit.replace(available=[100, 100, 0, 0])))
    assert result.units["coal"]["output"] == [0] * 4
    assert any("left that start out" in note for note in result.notes)


@pytest.mark.parametrize(
    ("status", "available", "output"),
    [(-1, [0, 100, 100, 100], [0, 8, 4, 0]), (5, [0, 100, 100, 100], [0, 0, 0, 0])],
)
def test_only_a_forced_stop_ends_a_shutdown_profile(status, available, output):
    unit = COAL.replace(shutdown_profile=[12, 10, 8, 4], min_down=5, initial_status=status)
    result = lived(fleet([80] * 4, unit), fleet([80] * 4, unit.replace(available=available)), step=1)
    assert result.units["coal"]["output"] == output


def test_one_that_stops_during_a_startup_profile_keeps_the_steps_before_that():
    forecast = fleet(
        [15, 15, 15, 15, 90, 90], COAL.replace(startup_profile=[10], initial_status=-5), shed_penalty=None
    )
    result = lived(forecast, forecast.replace(demand=[15, 15, 15, 15, 900, 90]))
    assert (result.status, result.instance.periods, len(result.plan_prices)) == ("infeasible", 2, 2)


def test_a_plan_on_scenarios_hedges_and_the_instance_s_own_data_happens():
    instance = fleet([80] * 4, scenarios=[{"name": "usual"}, {"name": "cold", "demand": [80, 80, 180, 80]}])
    result = lived(instance)
    assert result.units["gas"]["on"] == [0, 0, 1, 0]
    assert (result.instance.scenarios, result.scenarios) == ((), {})
    assert result.plan_prices[2] == pytest.approx((10 + 30) / 2)
    assert "own series are what happens" in result.notes[0]
    assert uccuts.check(instance, result).ok


@pytest.mark.parametrize(("demand", "cause"), [(250, "no shed_penalty"), (10, "period 3")])
def test_what_cannot_be_met_ends_it_with_the_steps_before(demand, cause):
    result = lived(fleet([80] * 6, shed_penalty=None), fleet([80, 80, demand, 80, 80, 80], shed_penalty=None))
    assert (result.status, result.objective, len(result.prices), len(result.plan_prices)) == (
        "infeasible",
        None,
        2,
        2,
    )
    assert "cannot meet what happened" in result.reason
    assert cause in result.reason


def test_a_finer_step_is_averaged_and_passes_check_as_it_was_given():
    actual = fleet([70, 90, 120, 140], step_minutes=30)
    result = lived(fleet([80, 80]), actual)
    assert result.instance.demand == (80, 130)
    assert uccuts.check(actual, result).ok
    assert not uccuts.check(actual.replace(demand=[70, 90, 120, 150]), result).ok


def test_a_killed_run_resumes_to_the_same_answer_and_only_with_the_same_data(tmp_path):
    demand, coal = (
        np.random.default_rng(4).uniform(60, 180, 12),
        COAL.replace(forced_outage_rate=0.3, repair_hours=3),
    )
    forecast, actual = (fleet(loads, coal, storage=[DAM]) for loads in (demand, demand + 15))
    for name, instance in (("forecast", forecast), ("actual", actual)):
        uccuts.write(instance, tmp_path / f"{name}.json")
    options = OPTIONS | {"outages": True, "seed": 5, "checkpoint": str(tmp_path / "windows")}
    script = (
        "import json, sys, time, uccuts\n"
        "forecast, actual = (uccuts.read(f'{sys.argv[1]}/{name}.json') for name in ('forecast', 'actual'))\n"
        "stall = lambda now: now.periods_done == 6 and time.sleep(300)\n"
        "uccuts.simulate(forecast, actual=actual, progress=stall, **json.loads(sys.argv[2]))"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path, json.dumps(options)], cwd=ROOT) as process:
        while process.poll() is None and not (tmp_path / "windows/window-000003.npz").exists():
            time.sleep(0.05)
        process.kill()
    for other in ({"actual": forecast}, {"actual": None, "outages": False}):
        with pytest.raises(InputError, match="other actual data or outages"):
            uccuts.simulate(forecast, **options | other)
    seen = []
    resumed = lived(forecast, actual, progress=seen.append, **options)
    straight = lived(forecast, actual, **options | {"checkpoint": None})
    assert seen[0].periods_done == 6
    assert 0 in straight.instance.units[0].available
    for field in ("units", "storage", "prices", "plan_prices", "objective", "bound"):
        assert getattr(resumed, field) == getattr(straight, field)


def mixed_case(seed):
    """A forecast, with scenarios for every third seed, and its last scenario as what happens."""
    instance = with_scenarios(seed)
    breakdowns = {"forced_outage_rate": 0.25, "repair_hours": 2 * instance.step_minutes / 60}
    sums = {row.name for row in instance.constraints if row.over != "period"}
    scenarios = [
        each.replace(
            links=None, constraints={k: v for k, v in (each.constraints or {}).items() if k not in sums}
        )
        for each in instance.scenarios
    ]
    instance = instance.replace(
        units=[unit.replace(**breakdowns) for unit in instance.units], scenarios=scenarios
    )
    return instance.replace(scenarios=()) if seed % 3 else instance, realised(instance, scenarios[-1])


@pytest.mark.filterwarnings("ignore::uccuts.InputWarning")
def test_mixed_instances_pass_check_and_their_bound_holds():
    finished = 0
    for seed in range(1, 9):
        forecast, actual = mixed_case(seed)
        options = OPTIONS | {
            "step": 1 + seed % 2,
            "lookahead": seed % 5 // 2,
            "seed": seed,
            "gap": 0.01 * (seed > 5),
        }
        result = uccuts.simulate(forecast, actual=actual, outages=True, **options)
        assert not result.units or uccuts.check(result.instance, result).violations == [], seed
        if result.objective is not None:
            best = uccuts.solve(result.instance, gap=0, threads=1, solver="highs", prices=False).objective
            assert result.bound <= best + 1e-6 * max(1, abs(best)), seed
            finished += 1
    assert finished >= 6
