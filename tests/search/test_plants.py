"""A worked case of each field of fuels, reserves, outages, profiles, zones, plants and cascades."""

import json
import re
from pathlib import Path

import pytest

import uccuts
from tests.support.plain_milp import milp_optimum
from tests.support.solving import assert_optimum, installed

CASES = json.loads((Path(__file__).parents[1] / "support/plants.json").read_text())


@pytest.fixture(params=CASES, ids=lambda case: case["name"])
def case(request):
    return request.param


@pytest.fixture
def instance(case, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(case["instance"]))
    return uccuts.read(tmp_path / "case.json")


def test_the_plain_milp_has_the_worked_cost(case, instance):
    assert milp_optimum(instance) == pytest.approx(case["cost"]), case["why"]


@pytest.mark.parametrize("solver", ["highs", "scip", "cplex"])
def test_each_solver_finds_a_verified_schedule_at_the_worked_cost(case, instance, solver):
    assert_optimum(instance, case["cost"], solver=installed(solver))


def test_the_manuals_examples_cost_what_it_says(tmp_path):
    page = (Path(__file__).parents[2] / "docs/plants.md").read_text(encoding="utf-8")
    examples = re.findall(r"(?s)```json\n(.*?)```\n\n[^\n]* ([\d,]+)\.\n", page)
    assert len(examples) == page.count("```json")
    for text, cost in examples:
        (tmp_path / "example.json").write_text(text)
        assert milp_optimum(uccuts.read(tmp_path / "example.json")) == pytest.approx(
            int(cost.replace(",", ""))
        )


@pytest.mark.parametrize("formulation", ["F1", "F2-X"])
def test_a_mode_that_can_neither_start_nor_stop_may_stay_off(formulation):
    mode = {"min_output": 10, "max_output": 100}
    instance = uccuts.Instance(
        demand=[50, 50],
        units=[
            {"name": "dear", "linear_cost": 20, "initial_status": 1} | mode,
            {"name": "cheap", "linear_cost": 1, "initial_status": -1} | mode,
        ],
        plants=[{"name": "plant", "modes": ["dear", "cheap"], "transitions": []}],
    )
    assert_optimum(instance, 2000, solver="highs", formulation=formulation)
