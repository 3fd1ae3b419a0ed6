import json
import os
import re
from pathlib import Path

import pytest

import uccuts
from tests.support.command import FLEET, ROOT, save, ucsolve
from uccuts import cli


def test_help_loads_no_heavy_library():
    done = ucsolve("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = set(re.findall(r"\|\s+(\w+)", done.stderr))
    assert "argparse" in loaded
    assert not loaded & {"numpy", "numba", "pydantic", "rich", "plotly", "cplex", "pyscipopt", "highspy"}


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_each_command_shows_examples_and_has_its_flags_in_the_manual(run, command):
    done = run(command, "--help")
    assert done.returncode == 0
    assert f"examples:\n  ucsolve {command}" in done.stdout
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert [flag for flag in re.findall(r"(?m)^  (--[a-z-]+)", done.stdout) if flag not in manual] == []


def test_version(run):
    assert run("--version").stdout == f"ucsolve {uccuts.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "examples:"),
        ("slove example", "did you mean 'solve'"),
        ("solve example --timelimit 5", "did you mean '--time-limit'"),
        ("solve example --solver skip", "did you mean 'scip'"),
        ("solve example --time-limit nan", "time_limit must be"),
        ("solve example --threads 0", "threads must be"),
        ("solve example --tangents 1", "tangents must be"),
        ("solve example --solver highs --cuts callback", "HiGHS has no cut callback"),
        ("solve exampel", "did you mean 'example'"),
        ("solve example --start nothing.json", "nothing.json"),
        ("export example --output model.txt", ".lp or .mps"),
        ("report . --output page.html", "holds no batch"),
    ],
)
def test_bad_usage_gets_status_2_and_a_hint(run, arguments, message):
    done = run(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_bad_data_gets_one_line_that_names_the_file_the_unit_and_the_field(run, tmp_path):
    bad = save(tmp_path / "bad.json", units=[FLEET["units"][0] | {"min_output": 500}])
    done = run("solve", bad, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"error: {bad}: unit 'cheap': min_output 500 is above max_output 100\n"


@pytest.mark.parametrize("output", ["no/such/folder.json", "result.txt", ".", ""])
def test_an_unwritable_output_is_reported_before_the_instance_is_read(run, output):
    done = run("solve", "missing.json", "--output", output)
    assert done.returncode == 2
    assert "missing.json" not in done.stderr


@pytest.mark.parametrize("command", ["solve", "bound", "convert"])
def test_the_input_is_never_overwritten(run, fleet, command):
    os.symlink(fleet, "link.json")
    done = run(command, fleet, "--output", "link.json")
    assert done.returncode == 2
    assert "cannot write over the input" in done.stderr
    assert json.loads(Path(fleet).read_text()) == FLEET


def test_a_table_of_the_input_is_never_overwritten(run, fleet):
    assert run("convert", fleet, "--output", "tables").returncode == 0
    assert "cannot write over" in run("solve", "tables", "--output", "tables/units.csv").stderr


def test_running_out_of_memory_gets_a_message(run, monkeypatch):
    def exhaust(args):
        raise MemoryError

    monkeypatch.setattr("uccuts.cli.files.read_instance", exhaust)
    done = run("solve", "example")
    assert done.returncode == 2
    assert done.stderr.startswith("error: out of memory")
