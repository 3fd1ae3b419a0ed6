import pytest

import uccuts
from tests.support import random_instances
from uccuts.problem.excerpt import excerpt, span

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
