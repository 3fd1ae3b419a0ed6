import threading

import pytest

import uccuts
from tests.support.jobs import job_for
from uccuts import InputError, Instance, SolverError, Unit
from uccuts.options import Options
from uccuts.search import auto, run
from uccuts.search.control.result import result_of
from uccuts.search.dispatch import dispatch

UNITS = [
    Unit(name="base", min_output=20, max_output=100, linear_cost=10, startup_cost=50),
    Unit(name="peak", min_output=5, max_output=50, linear_cost=40, fixed_cost=10),
]
SMALL = Instance(units=UNITS, demand=[60, 120, 80])


def test_a_stop_returns_the_best_schedule_so_far():
    stop, instance = threading.Event(), uccuts.read("ostrowski-09")
    result = run(
        instance,
        Options(solver="highs", gap=0, threads=1),
        stop=stop,
        progress=lambda now: now.objective and stop.set(),
    )
    assert result.status == "interrupted"
    assert result.bound < result.objective
    assert uccuts.check(instance, result).ok


def test_an_exception_in_the_progress_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        uccuts.solve(SMALL, progress=lambda now: 1 / 0)


def test_a_start_is_the_first_schedule():
    earlier = uccuts.solve(SMALL.replace(demand=[110, 120, 110]), solver="highs")
    result = uccuts.solve(SMALL, solver="highs", start=earlier)
    costs = [cost for _, cost, _ in result.trace if cost is not None]
    assert costs[0] == pytest.approx(3530)  # the peaker stays on
    assert result.objective == pytest.approx(3210)


def test_a_start_that_does_not_fit_is_said_to_be_unused():
    earlier = uccuts.solve(SMALL.replace(demand=[60, 60, 60]), solver="highs")
    result = uccuts.solve(SMALL, solver="highs", start=earlier)
    assert result.objective == pytest.approx(3210)
    assert "not feasible" in result.notes[0]
    with pytest.raises(InputError, match=r"start: .*3 values.*2 periods"):
        uccuts.solve(SMALL.replace(demand=[60, 60]), start=earlier)


def test_a_bound_above_a_verified_cost_is_never_reported():
    job = job_for(SMALL)
    assert dispatch(job, ~job.fleet.must_off)
    job.state.prove(job.state.cost + 1)
    with pytest.raises(SolverError, match="verified schedule"):
        job.state.check_consistency(job.options)


@pytest.mark.parametrize("gap", [0, 1e-4, 3e-4, 1e-2, 0.07])
def test_a_bound_that_just_closes_the_gap_is_reported_as_it_is(gap):
    for load in range(55, 75):
        job = job_for(SMALL.replace(demand=[load + 0.1, 120, 80]), gap=gap)
        assert dispatch(job, ~job.fleet.must_off)
        job.state.prove(job.state.target)
        result = result_of(job.state, job.options, job.solver, "time_limit")
        assert result.status == "optimal"
        assert result.gap <= gap
        assert result.bound == pytest.approx(result.objective * (1 - gap), rel=1e-12)


@pytest.mark.gives_up
def test_a_solver_that_fails_in_a_heuristic_does_not_cost_the_answer(monkeypatch):
    def fail(*arguments):
        raise SolverError("numerical trouble")

    monkeypatch.setattr("uccuts.search.scheduler.LpDive", fail)
    monkeypatch.setattr(auto, "choose_strategy", lambda *_: auto.NO_DUAL)
    result = uccuts.solve(SMALL, solver="highs")
    assert (result.status, result.notes) == ("optimal", ["a dive was given up: numerical trouble"])


@pytest.mark.parametrize("solver", ["auto", "scip", "highs"])
def test_an_instance_needs_no_thermal_unit(solver):
    wind = {"name": "wind", "max_output": 90, "linear_cost": 2}
    result = uccuts.solve(Instance(units=[], renewables=[wind], demand=[10, 20]), solver=solver)
    assert (result.status, result.objective, result.prices) == ("optimal", 60, [2, 2])


def test_a_search_that_gives_up_is_not_called_a_time_limit(monkeypatch):
    monkeypatch.setattr(auto, "solve", lambda job: None)
    with pytest.raises(SolverError, match="without a schedule"):
        uccuts.solve(SMALL)


def test_the_library_prints_nothing(capfd):
    uccuts.solve(uccuts.read("example"))
    assert capfd.readouterr() == ("", "")
