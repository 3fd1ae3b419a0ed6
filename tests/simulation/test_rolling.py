"""Simulations against the optimum and the verifier."""

import numpy as np
import pytest

import uccuts
from tests.support import random_instances
from tests.support.jobs import plain_optimum
from tests.support.wider_instances import FEATURES, wider
from uccuts import Instance
from uccuts.report import summary

QUICK = {"solver": "highs", "threads": 1, "gap": 0}
COAL = {"name": "coal", "min_output": 20, "max_output": 100, "linear_cost": 10}
GAS = {"name": "gas", "min_output": 0, "max_output": 200, "linear_cost": 50}


def simulated(instance, step, lookahead, **options):
    result = uccuts.simulate(instance, step=step, lookahead=lookahead, **QUICK | options)
    if result.objective is not None:
        assert uccuts.check(instance, result).violations == [], instance.name
    return result


def instances():
    for seed in range(45):
        yield random_instances.general(seed, shape=(2, 7))
    for seed in range(3):
        yield from (wider(seed, [feature], mixed=seed == 2) for feature in FEATURES)


def test_with_everything_in_view_it_finds_the_optimum_and_with_less_it_brackets_it():
    rolled = 0
    for number, instance in enumerate(instances()):
        best = plain_optimum(instance)
        if number % 3 == 0:
            assert simulated(instance, 1, instance.periods).objective == pytest.approx(best, abs=1e-3)
        if best is not None and (result := simulated(instance, 1 + number % 2, min(1, number % 3))):
            rolled, slack = rolled + 1, 1e-6 * max(1, abs(best))
            assert result.bound - slack <= best <= result.objective + slack, instance.name
            assert (result.status == "optimal") == (result.gap <= 1e-7)
    assert rolled > 35


@pytest.mark.parametrize("rules", ["uccuts", "pglib-uc", "unitcommitment.jl", "pypsa"])
def test_a_seam_keeps_the_ramps_where_the_minimum_changes_and_reserve_is_held(rules):
    for seed in (*range(5), 22, 26, 27):
        random = np.random.default_rng(seed)
        unit = COAL | {
            "min_output": random.choice([10, 20, 35], 6),
            "ramp": 20,
            "startup_ramp": 60,
            "fixed_cost": 300,
        }
        instance = Instance(
            rules=rules,
            demand=random.choice([5, 40, 100, 120], 6),
            units=[unit],
            renewables=[{"name": "import", "max_output": 200, "linear_cost": 50}],
            reserves=[{"name": "spin", "amount": random.choice([0, 15], 6), "shortfall_penalty": 60}],
        )
        result = simulated(instance, 1, 3)
        assert result.objective is not None


@pytest.mark.parametrize(
    ("fields", "demand", "output"),
    [
        ({"min_up": 4, "initial_status": -1, "fixed_cost": 900}, [100, 20, 20, 20, 20], [100, 20, 20, 20, 0]),
        ({"min_down": 3, "initial_status": 1}, [0, 100, 100, 100], [0, 0, 0, 100]),
        ({"ramp": 30, "initial_status": 1, "initial_output": 20}, [100, 100, 100], [50, 80, 100]),
        ({"shutdown_ramp": 25, "fixed_cost": 2000, "initial_status": -1}, [100, 30, 30], [100, 25, 0]),
    ],
    ids=["time on", "time off", "last output", "ramp before a stop"],
)
def test_what_crosses_the_seam(fields, demand, output):
    result = simulated(Instance(demand=demand, units=[COAL | fields, GAS]), 1, 1)
    assert result.units["coal"]["output"] == pytest.approx(output)


def test_a_pause_over_several_windows_makes_a_cold_start():
    costs = [{"lag": 1, "cost": 10}, {"lag": 4, "cost": 9000}]
    units = [COAL | {"startup_costs": costs, "initial_status": 1}, GAS]
    hot, cold = (simulated(Instance(demand=[0] * n + [100], units=units), 1, 0) for n in (3, 4))
    assert (hot.objective, cold.objective) == pytest.approx((1010, 5000))


def test_a_cyclic_store_ends_where_it_began_and_still_shifts_energy():
    store = {"name": "dam", "max_level": 40, "max_charge": 40, "max_discharge": 40, "cyclic": True}
    instance = Instance(demand=[140, 60] * 4, units=[COAL, GAS], storage=[store])
    assert simulated(instance, 2, 2).objective == pytest.approx(8000)


def test_a_window_without_a_schedule_is_named_and_the_periods_before_are_kept():
    labels = [f"2030-01-01 0{t}:00" for t in range(6)]
    result = simulated(Instance(demand=[50, 50, 50, 50, 999, 50], period_labels=labels, units=[COAL]), 2, 1)
    assert (result.status, result.objective) == ("infeasible", None)
    assert result.reason.startswith("periods 3 to 5 (2030-01-01 02:00 to 2030-01-01 04:00) have no schedule")
    assert "period 5" in result.reason
    assert result.units["coal"]["output"] == [50, 50]
    assert uccuts.check(result.instance, result).ok
    assert dict(summary.of_result(result))["Instance"].endswith("6 periods")


def test_losses_are_made_whole_for_each_step():
    result = simulated(Instance(demand=[50, 150], units=[COAL | {"fixed_cost": 100}, GAS]), 1, 0)
    assert result.settlement["coal"] == pytest.approx({"revenue": 5500, "cost": 1700, "make_whole": 100})


def test_each_window_may_have_convex_hull_prices():
    units = [COAL | {"fixed_cost": 100}, GAS]
    result = simulated(Instance(demand=[50, 150, 50], units=units), 1, 1, prices="convex-hull")
    assert result.prices == pytest.approx([11, 50, 11])
    assert result.dual_gap < 1e-6


def test_a_window_begins_from_the_prices_lines_and_schedule_of_the_one_before(monkeypatch):
    from uccuts.simulation.windows import Windows

    handed_on, warm_start = [], Windows.warm_start
    monkeypatch.setattr(
        Windows, "warm_start", lambda *args: handed_on.append(warm_start(*args)) or handed_on[-1]
    )
    peakers = [GAS | {"name": f"gas {k}", "bus": "b", "linear_cost": 50 + k} for k in range(200)]
    instance = Instance(
        demand={"a": [0] * 4, "b": [30, 80, 80, 30]},
        units=[COAL | {"bus": "a"}, *peakers],
        lines=[{"name": "ab", "from": "a", "to": "b", "reactance": 1, "limit": 50}],
    )
    assert "warm start from the previous window" in simulated(instance, 1, 1, gap=1e-4).method
    assert handed_on[1].on[0].all()
    assert handed_on[1].multipliers.limits[:, 2].tolist() == [0, 1]
    assert np.abs(handed_on[1].multipliers.of_limits) == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize(
    "wrong", [{"step": 0}, {"lookahead": -1}, {"step": 1.5}, {"step": 10**30}, {"prices": "hull"}]
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(uccuts.InputError, match=next(iter(wrong))):
        uccuts.simulate(uccuts.read("example"), **wrong)
