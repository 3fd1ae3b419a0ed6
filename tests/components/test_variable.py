"""Variables of the user's own. tests/test_mixed.py mixes them with every other field."""

from dataclasses import replace

import pytest

import uccuts
from tests.support.solving import assert_optimum


@pytest.fixture
def instance():
    """Cheap imports come in lots of 20 MW, and at most one more lot than in the period before."""
    lots = {"name": "lots", "max": 5, "integer": True, "linear_cost": 100, "initial_value": 1}
    bought = [{"renewable": "import", "output": 1}, {"variable": "lots", "value": -20}]
    return uccuts.Instance(
        demand=[90, 90, 30, 90],
        units=[{"name": "gas", "min_output": 0, "max_output": 100, "linear_cost": 50}],
        renewables=[{"name": "import", "max_output": 100}],
        variables=[lots],
        constraints=[
            {"name": "bought", "terms": bought, "min": 0, "max": 0},
            {"name": "rise", "terms": [{"variable": "lots", "value": 1, "previous": -1}], "max": 1},
        ],
    )


COST = 100 * (2 + 3 + 1 + 2) + 50 * (50 + 30 + 10 + 50)


def test_a_row_spans_two_periods_from_the_initial_value_on(instance):
    result = assert_optimum(instance, COST, solver="highs")
    assert (result.variables, result.costs["variables"]) == ({"lots": [2, 3, 1, 2]}, 800)
    assert result.prices == pytest.approx([50] * 4)


def test_the_last_value_carries_into_the_next_window(instance):
    rolled = uccuts.simulate(instance, step=1, lookahead=0, solver="highs", threads=1)
    assert (rolled.variables, rolled.objective) == ({"lots": [2, 3, 1, 2]}, pytest.approx(COST))


@pytest.mark.parametrize(
    ("values", "words"),
    [([2, 3, 1.5, 2], "value 1.5 is not a whole number"), ([2, 3, 1, 6], "value 6 is above max 5")],
)
def test_the_verifier_checks_their_own_rules(instance, values, words):
    result = replace(uccuts.solve(instance, solver="highs", threads=1), variables={"lots": values})
    assert any(words in violation for violation in uccuts.check(instance, result).violations)


@pytest.mark.parametrize("name", ["case.json", "case.xlsx", "tables/"])
def test_they_are_written_and_read(instance, name, tmp_path):
    uccuts.write(instance, f"{tmp_path}/{name}")
    again = uccuts.read(tmp_path / name)
    assert (again.variables, again.constraints) == (instance.variables, instance.constraints)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"min": 2, "max": 1}, "min 2 is above max 1"),
        ({"max": 1.5, "integer": True}, "must be a whole number"),
    ],
)
def test_limits_that_leave_no_value_are_refused(fields, words):
    with pytest.raises(uccuts.InputError, match=words):
        uccuts.Variable(name="x", **fields)
