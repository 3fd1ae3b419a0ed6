import csv
import itertools
from importlib.resources import files

import numpy as np
import pytest

from tests.support import oracle, random_instances
from tests.support.solving import assert_optimum
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.options import Options
from uccuts.problem import Instance
from uccuts.search import lp_bound

NAMES = ("F2", "F2-X", "F2-Y", "F2-Z")
TABLE_7 = {1: (0.45, 0.20, 0.20, 0.20), 3: (0.38, 0.07, 0.08, 0.07)}


def test_sizes_follow_table_6():
    sizes = [formulate(ostrowski.build(1), name).model.size for name in NAMES]
    assert {(size["variables"], size["binaries"]) for size in sizes} == {(3304, 1960)}
    assert [(size["rows"] - sizes[0]["rows"]) / 28 for size in sizes] == [0, 138, 92, 230]


@pytest.mark.parametrize("number", TABLE_7)
def test_gaps_follow_table_7(number):
    references = csv.DictReader(
        (files("uccuts.instances") / "ostrowski_reference.csv").read_text().splitlines()
    )
    best = float(list(references)[number - 1]["optimum_at_most"])
    options = (Options(formulation=name, solver="highs", threads=1) for name in NAMES)
    gaps = [100 * (1 - lp_bound(ostrowski.build(number), option).bound / best) for option in options]
    assert gaps == pytest.approx(TABLE_7[number], abs=0.01)


@pytest.mark.parametrize("status", [None, 1, 4, -1, -4])
@pytest.mark.parametrize(("min_up", "min_down"), [(1, 1), (1, 3), (3, 1), (2, 2), (4, 4), (9, 2), (2, 9)])
def test_the_binaries_allow_exactly_the_feasible_patterns_with_true_starts(min_up, min_down, status):
    unit = {"name": "g", "min_output": 0, "max_output": 1, "min_up": min_up, "min_down": min_down}
    instance = Instance(demand=[0] * 4, units=[unit | {"initial_status": status}])
    model = formulate(instance, "F2").model
    y, y0, u, w = (dict(model.blocks)[name][0] for name in ("y", "y0", "start", "stop"))
    linked, allowed = u >= 0, set()
    for on in itertools.product((0, 1), repeat=4):
        change = np.diff(on, prepend=(status or 0) > 0)[linked]
        for starts in itertools.product((0, 1), repeat=linked.sum()):
            point = np.zeros(len(model.cost))
            point[y0[y0 >= 0]] = model.lower[y0[y0 >= 0]]
            point[y], point[u[linked]], point[w[linked]] = on, starts, starts - change
            if (
                np.array_equal(point, point.clip(model.lower, model.upper))
                and model.rows.violation(point).max() <= 0
            ):
                assert np.array_equal(starts, change > 0)
                allowed.add(on)
    assert allowed == {tuple(on[0]) for on in oracle.commitments(instance)}


@pytest.mark.parametrize("history", [False, True])
@pytest.mark.parametrize(("seed", "shape"), list(enumerate([(3, 3)] * 4 + [(2, 4), (2, 5), (3, 1), (3, 2)])))
def test_all_four_reach_the_optimum_of_enumeration(seed, shape, history):
    instance = random_instances.papers(seed, history, shape=shape)
    best = oracle.optimum(instance)
    for name in NAMES:
        assert_optimum(instance, best and best.cost, formulation=name, solver="highs")
