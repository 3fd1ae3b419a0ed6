"""Links with further outputs and delays."""

import dataclasses

import numpy as np
import pytest

import uccuts
from uccuts.problem.excerpt import excerpt
from uccuts.search import auto

LOCAL, PIPED = 50, 10  # what a MW costs in the town, and at the well


def solved(instance, **options):
    return uccuts.solve(instance, solver="highs", gap=0, threads=1, **options)


def pipeline(demand=(10, 20, 30, 40), local=100, **fields):
    return uccuts.Instance(
        demand={"town": demand},
        units=[
            {"name": "well", "bus": "field", "min_output": 0, "max_output": 100, "linear_cost": PIPED},
            {"name": "local", "bus": "town", "min_output": 0, "max_output": local, "linear_cost": LOCAL},
        ],
        links=[{"name": "pipe", "from": "field", "to": "town", "max_flow": 100} | fields],
    )


@pytest.mark.parametrize("decomposed", [False, True])
@pytest.mark.parametrize(
    ("fields", "flows", "local"),
    [
        ({"delay": 1}, [20, 30, 40, 0], 10),
        ({"delay": 9}, [0, 0, 0, 0], 100),
        ({"delay": 2, "initial_flows": [99, 4, 15]}, [30, 40, 0, 0], 11),
        ({"delay": 2, "initial_flows": [15]}, [30, 40, 0, 0], 15),
        ({"delay": 1, "cyclic": True}, [20, 30, 40, 10], 0),
        ({"delay": 5, "cyclic": True}, [20, 30, 40, 10], 0),
        ({"delay": 1, "efficiency": [1, 0.5, 1, 1]}, [40, 30, 40, 0], 10),  # it is that of the arrival
        ({"delay": [0, 1, 1, 1]}, [10, 30, 40, 0], 10),  # the first flow arrives twice
        (
            {"efficiency": 0.5, "outputs": [{"to": "town", "efficiency": 0.5, "delay": 3}]},
            [20, 40, 60, 60],
            0,
        ),
    ],
)
def test_a_flow_arrives_after_its_delay(fields, flows, local, decomposed, monkeypatch):
    if decomposed:
        monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    result = solved(pipeline(**fields))
    assert result.link_flows["pipe"] == pytest.approx(flows, abs=1e-6)
    assert result.objective == pytest.approx(PIPED * sum(flows) + LOCAL * local)
    assert not result.notes


def test_a_further_output_with_a_negative_efficiency_takes_power():
    result = solved(pipeline(outputs=[{"to": "field", "efficiency": -0.5}]))
    assert result.units["well"]["output"] == pytest.approx([15, 30, 45, 60])
    assert result.prices["town"] == pytest.approx([1.5 * PIPED] * 4)


def test_the_verifier_sees_a_flow_that_comes_too_late():
    result = dataclasses.replace(solved(pipeline()), objective=None)
    assert "period 1" in uccuts.check(pipeline(delay=1), result).violations[0]


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_new_plan_receives_what_is_on_its_way_and_joins_the_first(cyclic):
    day = pipeline((10, 20, 30, 40, 50, 60), delay=2, cyclic=cyclic)
    first = solved(day)
    second = solved(excerpt(day, slice(1, 6)), after=first)
    assert second.instance.links[0].initial_flows == pytest.approx([20, 30] if cyclic else [30])
    assert second.link_flows["pipe"] == pytest.approx(first.link_flows["pipe"][1:])


def test_an_earlier_result_without_the_link_is_refused():
    earlier = dataclasses.replace(solved(pipeline()), link_flows={})
    with pytest.raises(uccuts.InputError, match="it has no link 'pipe'"):
        solved(pipeline(delay=1), after=earlier)


@pytest.mark.parametrize(
    "fields",
    [{"delay": 3}, {"delay": 3, "cyclic": True}, {"delay": [0, 0, 0, 0, 0, 3, 3, 3, 3, 3]}],
    ids=["open", "cyclic", "varying"],
)
def test_a_simulation_that_looks_as_far_as_the_delay_finds_the_optimum(fields):
    instance = pipeline(np.arange(10, 60, 5), **fields)
    result = uccuts.simulate(instance, step=1, lookahead=3, solver="highs", threads=1)
    assert result.objective == pytest.approx(solved(instance).objective)
    assert result.bound <= result.objective + 1e-6
    assert uccuts.check(instance, result).ok


def test_a_simulation_goes_back_for_a_flow_that_it_needed_to_send():
    instance = pipeline((0, 0, 0, 0, 40, 0), local=5, delay=3)
    result = uccuts.simulate(instance, step=1, lookahead=0, solver="highs", threads=1)
    assert result.link_flows["pipe"] == pytest.approx([0, 40, 0, 0, 0, 0])


def test_tables_hold_them(tmp_path):
    outputs = [{"to": "field", "efficiency": -0.1}, {"to": "town", "efficiency": [1, 2, 3, 4], "delay": 2}]
    for k, fields in enumerate([{"cyclic": True, "delay": [0, 1, 1, 2]}, {"initial_flows": [-3.5, 4]}]):
        instance = pipeline(outputs=outputs, **fields)
        for name in (f"tables{k}", f"book{k}.xlsx", f"plain{k}.json"):
            uccuts.write(instance, tmp_path / name)
            assert uccuts.read(tmp_path / name).links == instance.links


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"delay": 1.5}, "delay: expected a whole number of periods, found 1.5"),
        ({"delay": 1e9}, "above the limit"),
        ({"cyclic": True, "initial_flows": [1]}, "give cyclic or initial_flows, not both"),
        ({"outputs": [{"to": "twon", "efficiency": 1}]}, "outputs: unknown bus 'twon'"),
        ({"outputs": [{"to": "town", "efficiency": [1, 2]}]}, "output 1 efficiency has 2 values"),
    ],
)
def test_bad_fields_are_refused(fields, message):
    with pytest.raises(uccuts.InputError, match=f"link 'pipe': .*{message}"):
        pipeline(**fields)
