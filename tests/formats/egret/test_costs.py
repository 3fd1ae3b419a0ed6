"""Egret's files cost what Egret's own model does.

`make test-egret` also solves the slow instances, and has Egret itself confirm the costs of random files.
"""

import gzip
import json
import os
import warnings

import pytest

import uccuts
from tests.support.egret_cases import random_case
from tests.support.egret_reference import egret_cost
from tests.support.solving import assert_optimum

IN_FULL = bool(os.environ.get("EGRET_IN_FULL"))
slow = pytest.mark.skipif(not IN_FULL, reason="it is slow: run make test-egret")

# From Egret 0.6.2 on HiGHS, by the seed of `random_case`. None is infeasible.
RECORDED = [
    *(None, 459765.545, 5588.114286, 70581.083333, 17013.5, 460504.6, 50349.285, 133539.583333),
    *(3829.513629, 199418.7, 55442.37713, 280504.733333, 15790.75, 68403.366667, 23627.742063, 11447.0),
    *(2842.9375, 24811.409091, 71781.756098, -2756.173571, 54137.891239, 54554.104356, 19490.954545),
    *(28074.094724, 11718.5, -1229.5, 9989.640351, 3827.2, -329.1875, 30173.675001, 4306.75, 5459.1),
]
# What Egret's tests assert.
QUICK = {
    "tiny_uc_2": 158980.2698,
    "tiny_uc_7": 523633.31051,
    "tiny_uc_9": 52800,
    "tiny_uc_12": 44002633.12508,
    "tiny_uc_tc_3": 486110.33325,
    "tiny_uc_tc_4": 486110.33325,
    "tiny_uc_tc_5": 490366.25032,
    "tiny_uc_tc_9": -1029524.00543,
    "tiny_uc_tc_10": -1568449.66223,
}
SLOW = {
    "test_case_1": 4201915.0173,
    "test_case_2": 5454367.7671,
    "test_case_3": 5999272.3611,
    "tiny_uc_1": 487389.24464,
    "tiny_uc_6": 487412.78456,
    "tiny_uc_10": 487389.24464,
    "tiny_uc_tc": 490825.57741,
    "tiny_uc_tc_2": 490825.57741,
    "tiny_uc_tc_7": 494296.73468,
    "tiny_uc_tc_8": 415176.72867,
}
# From Egret 0.6.2 on HiGHS. Its own test of the first watches only the lines of 300 kV and more.
WITH_EVERY_LIMIT = 733995.139256
WITHOUT_OVERLAP = 481246.477090


@pytest.fixture
def folder(shared):
    if not (shared / "data/egret").is_dir():
        pytest.skip("needs Egret's test instances in ../shared/data/egret")
    return shared / "data/egret"


def assert_cost(source, cost):
    with warnings.catch_warnings(action="ignore", category=uccuts.InputWarning):
        instance = uccuts.read(source)
    return assert_optimum(instance, cost, solver="highs", gap=5e-7)


@pytest.mark.parametrize("seed", range(len(RECORDED)))
def test_a_random_file_costs_what_egret_found(seed):
    assert_cost(random_case(seed), RECORDED[seed])


@slow
@pytest.mark.parametrize("seed", range(200 if IN_FULL else 1))
def test_egret_itself_finds_the_same_cost(seed):
    pytest.importorskip("egret.models")
    cost = egret_cost(random_case(seed))
    assert_cost(random_case(seed), cost)
    if seed < len(RECORDED):
        assert cost == pytest.approx(RECORDED[seed], rel=1e-8)


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=slow) for name in SLOW)])
def test_its_own_instances_cost_what_its_tests_assert(folder, name):
    assert_cost(folder / f"{name}.json.gz", (QUICK | SLOW)[name])


@slow
def test_outages_cost_what_egret_finds_with_every_limit(folder):
    assert_cost(folder / "test_scuc_masked.json.gz", WITH_EVERY_LIMIT)


@slow
def test_trajectories_cost_what_egret_finds_once_they_cannot_overlap(folder):
    document = json.loads(gzip.decompress((folder / "tiny_uc_11.json.gz").read_bytes()))
    unit = document["elements"]["generator"]["GEN5_0_t"]
    unit |= {curve: unit[curve][:3] for curve in ("startup_curve", "shutdown_curve")}
    assert_cost(document, WITHOUT_OVERLAP)


@pytest.mark.parametrize(
    ("name", "words"),
    [*((f"tiny_uc_{number}", "dual-fuel") for number in (3, 4, 5)), ("tiny_uc_11", "where they can overlap")],
)
def test_its_other_instances_are_refused_by_name(folder, name, words, refusal):
    assert words in refusal(uccuts.read, folder / f"{name}.json.gz")


def test_a_file_keeps_its_cost_in_our_format_and_is_simulated(tmp_path):
    seed = 21  # its services share the ramps
    instance = uccuts.read(random_case(seed))
    assert any(term.previous for row in instance.constraints for term in row.terms)
    uccuts.write(instance, tmp_path / "own.json")
    assert_cost(tmp_path / "own.json", RECORDED[seed])
    rolled = uccuts.simulate(instance, step=2, lookahead=1, solver="highs", threads=1)
    assert uccuts.check(instance, rolled).violations == []
    assert rolled.bound - 1e-3 <= RECORDED[seed] <= rolled.objective + 1e-3
