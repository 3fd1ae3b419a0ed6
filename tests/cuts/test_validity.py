"""No row removes a feasible schedule: every on/off pattern, with an exact maximum over its dispatches."""

import numpy as np
import pytest

from tests.support.polytope import INSIDE, ODD, Generator, columns, envelope, random_unit, worst_violation
from tests.support.propositions import all_rows, intervals, mirror, subsets
from uccuts.cuts import EXHAUSTIVE, Separator, pool, two_period_rows
from uccuts.cuts.envelope import limits_of
from uccuts.cuts.output_bounds import largest_lift, output_row
from uccuts.cuts.ramp_bounds import largest_m, ramp_row


def one_direction(unit, periods):
    """Every member of the directional families, at both ends of the lift's range."""
    x = np.eye(periods)

    def lags(members):
        return np.bincount(np.array(members, int)) > 0

    for t in range(periods):
        last = min(unit.reach, t - 1)
        for family, first in [(13, 0)] + [(15, 0)] * (t < periods - 1) + [(17, 1)] * (t > 0):
            for members in subsets(first, min(last, first + unit.min_up - 1)) + intervals(
                first, last, unit.min_up
            ):
                for lift in {0, largest_lift.plain(family, unit)}:
                    output_row.plain(family, unit, t, lift, lags(members), rhs := np.zeros(periods))
                    yield np.append(x[t], -rhs)
        for family, late, k in (
            (19 + 2 * late, late, k + 1) for late in (0, 1) for k in range(min(unit.span, t))
        ):
            for m in range(min(largest_m.plain(family, unit, k), periods - 1 - t - late) + 1):
                for members in subsets(0, min(k, unit.min_up - m - late) - 1):
                    ramp_row.plain(family, unit, t, k, m, lags(members), rhs := np.zeros(periods))
                    yield np.append(x[t] - x[t - k], -rhs)


def check_every_row(unit, periods, rng):
    fleet = envelope([unit], periods), columns(1, periods)
    forwards, backwards = (
        np.array(list(one_direction(limits_of.plain(side), periods))) for side in fleet[0].table(periods)[0]
    )
    members = np.vstack([forwards, mirror(backwards)])
    blocks, separator = [two_period_rows(*fleet), pool(*fleet).rows], Separator(*fleet, selection=EXHAUSTIVE)
    for _ in range(5):
        y = rng.random(periods)
        point = np.append(y * rng.uniform(0, np.max(unit.high), periods), y)
        blocks.append(separator(point))
        deepest = blocks[-1].violation(point).max(initial=0)
        assert deepest == pytest.approx((members @ point).max(initial=0), abs=1e-6)
    rows = np.vstack([members, *(block.matrix(2 * periods).toarray() for block in blocks)])
    assert worst_violation(unit, periods, rows).max() <= 1e-9


@pytest.mark.parametrize("periods", [1, 2, 3, 7])
@pytest.mark.parametrize("name", ODD)
def test_units_outside_the_assumptions_get_valid_and_exactly_separated_cuts(name, periods):
    check_every_row(ODD[name], periods, np.random.default_rng(0))


@pytest.mark.parametrize("unit", INSIDE, ids=str)
def test_the_papers_units_get_valid_cuts(unit):
    check_every_row(unit, 7, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(10))
def test_directional_forms_are_valid_for_any_mix_of_limits(seed):
    rng = np.random.default_rng(seed)
    for _ in range(15):
        check_every_row(random_unit(rng), 7, rng)


def test_the_enumeration_catches_the_papers_rows_outside_their_assumptions():
    unit = ODD["Vbar above Cmin + V"]
    assert worst_violation(unit, 6, all_rows(unit, 6)).max() > 1


def test_directional_forms_cut_what_the_symmetric_envelope_cannot():
    y = np.linspace(0.2, 1, 6)
    point = np.append(y * np.linspace(10, 60, 6), y)
    units = Generator(10, 100, 5, 90, 10, 100, 3), Generator(10, 100, 90, 90, 100, 100, 3)
    directional, symmetric = (
        Separator(envelope([unit], 6), columns(1, 6), selection=EXHAUSTIVE) for unit in units
    )
    assert len(directional(point)) > len(symmetric(point)) == 0
