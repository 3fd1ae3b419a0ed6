"""Each way of installing gives a working tool outside the checkout. These tests download the dependencies."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import venv

import pytest
from packaging.requirements import Requirement

from tests.support.command import ROOT

pytestmark = pytest.mark.package

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA"))}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIREMENTS = {each.name: each for each in map(Requirement, PROJECT["dependencies"])}


def call(folder, *command, status=0):
    done = subprocess.run(list(map(str, command)), cwd=folder, env=CLEAN, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


class Installation:
    def __init__(self, folder, *requirements):
        self.folder = folder
        venv.create(folder / "env", with_pip=True)
        self.programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        self.run("pip", "install", "--no-compile", *requirements)

    def run(self, program, *arguments, status=0):
        return call(self.folder, self.programs / program, *arguments, status=status)

    def solve(self, *flags):
        return json.loads(self.run("ucsolve", "solve", "example", "--json", *flags).stdout)

    def do_the_main_job(self):
        cplex = REQUIREMENTS["cplex"].marker.evaluate()
        solver = ["--solver", "cplex" if cplex else "scip"]
        result = self.solve("--formulation", "F1-X", *solver, "--output", "result.json")
        assert result["status"] == "optimal"
        assert result["user_cuts"] > 0
        self.run("ucsolve", "check", "example", "result.json")
        self.run("ucsolve", "report", "result.json", "--output", "result.html")
        assert "<h2>Dispatch</h2>" in (self.folder / "result.html").read_text(encoding="utf-8")
        self.run("ucsolve", "convert", "case118-01", "--output", "case118.xlsx")
        assert "ostrowski-20" in self.run("ucsolve", "list").stdout
        assert list(self.folder.glob("env/**/uccuts/py.typed"))


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """The committed project as a wheel, an sdist and a git URL."""
    folder = tmp_path_factory.mktemp("built")
    call(folder, "git", "clone", ROOT, "clone")
    call(folder, sys.executable, "-m", "build", "--outdir", folder, "clone")
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{ROOT.as_uri()}",
    }


@pytest.fixture
def folder(tmp_path):
    yield tmp_path
    shutil.rmtree(tmp_path / "env")  # most of a gigabyte


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_a_clean_install_does_the_main_job(sources, folder, kind):
    Installation(folder, sources[kind]).do_the_main_job()


def test_the_lowest_versions_that_we_allow_do_the_main_job(sources, folder):
    lowest = [requirement.replace(">=", "==", 1) for requirement in PROJECT["dependencies"]]
    installed = Installation(folder, sources["wheel"], *lowest)
    installed.do_the_main_job()
    assert [installed.solve("--solver", name)["status"] for name in ("scip", "highs")] == ["optimal"] * 2


def test_without_cplex_the_free_solvers_do_the_work(sources, folder):
    installed = Installation(folder, sources["wheel"])
    installed.run("pip", "uninstall", "--yes", "cplex")
    result = installed.solve()
    assert (result["status"], result["solver"] in ("scip", "highs")) == ("optimal", True)
    refusal = installed.run("ucsolve", "solve", "example", "--solver", "cplex", status=2)
    assert "pip install cplex" in refusal.stderr


@pytest.mark.parametrize("extras", ["", "[pypsa,gurobi,pyomo]"])
def test_the_readmes_examples_run_from_a_wheel(sources, folder, extras):
    installed = Installation(folder, f"{sources['wheel']}{extras}")
    shutil.copytree(ROOT / "examples", folder / "examples")
    blocks = re.findall(
        r"```(sh|python)\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert any("pypsa" in code for _, code in blocks)
    for language, code in blocks:
        if language == "sh":
            for line in code.splitlines():
                installed.run(*shlex.split(line, comments=True))
        elif extras or "pypsa" not in code:
            installed.run("python", "-c", f"import uccuts\n{code}")
    if not extras:
        (folder / "grid.nc").write_bytes(b"\x89HDF\r\n\x1a\n")
        assert "pip install" in installed.run("ucsolve", "solve", "grid.nc", status=2).stderr
