import pytest

import uccuts
from tests.support import random_instances
from uccuts.problem.excerpt import excerpt, span
from uccuts.verify.remainder import remainder

LABELS = ["2020-01-01 12:00", "2020-01-01 18:00", "2020-01-02 00:00", "2020-01-02 06:00"]
DAYS = uccuts.Instance(
    demand=[1, 2, 3, 4], period_labels=LABELS, units=[{"name": "a", "min_output": 0, "max_output": 9}]
)


@pytest.mark.parametrize(
    ("text", "demand"),
    [
        ("2:3", (2, 3)),
        ("3:", (3, 4)),
        (":1", (1,)),
        ("2", (2,)),
        ("2020-01-02", (3, 4)),
        ("2:2020-01-01", (2,)),
        ("2020-01-01:2020-01-02", (1, 2, 3, 4)),
        ("2020-01-01T18:00:2020-01-02 00:00", (2, 3)),
    ],
)
def test_both_ends_count(text, demand):
    assert excerpt(DAYS, span(DAYS, text)).demand == demand


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0:2", "no period 0"),
        ("3:2", "ends before"),
        ("2021-01-01", "no period falls"),
        ("2020-13-01", "not a date"),
        ("monday", "expected FIRST:LAST"),
    ],
)
def test_a_bad_span_is_explained(text, message):
    with pytest.raises(uccuts.InputError, match=message):
        span(DAYS, text)


@pytest.mark.parametrize("seed", range(20))
def test_every_series_is_cut(seed):
    """An instance checks the length of each."""
    assert excerpt(random_instances.general(seed, shape=(3, 5)), slice(1, 4)).period_labels == ("2", "3", "4")


def test_a_sum_over_the_horizon_cannot_be_cut():
    capped = DAYS.replace(
        constraints=[{"name": "fuel", "over": "horizon", "max": 9, "terms": [{"unit": "a", "output": 1}]}]
    )
    with pytest.raises(uccuts.InputError, match="'fuel' is a sum over all periods"):
        excerpt(capped, slice(0, 2))


def daily(**fields):
    row = {"name": "fuel", "over": 2, "max": [5, 6, 7], "terms": [{"unit": "a", "output": 1}]} | fields
    cheap = DAYS.units[0].replace(linear_cost=[1, 2, 1, 2, 1])
    dear = {"name": "b", "min_output": 0, "max_output": 9, "linear_cost": 10}
    return uccuts.Instance(demand=[4] * 5, units=[cheap, dear], constraints=[row])


def test_whole_rows_keep_their_own_limits():
    assert excerpt(daily(), slice(2, 5)).constraints[0].max == (6, 7)
    assert excerpt(daily(first_row=1), slice(1, 3)).constraints[0].max == (6,)


@pytest.mark.parametrize(
    ("periods", "advice"),
    [(slice(0, 3), "go on to period 4"), (slice(3, 5), "begin with period 3, or .*--after")],
)
def test_a_row_cannot_be_cut(periods, advice):
    with pytest.raises(uccuts.InputError, match=f"'fuel' has a sum over periods 3 to 4, .*: {advice}"):
        excerpt(daily(), periods)


def test_each_new_plan_has_what_the_one_before_left_of_a_row():
    instance = daily(over=4, max=[11, 3])
    result = uccuts.solve(instance, solver="highs")
    given = result.units["a"]["output"]
    for first in (1, 2):
        rest = remainder(instance, slice(first, 5), result)
        assert rest.constraints[0].max == pytest.approx((11 - sum(given[:first]), 3))
        assert rest.constraints[0].first_row == 4 - first
        result = uccuts.solve(rest, after=result, solver="highs")
        given[first:] = result.units["a"]["output"]
    assert [sum(given[:4]), given[4]] == pytest.approx([11, 3])
    with pytest.raises(uccuts.InputError, match="go on to period 4"):
        remainder(instance, slice(1, 3), uccuts.solve(instance, solver="highs"))
