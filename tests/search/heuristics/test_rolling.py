import numpy as np
import pytest

from tests.support.jobs import job_for
from uccuts import Instance, Unit
from uccuts.formulation import general
from uccuts.instances import ostrowski
from uccuts.search.heuristics.rolling import roll

PERIODS = 120


def test_windows_join_into_a_valid_schedule_near_the_lp_bound():
    hot = {"startup_cost": 0, "startup_costs": [{"lag": 1, "cost": 100}, {"lag": 9, "cost": 400}]}
    units = [
        Unit(name=f"u{kind}", bus="ab"[kind % 2], count=2, **ostrowski.TYPES[kind] | hot)
        for kind in (0, 1, 4, 5)
    ]
    load = 1400 + 400 * np.sin(np.arange(PERIODS) * 2 * np.pi / 24)
    line = {"name": "tie", "from": "a", "to": "b", "reactance": 0.1, "limit": 400}
    job = job_for(Instance(units=units, demand={"a": 0.3 * load, "b": 0.7 * load}, lines=[line], tangents=3))
    roll(job, general(job.system, job.fleet.coarse()), 1e-3)
    assert job.state.best.verdict.ok
    assert np.abs(job.state.best.verdict.flows).max() > 399.99
    relaxed = job.solver.relax(general(job.system, job.fleet).model, job.settings).solve().objective
    assert relaxed <= job.state.cost < 1.03 * relaxed


def test_coarse_costs_meet_the_true_ones_at_the_ends_and_are_never_below():
    fleet = job_for(ostrowski.build(20)).fleet
    coarse = fleet.coarse()
    assert ((np.diff(coarse.knots) > 0).sum(axis=-1) == 2).all()
    chord_error = np.ptp(fleet.slopes, axis=-1) * (fleet.high - fleet.low) / 4  # of any convex function
    for share in np.linspace(0, 1, 11):
        output = fleet.low + share * (fleet.high - fleet.low)
        excess = coarse.cost_at(output) - fleet.cost_at(output)
        assert excess.min() > -1e-9
        assert (excess <= 1e-9 + (0 if share in (0, 1) else chord_error)).all()


@pytest.mark.parametrize("share", [0, 0.3, 0.5, 1])
def test_coarse_costs_stay_exact_near_an_output(share):
    fleet = job_for(ostrowski.build(20)).fleet
    near = fleet.low + share * (fleet.high - fleet.low)
    coarse = fleet.coarse(near)
    assert ((np.diff(coarse.knots) > 0).sum(axis=-1) <= 3).all()
    assert coarse.cost_at(near) == pytest.approx(fleet.cost_at(near), rel=1e-12)
    for output in np.linspace(fleet.low, fleet.high, 11):
        assert (coarse.cost_at(output) - fleet.cost_at(output)).min() > -1e-9
    assert np.array_equal(fleet.coarse(near * np.nan).knots, fleet.coarse().knots)
