"""Planning the rest of a day again."""

import json

import pytest

import uccuts
from tests.support.command import save

COAL = {"name": "coal", "min_output": 20, "max_output": 100, "linear_cost": 10, "ramp": 20, "min_up": 3}
GAS = {"name": "gas", "min_output": 0, "max_output": 200, "linear_cost": 50}
STORE = {"name": "dam", "max_level": 60, "max_charge": 20, "max_discharge": 20, "cyclic": True}
CAP = {"name": "co2", "over": "horizon", "max": 330, "terms": [{"unit": "coal", "output": 1}]}
DATES = [f"2030-01-01 0{t}:00" for t in range(6)]


@pytest.mark.parametrize("labels", [{}, {"period_labels": DATES}])
@pytest.mark.parametrize("parts", [{}, {"storage": [STORE]}, {"constraints": [CAP]}])
def test_the_rest_of_the_day_costs_what_it_did_in_the_days_plan(run, tmp_path, labels, parts):
    day = save(
        tmp_path / "day.json", demand=[30, 30, 30, 120, 120, 120], units=[COAL, GAS], **labels, **parts
    )
    assert run("solve", day, "--output", "plan.json", "--gap", 0).returncode == 0
    plan = uccuts.read_result(tmp_path / "plan.json")
    afternoon = sum(u.linear_cost * sum(plan.units[u.name]["output"][3:]) for u in plan.instance.units)
    done = run(
        "solve", day, "--periods", "4:6", "--after", "plan.json", "--start", "plan.json", "--json", "--gap", 0
    )
    assert "warning" not in done.stderr and "not used" not in done.stderr
    assert json.loads(done.stdout)["objective"] == pytest.approx(afternoon)


def test_a_result_that_does_not_lead_up_to_the_first_period_gets_a_warning():
    day = uccuts.Instance(demand=[50] * 6, units=[COAL, GAS], period_labels=DATES)
    with pytest.warns(
        uccuts.InputWarning, match="ends with period 2030-01-01 05:00, which is not the one before"
    ):
        uccuts.solve(day, after=uccuts.solve(day))


def test_a_long_horizon_without_a_schedule_points_to_simulate():
    year = uccuts.Instance(demand=[50] * 2000, units=[COAL | {"count": 20}])
    with pytest.warns(uccuts.InputWarning, match="simulate"):
        assert "simulate" in uccuts.solve(year, time_limit=0).reason


def test_a_commitment_is_priced_on_other_data_and_is_never_written_over(run, fleet, tmp_path):
    assert run("solve", fleet, "--output", "plan.json").returncode == 0
    low, high = (
        save(tmp_path / "low.json", demand=[80, 90, 90]),
        save(tmp_path / "high.json", demand=[150] * 3),
    )
    priced = run("solve", low, "--commitment", "plan.json", "--json")
    assert json.loads(priced.stdout)["objective"] == pytest.approx(220 * 10 + 40 * 30 + 50)
    short = run("solve", high, "--commitment", "plan.json")
    assert short.returncode == 3
    assert "commitment cannot be kept" in short.stdout
    assert run("solve", low, "--commitment", "plan.json", "--output", "plan.json").returncode == 2


def test_a_simulation_on_actual_data_with_outages_passes_check_on_that_data(run, tmp_path):
    units = [COAL | {"forced_outage_rate": 0.5, "repair_hours": 2}, GAS | {"fast_start": True}]
    forecast = save(tmp_path / "forecast.json", units=units, demand=[60] * 6)
    fine = save(tmp_path / "fine.json", units=units, demand=[60, 80] * 6, step_minutes=30)
    flags = "--actual", fine, "--periods", "2:5"
    done = run("simulate", forecast, *flags, "--outages", "--seed", 1, "--step", 2, "--output", "lived.json")
    assert "Plan's prices" in done.stdout
    happened = uccuts.read_result(tmp_path / "lived.json").instance
    assert happened.demand == (70,) * 4
    assert 0 in happened.units[0].available
    assert run("check", forecast, "lived.json", *flags).returncode == 0
    assert run("check", fine, "lived.json", "--periods", "3:10").returncode == 0
    assert "with --actual, give that too" in run("check", forecast, "lived.json", *flags[2:]).stderr
    assert run("report", "lived.json", "--output", "lived.html").returncode == 0
    assert "Planned and real-time prices" in (tmp_path / "lived.html").read_text()
    assert "only an RTS-GMLC folder" in run("simulate", forecast, "--actual", "real-time").stderr
