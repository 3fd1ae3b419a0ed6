"""Flows and outages, against a dense solve of each network that is left."""

import numpy as np
import pytest

from tests.support import random_instances
from uccuts import sparse_lu
from uccuts.instances.case118.study import flows
from uccuts.network.grid import INTACT, Grid, lacking
from uccuts.network.screening import OutageFactors, worst_outages


@pytest.mark.parametrize("many", [0, sparse_lu.MANY])
@pytest.mark.parametrize("seed", range(4))
def test_screening_finds_each_lines_worst_case_and_the_factors_give_its_flow(seed, many, monkeypatch):
    monkeypatch.setattr(sparse_lu, "MANY", many)
    instance = random_instances.congested(seed, periods=6)
    grid, lines = Grid(instance), instance.lines
    injection = np.random.default_rng(seed).normal(0, 100, (len(instance.buses), instance.periods))
    injection -= injection.mean(axis=0)
    after = {INTACT: flows(lines, instance.buses, injection)}
    for lost in grid.outages:
        after[lost] = np.insert(
            flows(lines[:lost] + lines[lost + 1 :], instance.buses, injection), lost, 0, axis=0
        )
    worst = np.abs([*after.values()]).max(axis=0)
    limits = grid.violated(injection, np.zeros(worst.shape), per_period=99)
    assert sorted(limits[:, [0, 2]].tolist()) == np.argwhere(worst > grid.limit).tolist() != []
    factors, pair = grid.factors(limits)
    for (line, outage, t, sign), row in zip(limits, factors[pair], strict=True):
        assert [after[outage][line, t], row @ injection[:, t]] == pytest.approx([sign * worst[line, t]] * 2)


def test_only_new_limits_are_lacking():
    held, asked = (
        np.array([[1, -1, 0, 1]]),
        np.array([[2, 3, 0, 1], [1, -1, 0, 1], [2, 3, 0, 1], [1, -1, 0, -1]]),
    )
    assert lacking(held, asked).tolist() == [[2, 3, 0, 1], [1, -1, 0, -1]]


def test_the_list_of_large_factors_misses_no_outage():
    random = np.random.default_rng(0)
    lodf = random.normal(size=(200, 30)) * 10.0 ** random.integers(-4, 0, (200, 30))
    flow, lost = random.normal(size=(200, 3)), 100 * random.normal(size=(30, 3))
    allowed = np.abs(flow) + 10.0 ** random.uniform(-2, 1.5, (200, 1))
    lodf[:50] /= 100  # these lines can be overloaded only through factors that are not listed
    after, cause = np.zeros(flow.shape), np.full(flow.shape, INTACT)
    worst_outages(flow, allowed, lost, np.abs(lost).max(axis=1), OutageFactors.of(lodf), after, cause)
    plain = np.abs(flow[:, None] + lodf[..., None] * lost)
    over = plain.max(axis=1) > allowed
    assert over[:50].any()
    assert not over.all()
    assert (cause == np.where(over, plain.argmax(axis=1), INTACT)).all()
