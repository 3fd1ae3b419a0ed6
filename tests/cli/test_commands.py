import csv
import json
from pathlib import Path

import pytest

import uccuts
from tests.support.command import FLEET, FLEET_COST, ROOT, save
from tests.support.pages import charts


def answer(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_solve_prints_a_summary_and_writes_the_result(run, fleet):
    done = run("solve", fleet, "--output", "result.json")
    assert done.returncode == 0
    labels = [line.split()[0] for line in done.stdout.splitlines()]
    assert {"Status", "Cost", "startup", "Bound", "Gap", "Prices", "Solver", "Time", "Saved"} <= set(labels)
    assert "5,850.00" in done.stdout
    result = uccuts.read_result("result.json")
    assert (result.status, result.objective) == ("optimal", pytest.approx(FLEET_COST))
    assert result.prices == pytest.approx([10, 30, 30])


def test_flags_reach_the_search(run, fleet):
    flags = "--formulation f1-x --solver SCIP --cuts root --gap 0 --seed 3 --threads 1 --bare --no-prices"
    result = answer(run("solve", fleet, *flags.split(), "--tangents", 4, "--json"))
    asked = {"formulation": "F1-X", "solver": "scip", "cuts": "root", "gap": 0, "seed": 3, "bare": True}
    assert result["options"].items() >= asked.items()
    assert (result["instance"]["tangents"], result["prices"]) == (4, None)


def test_quiet_leaves_standard_error_empty(run, fleet):
    done = run("solve", fleet, "--quiet")
    assert (done.returncode, done.stderr) == (0, "")


def test_an_infeasible_instance_gets_status_3_and_the_reason(run, tmp_path):
    done = run("solve", save(tmp_path / "short.json", demand=[80, 237, 150]), "--output", "result.json")
    assert done.returncode == 3
    assert "period 2" in done.stdout
    assert uccuts.read_result("result.json").status == "infeasible"


def test_no_schedule_in_time_gets_status_4(run):
    done = run("solve", "ostrowski-20", "--time-limit", 0, "--json")
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (4, None)


def test_start_may_be_replaced_by_a_schedule_but_by_nothing_less(run, fleet, tmp_path):
    run("solve", fleet, "--output", "best.json")
    again = ["--start", "best.json", "--output", "best.json"]
    assert run("solve", fleet, *again).returncode == 0
    assert run("solve", save(tmp_path / "short.json", demand=[80, 237, 150]), *again).returncode != 0
    assert uccuts.read_result("best.json").objective == pytest.approx(FLEET_COST)


def test_after_carries_a_minimum_up_time_into_the_next_day(run, fleet, tmp_path):
    run("solve", fleet, "--output", "monday.json")
    tuesday = save(tmp_path / "tuesday.json", demand=[80, 80])
    result = answer(run("solve", tuesday, "--after", "monday.json", "--json", "--output", "result.json"))
    assert result["units"]["dear"]["on"] == [1, 0]
    assert run("check", tuesday, "result.json", "--after", "monday.json").returncode == 0


def test_check_passes_a_schedule_and_names_what_spoils_it(run, fleet, tmp_path):
    result = answer(run("solve", fleet, "--json", "--output", "result.json"))
    assert answer(run("check", fleet, "result.json", "--json"))["cost"] == pytest.approx(FLEET_COST)
    result["units"]["cheap"]["output"][1] = 120
    done = run("check", fleet, save(tmp_path / "spoilt.json", result))
    assert done.returncode == 1
    assert "unit 'cheap', period 2" in done.stdout


def test_bound_gives_the_reference_value_and_the_size(run):
    with (ROOT / "instances/ostrowski_reference.csv").open() as file:
        reference = next(csv.DictReader(file))
    found = answer(run("bound", "ostrowski-01", "--formulation", "F1", "--json"))
    assert found["bound"] == pytest.approx(float(reference["lp_plain"]), rel=1e-6)
    assert (found["binaries"], found["user_cuts"]) == (28 * 24, 0)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_exported_model_has_the_same_optimum(run, fleet, name):
    from pyscipopt import Model

    assert run("export", fleet, "--output", name).returncode == 0
    model = Model()
    model.readProblem(name)
    model.optimize()
    assert model.getObjVal() == pytest.approx(FLEET_COST)


@pytest.mark.parametrize("name", ["copy.json", "copy.json.gz", "copy.xlsx", "tables/"])
def test_convert_keeps_the_instance(run, fleet, name):
    assert run("convert", fleet, "--output", name).returncode == 0
    copy, original = uccuts.read(name), uccuts.read(fleet)
    assert (copy.units, copy.demand) == (original.units, original.demand)


def test_a_warning_is_one_tidy_line(run, tmp_path):
    odd = save(tmp_path / "odd.json", units=[FLEET["units"][0] | {"startup_ramp": 5}])
    (line,) = run("convert", odd, "--output", "copy.json", "--quiet").stderr.splitlines()
    assert line.startswith(f"warning: {odd}: unit 'cheap' can never start")


def test_list_names_every_built_in_instance(run):
    names = [line.split()[0] for line in run("list").stdout.splitlines()[1:]]
    assert names == [
        "example",
        *(f"{kind}-{n:02}" for kind in ("ostrowski", "case118") for n in range(1, 21)),
    ]


def test_report_draws_a_result_and_a_batch(run, fleet):
    assert run("batch", fleet, "--output", "runs", "--solver", "highs").returncode == 0
    (result,) = Path("runs").glob("*.json")
    for source, title in ((result, "Dispatch"), ("runs", "Performance profile")):
        assert run("report", source, "--output", "page.html").returncode == 0
        assert title in charts(Path("page.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize("command", ["solve", "bound"])
def test_a_reconstructed_formulation_says_so(run, fleet, command):
    assert "F2-Y (reconstructed)" in run(command, fleet, "--formulation", "F2-Y").stdout
