import numpy as np
import pytest

from tests.support.schedules import schedule_of
from uccuts.errors import InputError
from uccuts.problem import Instance
from uccuts.verify import Verifier, check_schedule


def unit(bus):
    return {"name": f"at {bus}", "bus": bus, "min_output": 0, "max_output": 1000}


def line(name, reactance=1, **fields):
    return {"name": name, "from": name[0], "to": name[1], "reactance": reactance} | fields


def triangle(rules="uccuts", **direct):
    """90 MW go from a to c: 60 by the direct line, or all 90 once 'ab' is out."""
    lines = [line("ac", **direct), line("ab", contingency=True), line("cb")]
    instance = Instance(rules=rules, demand={"c": [90]}, units=[unit("a")], lines=lines)
    return check_schedule(instance, schedule_of(instance, [[90]]))


def test_flows_split_by_reactance_and_have_a_direction():
    assert triangle().flows[:, 0] == pytest.approx([60, 30, -30])
    assert triangle(reactance=2).flows[:, 0] == pytest.approx([45, 45, -45])


def test_a_flow_beyond_a_hard_limit_is_named():
    assert triangle(limit=59, emergency_limit=90).violations == [
        "line 'ac', period 1: flow 60 is beyond limit 59"
    ]


def test_an_overload_names_the_outage():
    (found,) = triangle(emergency_limit=89).violations
    assert found == "line 'ac', period 1: flow 90 after the outage of line 'ab' is beyond emergency_limit 89"


def test_an_absent_emergency_limit_is_the_normal_one_except_in_unitcommitment_jl():
    assert not triangle(limit=70).ok
    assert triangle("unitcommitment.jl", limit=70).ok


@pytest.mark.parametrize(("limit", "overflow"), [(55, 10), (40, 20)])
def test_only_the_worst_excess_over_a_soft_limit_is_charged(limit, overflow):
    found = triangle(limit=limit, emergency_limit=80, penalty=3)
    assert found.ok
    assert found.overflow[:, 0] == pytest.approx([overflow, 0, 0])
    assert found.costs["overflow"] == pytest.approx(3 * overflow)


def test_each_island_balances_on_its_own():
    instance = Instance(demand={"b": [10], "c": [20]}, units=[unit("a"), unit("c")], lines=[line("ab")])
    assert check_schedule(instance, schedule_of(instance, [[10], [20]])).ok
    short, surplus = check_schedule(instance, schedule_of(instance, [[15], [15]])).violations
    assert short.startswith("island of bus 'c', period 1: 5 MW short")
    assert surplus.startswith("island of bus 'b', period 1: 5 MW in surplus")


def test_reactances_that_cancel_are_bad_input():
    instance = Instance(demand={"b": [1]}, units=[unit("a")], lines=[line("ab"), line("ba", -1)])
    with pytest.raises(InputError, match="reactances cancel"):
        Verifier(instance)


def test_outage_flows_are_those_of_the_network_without_the_line():
    random, buses, periods = np.random.default_rng(0), 40, 3
    ends = [(b, (b + step) % buses) for b in range(buses) for step in (1, int(random.integers(2, 9)))]
    reactance = random.uniform(0.1, 1, len(ends))
    loads, limit = random.uniform(0, 20, (buses, periods)), 25
    rating = {"emergency_limit": limit, "penalty": 1, "contingency": True}
    lines = [
        {"name": k, "from": a, "to": b, "reactance": reactance[k]} | rating for k, (a, b) in enumerate(ends)
    ]
    instance = Instance(demand=dict(enumerate(loads)), units=[unit(0)], lines=lines)
    injections = np.eye(buses)[:, :1] * loads.sum(axis=0) - loads
    incidence = np.array([np.eye(buses)[a] - np.eye(buses)[b] for a, b in ends])
    worst = 0
    for out in range(len(ends)):
        weighted = incidence * ((np.arange(len(ends)) != out) / reactance)[:, None]
        worst = np.maximum(worst, np.abs(weighted @ np.linalg.pinv(incidence.T @ weighted) @ injections))
    verifier, schedule = Verifier(instance), schedule_of(instance, [loads.sum(axis=0)])
    assert 0.2 < (worst > limit).mean() < 0.9
    for _ in range(2):  # the second check uses the kept factors
        assert verifier.check(schedule).overflow == pytest.approx((worst - limit).clip(0), abs=1e-6)
