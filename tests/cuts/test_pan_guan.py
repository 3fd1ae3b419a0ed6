import numpy as np
import pytest

from tests.support.polytope import INSIDE, ODD, columns, envelope, random_unit, worst_violation
from uccuts.components.thermal.paper import pan_guan

RANDOM = [random_unit(np.random.default_rng(seed)) for seed in range(60)]


def stand_ins(units, periods):
    size = len(units) * periods
    fleet = (
        envelope(units, periods),
        columns(len(units), periods),
        np.arange(2 * size, 3 * size).reshape(-1, periods),
    )
    return pan_guan.two_period_rows(*fleet).rows, pan_guan.pool(*fleet)


@pytest.mark.parametrize("periods", [1, 2, 3, 7])
@pytest.mark.parametrize("units", [INSIDE, ODD.values(), RANDOM], ids=["inside", "odd", "random"])
def test_no_stand_in_removes_a_feasible_schedule(units, periods):
    for unit in units:
        rows, pool = stand_ins([unit], periods)
        dense = np.vstack([block.matrix(3 * periods).toarray() for block in (rows, pool.rows)])
        assert len(rows) == 4 * (periods - 1)
        assert not dense[:, 2 * periods].any(), "period 1 has no start-up of its own"
        if len(dense):
            assert worst_violation(unit, periods, dense).max() <= 1e-9, unit


@pytest.mark.parametrize("unit", INSIDE, ids=str)
def test_each_stand_in_is_tight_for_a_schedule_with_output(unit):
    """A row that only the all-off schedule met with equality would be a slip in its coefficients."""
    _, pool = stand_ins([unit], 7)
    dense = pool.rows.matrix(21).toarray()
    dense[:, :7] *= 1 + 1e-3 * (dense[:, :7] > 0)
    assert worst_violation(unit, 7, dense).min() > 0


def test_the_pool_has_every_family():
    sizes = {"A": 2, "B": 8, "C": 8, "M": 7}
    assert set(stand_ins(INSIDE, 8)[1].families) == {
        f"{f}{i + 1}" for f, n in sizes.items() for i in range(n)
    }
