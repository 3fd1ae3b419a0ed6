from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.support.polytope import INSIDE, ODD, columns, envelope
from uccuts.cuts import EXHAUSTIVE, FAMILIES, Columns, Envelope, Selection, Separator, pool, two_period_rows
from uccuts.linear import ABSENT

T = 12


def point_for(units, seed=0):
    rng = np.random.default_rng(seed)
    y = rng.random((len(units), T))
    return np.append(y * rng.uniform(0.3, 1, y.shape) * [[np.max(unit.high)] for unit in units], y)


def separator_for(units, selection=EXHAUSTIVE, identical=None):
    return Separator(envelope(units, T), columns(len(units), T), identical, selection)


def test_a_fleet_gets_the_cuts_of_each_unit_on_any_columns():
    units, rng = [*INSIDE, *ODD.values()], np.random.default_rng(0)
    output, on = point_for(units).reshape(2, -1, T)
    x, y = rng.permutation(2 * on.size).reshape(2, -1, T)
    base, point = rng.uniform(0, 5, on.shape), np.empty(2 * on.size)
    point[x], point[y] = output - base * on, on
    rows = Separator(envelope(units, T), Columns(x, y, base), selection=EXHAUSTIVE)(point)
    alone = [
        separator_for([unit])(z).violation(z) for unit, z in zip(units, np.hstack([output, on]), strict=True)
    ]
    assert rows.violation(point) == pytest.approx(np.concatenate(alone))


def test_columns_may_be_absent_or_serve_several_periods():
    unit, y = INSIDE[2], np.arange(T)[None] // 2
    point = np.random.default_rng(0).random(T // 2)
    fixed_output = Columns(np.full((1, T), ABSENT), y, np.full((1, T), 70.0))
    rows = Separator(envelope([unit], T), fixed_output, selection=EXHAUSTIVE)(point)
    spread = np.append(70 * point[y], point[y])
    assert len(rows) and rows.violation(point) == pytest.approx(
        separator_for([unit])(spread).violation(spread)
    )
    assert rows.index.min() >= 0 and rows.matrix(len(point)).has_canonical_format


def test_a_selection_keeps_the_most_violated():
    units = INSIDE[:4]
    point = point_for(units)
    everything = np.sort(separator_for(units)(point).violation(point))[::-1]
    few = separator_for(units, Selection(per_unit=2))(point).violation(point)
    deep = separator_for(units, Selection(violation=0.2))(point).violation(point)
    assert few == pytest.approx(everything[:8])
    assert np.sort(deep)[::-1] == pytest.approx(everything[everything > 0.2 * 80])


def test_twins_share_their_cuts_once_each_but_never_with_a_unit_of_other_limits():
    units = [INSIDE[2], INSIDE[5], INSIDE[2], INSIDE[2]]
    point = point_for(units)
    point.reshape(2, 4, T)[:, 1] = 0
    point.reshape(2, 4, T)[:, 2] = point.reshape(2, 4, T)[:, 0]
    alone = separator_for(units[:1])(point.reshape(2, 4, T)[:, 0].ravel()).matrix(2 * T).toarray()
    point.reshape(2, 4, T)[:, 3] = 0
    rows = separator_for(units, Selection(identical=True), np.zeros(4, int))(point)
    dense = rows.matrix(len(point)).toarray().reshape(-1, 2, 4, T)
    assert len(rows) == 3 * len(alone) and not dense[:, :, 1].any()
    for twin in (0, 2, 3):
        own = dense[:, :, twin].reshape(-1, 2 * T)
        assert sorted(own[own.any(axis=1)].tolist()) == sorted(alone.tolist())


def test_a_tight_limit_still_returns_one_cut_for_all_twins():
    units = [INSIDE[2]] * 3
    assert (
        len(separator_for(units, Selection(per_unit=0.1, identical=True), np.zeros(3, int))(point_for(units)))
        == 3
    )


def test_threads_get_the_same_rows_and_every_row_is_counted():
    separator, points = separator_for(INSIDE), [point_for(INSIDE, seed) for seed in range(40)]
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(separator, points))
    assert tuple(separator.counts) == FAMILIES and all(separator.counts.values())
    assert sum(separator.counts.values()) == sum(map(len, results))
    for point, rows in zip(points, results, strict=True):
        assert np.array_equal(rows.value, separator(point).value)


def test_a_point_that_is_too_short_is_refused():
    with pytest.raises(IndexError):
        separator_for(INSIDE)(np.zeros(5))


def test_an_empty_fleet_has_no_rows():
    fleet = Envelope.of(np.empty((0, T)), np.empty((0, T)), [], [], [], [], []), columns(0, T)
    assert len(Separator(*fleet)(np.zeros(3))) == len(two_period_rows(*fleet)) == len(pool(*fleet).rows) == 0
