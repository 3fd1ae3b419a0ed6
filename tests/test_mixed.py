"""Instances that mix every field, against an independent MILP and through every output.

`make test-mixed` runs 500 of them, and MIXED_SEEDS=FIRST:END chooses any others. MIXED_FEATURES=plants,zones
gives each just those groups of tests/support/mixed_features.py.
"""

import csv
import math
import os
from collections import defaultdict

import numpy as np
import pytest

import uccuts
from tests.support.jobs import job_for
from tests.support.mixed_instances import mixed
from tests.support.oracle import optimum
from tests.support.plain_milp import milp_optimum, milp_solution
from tests.support.random_instances import general
from tests.support.scenario_instances import with_scenarios
from tests.support.solving import assert_optimum, installed
from uccuts.problem.buses import bus_loads
from uccuts.records.record import Record
from uccuts.report import result_page, summary
from uccuts.report.layers import Kinds, layers
from uccuts.search import auto
from uccuts.search.control.proving import ProvingState
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.verify.verifier import check_schedule

CYCLIC_STORE = 234  # its last window must be able to return to the first level
SEEDS = sorted({*range(*map(int, os.environ.get("MIXED_SEEDS", "0:28").split(":"))), CYCLIC_STORE})
CHOSEN = os.environ["MIXED_FEATURES"].split(",") if "MIXED_FEATURES" in os.environ else None


def test_the_instances_use_every_field():
    used = defaultdict(set)

    def note(record):
        used[type(record)] |= record.model_fields_set
        for _, value in record:
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, Record):
                    note(part)

    for seed in range(100):
        note(mixed(seed))
        note(with_scenarios(seed))
    public = [kind for kind in map(uccuts.__getattr__, uccuts.__all__) if isinstance(kind, type)]
    assert used == {kind: set(kind.model_fields) for kind in public if issubclass(kind, Record)}


@pytest.mark.parametrize("seed", range(12))
def test_the_plain_milp_agrees_with_enumeration(seed):
    instance = general(seed, shape=(2, 4))
    enumerated = optimum(instance)
    assert milp_optimum(instance) == pytest.approx(enumerated and enumerated.cost, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_exceeds_the_optimum_and_every_output_holds_the_answer(seed, monkeypatch, tmp_path):
    instance = mixed(seed, CHOSEN)
    best, bounds, prove = verified_optimum(instance), [], ProvingState.prove
    ceiling = math.inf if best is None else best + 1e-6 * max(100, abs(best))

    def recording(state, bound):
        if state.instance == instance:
            bounds.append(bound)
        prove(state, bound)

    monkeypatch.setattr(ProvingState, "prove", recording)  # as each was claimed, before anything clamps it
    solve_dual(job_for(instance), 1e-7)
    assert_optimum(instance, best, solver=installed(("highs", "scip", "auto")[seed // 4 % 3]))
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    result = assert_optimum(instance, best, solver="highs", threads=1 + seed // 4 % 2)
    hull = assert_optimum(instance, best, solver="highs", prices="convex-hull")
    rolled = uccuts.simulate(instance, step=1 + seed % 2, lookahead=seed // 2 % 3, solver="highs", threads=1)
    assert max(bounds) <= ceiling
    assert (rolled.objective is None) == (best is None), rolled.reason
    if best is not None:
        assert hull.dual_value <= ceiling
        assert uccuts.check(instance, rolled).violations == []
        assert rolled.objective >= 2 * best - ceiling
    for each in (result, hull, rolled):
        assert_outputs_hold(each, tmp_path)


def verified_optimum(instance):
    """The plain MILP's least cost, if it has a schedule, which the verifier must pass at that cost."""
    solution = milp_solution(instance)
    if solution is None:
        return None
    verdict = check_schedule(instance, solution.schedule)
    assert verdict.violations == []
    assert verdict.cost == pytest.approx(solution.cost, rel=1e-6, abs=1e-4)
    return solution.cost


def assert_outputs_hold(result, folder):
    for name in ("result.json", "result.csv", "result.xlsx"):
        uccuts.write(result, folder / name)
    again = uccuts.read_result(folder / "result.json")
    assert (again.instance, again.units, again.objective) == (result.instance, result.units, result.objective)
    assert dict(summary.of_result(again))["Status"].startswith(result.status)
    assert list(result_page.sections(again))
    if result.objective is None:
        return
    demand, written = bus_loads(result.instance).sum(axis=0), np.zeros(result.instance.periods)
    with open(folder / "result.csv", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            written[int(row["period"]) - 1] += float(row["output"])
    assert written == pytest.approx(demand, abs=1e-3)
    assert sum(layer.mw for layer in layers(again, Kinds(again))) + 0 * demand == pytest.approx(
        demand, abs=1e-3
    )
