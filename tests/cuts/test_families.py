import numpy as np
import pytest

from tests.support import propositions
from tests.support.polytope import INSIDE, columns, envelope, paper_unit
from uccuts.cuts import EXHAUSTIVE, Separator
from uccuts.cuts.envelope import limits_of
from uccuts.cuts.output_bounds import output_row, separate_output
from uccuts.cuts.passes import best_row
from uccuts.cuts.ramp_bounds import separate_ramp

EXAMPLE = paper_unit(8, 80, 10, 15, 5)
# family, eta, S, then the right-hand side and its mirror's as {period: coefficient}
EXAMPLES = [
    (13, 0, {0, 2, 4}, {3: 25, 4: -25, 5: 45, 6: -45, 7: 65, 8: 15},
     {8: 15, 9: 65, 10: -45, 11: 45, 12: -25, 13: 25}),
    (13, 0, {0, 1, 2, 5, 6}, {1: 5, 2: 10, 3: -15, 5: 45, 6: 10, 7: 10, 8: 15},
     {8: 15, 9: 10, 10: 10, 11: 45, 13: -15, 14: 10, 15: 5}),
    (15, 2.5, {0, 2, 4}, {3: 25, 4: -25, 5: 45, 6: -45, 7: 65, 8: -10, 9: 25},
     {7: 25, 8: -10, 9: 65, 10: -45, 11: 45, 12: -25, 13: 25}),
    (15, 2.5, {0, 1, 2, 5, 6}, {1: 5, 2: 10, 3: -15, 5: 45, 6: 10, 7: 10, 8: -10, 9: 25},
     {7: 25, 8: -10, 9: 10, 10: 10, 11: 45, 13: -15, 14: 10, 15: 5}),
    (17, 2.5, {1, 3, 5}, {2: 15, 3: -15, 4: 35, 5: -35, 6: 55, 7: -15, 8: 40},
     {8: 40, 9: -15, 10: 55, 11: -35, 12: 35, 13: -15, 14: 15}),
    (17, 2.5, {1, 2, 5, 6}, {1: 5, 2: 10, 3: -15, 5: 45, 6: 10, 7: -15, 8: 40},
     {8: 40, 9: -15, 10: 10, 11: 45, 13: -15, 14: 10, 15: 5}),
]  # fmt: skip


def limits(unit, periods, side=0):
    return limits_of.plain(envelope([unit], periods).table(periods)[0, side])


def random_point(rng, unit, periods):
    """y has steps and plateaus, as an LP's does; x need not keep to any row."""
    y = (
        rng.random(periods)
        if rng.random() < 0.5
        else np.resize(rng.random(4).repeat(rng.integers(1, 6, 4)), periods)
    )
    x = y * rng.uniform(unit.low, unit.high, periods if rng.random() < 0.5 else 1)
    return x, y


@pytest.mark.parametrize(("family", "eta", "lags", "forwards", "mirrored"), EXAMPLES)
def test_examples_1_to_3_come_out_coefficient_for_coefficient(family, eta, lags, forwards, mirrored):
    for side, t, expected in ((0, 7, forwards), (1, 8, mirrored)):
        rhs = np.zeros(16)
        output_row.plain(family, limits(EXAMPLE, 16, side), t, eta * 10, np.isin(range(7), list(lags)), rhs)
        assert {period: c for period, c in enumerate(rhs[::-1] if side else rhs, 1) if c} == expected


def test_the_separator_finds_example_1():
    y = np.full(16, 0.5)
    y[2:8] = 0.4, 0.5, 0.4, 0.5, 0.4, 0.5
    rows = Separator(envelope([EXAMPLE], 16), columns(1, 16), selection=EXHAUSTIVE)(np.append(80 * y, y))
    expected = propositions.row(16, [(8, 1)], EXAMPLES[0][3].items())
    assert expected.tolist() in rows.matrix(32).toarray().tolist()


@pytest.mark.parametrize("periods", [1, 2, 3, 10])
@pytest.mark.parametrize("unit", INSIDE, ids=str)
def test_each_kernel_finds_the_row_that_brute_force_finds(unit, periods):
    rng, seen, lags = np.random.default_rng(periods), limits(unit, periods), np.empty(periods, bool)
    members = {}
    for family, t, dense in propositions.members(unit, periods):
        members.setdefault((family, t - 1), []).append(dense)
    members = {key: np.array(rows) for key, rows in members.items()}
    for _ in range(8):
        x, y = random_point(rng, unit, periods)
        for family, t in ((family, t) for family in range(13, 23, 2) for t in range(periods)):
            place = family, seen, x, y, t, lags
            found = (separate_output(*place) if family < 19 else separate_ramp(*place, -np.inf))[0]
            if (family, t) not in members:
                assert found == -np.inf
                continue
            assert found == pytest.approx((members[family, t] @ np.append(x, y)).max(), abs=1e-9)
            of_x, rhs = np.eye(periods)[t], np.zeros(periods)
            if k := best_row(family, seen, x, y, t, lags, rhs):
                of_x[t - k] = -1
            assert of_x @ x - rhs @ y == pytest.approx(found, abs=1e-9)
            assert np.abs(members[family, t] - np.append(of_x, -rhs)).max(axis=1).min() < 1e-9


@pytest.mark.parametrize("family", [13, 15, 17])
def test_propositions_2_4_and_6_cut_deeper_for_slow_ramps_and_short_times(family):
    unit, y = paper_unit(3, 40, 4, 5, 2), np.linspace(0.1, 0.9, 10)
    short = [
        row
        for number, t, row in propositions.output_members(unit, 10, long=False)
        if (number, t) == (family, 9)
    ]
    found = separate_output(family, limits(unit, 10), 30 * y, y, 8, np.empty(10, bool))[0]
    assert found > (np.array(short) @ np.append(30 * y, y)).max() + 1


@pytest.mark.parametrize("unit", INSIDE, ids=str)
def test_exhaustive_separation_returns_the_worst_cut_of_each_place(unit):
    periods, rng = 12, np.random.default_rng(0)
    separator = Separator(envelope([unit], periods), columns(1, periods), selection=EXHAUSTIVE)
    family, t, dense = map(np.array, zip(*propositions.members(unit, periods), strict=True))
    for _ in range(10):
        point = np.append(*random_point(rng, unit, periods))
        worst = np.zeros((2, 2, periods))
        for side, seen in enumerate((point, propositions.mirror(point))):
            np.maximum.at(worst[side], ((family >= 19).astype(int), t - 1), dense @ seen)
        assert separator(point).violation(point) == pytest.approx(worst[worst > 1e-6], abs=1e-8)
