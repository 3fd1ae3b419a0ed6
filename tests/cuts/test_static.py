import subprocess
import sys

import numpy as np
import pytest

from tests.support import propositions
from tests.support.polytope import INSIDE, ODD, columns, envelope, paper_unit
from uccuts.cuts import FAMILIES, Columns, pool, two_period_rows


def as_set(matrix):
    return set(map(tuple, np.round(matrix, 9) + 0.0))


@pytest.mark.parametrize("unit", INSIDE[::4], ids=str)
def test_two_period_rows_are_the_papers(unit):
    (Cmin, Cmax, V, _, Vbar, *_), T = unit, 24
    forwards = np.array(
        [
            propositions.row(T, x, y)
            for t in range(2, T + 1)
            for x, y in (
                ([(t, 1)], [(t - 1, Cmax - Vbar), (t, Vbar)]),
                ([(t, 1), (t - 1, -1)], [(t, Cmin + V), (t - 1, -Cmin)]),
                ([(t, 1), (t - 1, -1)], [(t, Vbar), (t - 1, V - Vbar)]),
            )
        ]
    )
    rows = two_period_rows(envelope([unit], T), columns(1, T))
    assert len(rows) == 138
    assert as_set(rows.matrix(2 * T).toarray()) == as_set(forwards) | as_set(propositions.mirror(forwards))


@pytest.mark.parametrize("unit", INSIDE, ids=str)
def test_the_pool_holds_only_members_of_the_family_that_it_names(unit):
    listed = pool(envelope([unit], 9), columns(1, 9))
    dense, members = listed.rows.matrix(18).toarray(), propositions.members(unit, 9)
    for family in range(13, 23, 2):
        rows = np.array([row for number, _, row in members if number == family])
        assert as_set(dense[listed.families == f"({family})"]) <= as_set(rows)
        assert as_set(dense[listed.families == f"({family + 1})"]) <= as_set(propositions.mirror(rows))


def test_the_pool_has_each_period_with_s_empty_or_full():
    families = pool(envelope([paper_unit(20, 80, 16, 28, 3)], 24), columns(1, 24)).families
    # Lags reach 3 and k reaches 3. (21) has six pairs (k, m), of which all but m = 2 have a full S too.
    of_21 = sum((24 - k - m - 1) * (1 + (m < 2)) for k in (1, 2, 3) for m in range(k))
    expected = np.repeat([21 + 20, 20 + 19, 20, 22 + 21, of_21], 2)
    assert [(families == name).sum() for name in FAMILIES] == expected.tolist()


@pytest.mark.parametrize("build", [two_period_rows, lambda *fleet: pool(*fleet).rows])
def test_a_fleets_rows_are_those_of_its_units_on_any_columns(build):
    rng, units = np.random.default_rng(0), [*ODD.values(), *INSIDE[:2], INSIDE[0]]
    x, y = rng.permutation(2 * len(units) * 7).reshape(2, -1, 7)
    base, point = rng.random(x.shape), rng.random(2 * x.size)
    alone = [
        build(envelope([unit], 7), columns(1, 7)).violation(
            np.append(point[x[g]] + base[g] * point[y[g]], point[y[g]])
        )
        for g, unit in enumerate(units)
    ]
    together = build(envelope(units, 7), Columns(x, y, base)).violation(point)
    assert np.sort(together) == pytest.approx(np.sort(np.concatenate(alone)))


def test_static_rows_do_not_load_numba():
    script = """
import sys, numpy as np
from uccuts.cuts import *
fleet = Envelope.of([[8]], [[80]], [10], [10], [15], [15], [5]), Columns(*np.arange(18).reshape(2, 1, 9))
assert len(two_period_rows(*fleet)) and len(pool(*fleet).rows) and Separator(*fleet)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
