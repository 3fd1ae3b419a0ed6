import pytest

import uccuts
from tests.support import random_instances
from tests.support.jobs import plain_optimum
from tests.support.solving import assert_optimum
from uccuts.search import auto


def parallel_lines(**changes):
    """The shift drives 10 MW round the loop, against the line that has it."""
    plants = [
        {"name": bus, "bus": bus, "min_output": 0, "max_output": 200, "linear_cost": cost}
        for bus, cost in (("a", 1), ("b", 2))
    ]
    lines = [{"name": name, "from": "a", "to": "b", "reactance": 1} for name in "xyz"]
    lines[0]["phase_shift"] = 15
    for line in lines:
        line |= changes.pop(line["name"], {})
    return uccuts.Instance(demand={"b": [200]}, units=plants, lines=lines, **changes)


@pytest.mark.parametrize(
    ("changes", "sent"),
    [
        ({"x": {"limit": 20}}, 90),
        ({"y": {"limit": 20}}, 45),
        ({"y": {"emergency_limit": 20}, "z": {"contingency": True}}, 25),
        ({"y": {"emergency_limit": 20}, "x": {"contingency": True}}, 40),
        ({"constraints": [{"name": "c", "max": 20, "terms": [{"line": "x", "flow": 1}]}]}, 90),
    ],
)
def test_a_shift_moves_limits_outages_and_constraints(changes, sent):
    assert_optimum(parallel_lines(**changes), 400 - sent)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_from_prices_holds_with_shifts(seed, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    instance = random_instances.congested(seed)
    lines = [
        line.replace(phase_shift=(k % 3 - 1) * 4 * line.reactance) for k, line in enumerate(instance.lines)
    ]
    assert_optimum(shifted := instance.replace(lines=lines), plain_optimum(shifted))
