"""A batch with a separator of the user's, and its table."""

import csv
import shutil
import subprocess

import pytest

import uccuts
from tests.separation.test_own import FLEET
from tests.support.command import ENVIRONMENT, UCSOLVE
from uccuts.options import Options
from uccuts.search import lp_bound

MINE = """
import uccuts

def start_up(unit, x, y):
    for t in range(1, len(x)):
        yield uccuts.Cut(x={t: 1}, y={t: -unit.startup_ramp, t - 1: unit.startup_ramp - unit.max_output})
"""
BATCH = (
    "batch",
    "a_&b.json",
    "--formulation",
    "F1",
    "--solver",
    "scip",
    "--bare",
    "--gap",
    "0",
    "--output",
    "runs",
)


def run(folder, *words):
    return subprocess.run([*UCSOLVE, *words], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)


def summary(folder):
    with open(folder / "runs" / "summary.csv") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    uccuts.write(FLEET, folder / "a_&b.json")
    (folder / "mine.py").write_text(MINE)
    for more in ((), ("--separator", "mine:start_up")):
        assert (done := run(folder, *BATCH, *more)).returncode == 0, done.stderr
    return folder


def test_the_table_has_the_figures_of_each_method(batch):
    assert run(batch, "report", "runs", "--output", "table.md").returncode == 0
    header, _, cells = (
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in (batch / "table.md").read_text().splitlines()[2:5]
    )
    table, (plain, mine), best = (
        dict(zip(header, cells, strict=True)),
        summary(batch),
        float(summary(batch)[0]["objective"]),
    )
    assert table["Instance"] == r"a\_\&b"
    assert (table["# nodes F1"], table[r"# user cuts F1, with start\_up"]) == (
        plain["nodes"],
        mine["user_cuts"],
    )
    assert table["Time \\[gap\\] F1"] == f"{float(plain['seconds']):.1f}"
    for column, separators in (("F1", ()), (r"F1, with start\_up", (f"{batch / 'mine.py'}:start_up",))):
        bound = lp_bound(FLEET, Options("F1", "highs", separators=separators)).bound
        assert table[f"LP gap {column}"] == f"{(best - bound) / best:.3%}"


def test_the_latex_escapes_names_and_the_report_runs_no_code_of_the_users(batch, tmp_path):
    shutil.copytree(batch / "runs", tmp_path / "runs")
    shutil.rmtree(tmp_path / "runs" / "work" / "lp")
    assert run(tmp_path, "report", "runs", "--output", "table.tex").returncode == 0
    (row,) = [line for line in (tmp_path / "table.tex").read_text().splitlines() if r"\% & --" in line]
    assert row.startswith(r"a\_\&b & ")


def test_a_result_alone_gives_no_table(batch):
    done = run(batch, "report", f"runs/{summary(batch)[0]['file']}", "--output", "one.tex")
    assert (done.returncode, "folder of a batch" in done.stderr) == (2, True)


def test_an_edited_separator_is_run_again_and_a_broken_one_is_named(tmp_path):
    uccuts.write(FLEET, tmp_path / "a_&b.json")
    for text in (MINE, MINE, MINE + "# edited\n"):
        (tmp_path / "mine.py").write_text(text)
        assert run(tmp_path, *BATCH, "--separator", "mine.py:start_up").returncode == 0
    assert [row["superseded"] for row in summary(tmp_path)] == ["True", "False"]
    (tmp_path / "mine.py").write_text(MINE + "1 / 0\n")
    done = run(tmp_path, *BATCH, "--separator", "mine.py:start_up")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "mine.py:start_up: line 7: ZeroDivisionError" in done.stderr


def test_a_package_with_an_edited_helper_and_a_function_of_the_same_name_get_columns_of_their_own(tmp_path):
    uccuts.write(FLEET, tmp_path / "a_&b.json")
    (tmp_path / "pkg").mkdir()
    files = {"pkg/__init__.py": "", "pkg/top.py": "from .base import start_up", "other.py": MINE}
    for text in (MINE, "def start_up(unit, x, y): return []"):
        for name, content in (files | {"pkg/base.py": text}).items():
            (tmp_path / name).write_text(content)
        assert (done := run(tmp_path, *BATCH, "--separator", "pkg.top:start_up")).returncode == 0, done.stderr
    assert run(tmp_path, *BATCH, "--separator", "other:start_up").returncode == 0
    found = [(row["superseded"], row["user_cuts"] != "0") for row in summary(tmp_path)]
    assert found == [("True", True), ("False", False), ("False", True)]
    assert run(tmp_path, "report", "runs", "--output", "table.md").returncode == 0
    assert all(name in (tmp_path / "table.md").read_text() for name in ("top.py:start", "other.py:start"))
