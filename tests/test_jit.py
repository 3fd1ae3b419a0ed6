import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from uccuts.jit import kernel, subroutine

CALLEE = """
from uccuts.jit import kernel

@kernel
def inner(x):
    return x + 1
"""
CALLER = """
from callee import inner
from constants import FACTOR
from uccuts.jit import compiling, kernel

@kernel
def outer(x):
    return FACTOR * inner(x)
"""
MAIN = """
from numba.core import event
from caller import compiling, outer

class Watch(event.Listener):
    def on_start(self, _):
        seen.append(compiling())
    def on_end(self, _):
        pass

seen = []
event.register("numba:compile", Watch())
result = outer(1)
assert all(seen) and not compiling() and result == outer.plain(1)
print(result, "compiled" if seen else "cached")
"""


@pytest.fixture
def project(tmp_path):
    for name, text in (("callee", CALLEE), ("caller", CALLER), ("constants", "FACTOR = 10"), ("main", MAIN)):
        (tmp_path / f"{name}.py").write_text(text)
    (tmp_path / "tmp").mkdir()
    return tmp_path


def start(project, **variables):
    ours = {"HOME": project / "home", "TMPDIR": project / "tmp", "PYTHONPATH": Path(__file__).parents[1]}
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))}
    environment = inherited | {name: str(value) for name, value in (ours | variables).items()}
    command = [sys.executable, "-B", "main.py"]
    return subprocess.Popen(command, cwd=project, env=environment, stdout=subprocess.PIPE, text=True)


def run(project, **variables):
    return start(project, **variables).communicate()[0].strip()


def test_a_change_in_a_callee_or_a_constant_is_compiled_afresh(project):
    assert [run(project), run(project)] == ["20 compiled", "20 cached"]
    (project / "callee.py").write_text(CALLEE.replace("+ 1", "+ 2"))
    assert run(project) == "30 compiled"
    (project / "constants.py").write_text("FACTOR = 11")
    assert run(project) == "33 compiled"


def test_damaged_files_are_replaced(project):
    run(project)
    truncated, flipped = project.rglob("*.kernel")
    truncated.write_bytes(truncated.read_bytes()[:500])
    flipped.write_bytes(flipped.read_bytes().replace(b"ELF", b"FLE") + b"!")
    assert [run(project), run(project)] == ["20 compiled", "20 cached"]


def test_of_workers_that_start_together_one_compiles(project):
    workers = [start(project) for _ in range(4)]
    assert sorted(worker.communicate()[0].strip() for worker in workers) == ["20 cached"] * 3 + [
        "20 compiled"
    ]


@pytest.mark.parametrize(("blocked", "used"), [(["__pycache__"], "home"), (["__pycache__", "home"], "tmp")])
def test_the_cache_moves_to_a_folder_that_can_be_written(project, blocked, used):
    for name in blocked:
        (project / name).touch()  # a file in the way stops even root
    assert [run(project), run(project)] == ["20 compiled", "20 cached"]
    assert {path.relative_to(project).parts[0] for path in project.rglob("*.kernel")} == {used}


def test_kernels_run_uncached_when_the_only_folder_is_open_to_others(project):
    for name in ("__pycache__", "home"):
        (project / name).touch()
    (folder := project / "tmp" / f"uccuts-{os.getuid()}").mkdir()
    folder.chmod(0o777)
    assert run(project) == "20 compiled"
    assert not list(project.rglob("*.kernel"))


def test_numbas_variable_chooses_the_folder(project):
    run(project, NUMBA_CACHE_DIR=project / "chosen")
    assert {path.relative_to(project).parts[0] for path in project.rglob("*.kernel")} == {"chosen"}


@kernel
def size(array):
    return array.size


def test_a_kernel_may_use_an_attribute_of_its_own_name():
    assert size(np.zeros(3)) == size.plain(np.zeros(3)) == 3


@subroutine
def scaled(x, factor):
    return x * factor


@kernel
def twice_and_thrice(x):
    return scaled(x, 2) + scaled(x, 3)


def test_a_subroutine_is_compiled_once_for_all_constants_and_runs_plainly_from_python():
    assert (twice_and_thrice(1.0), scaled(2, 3)) == (5, 6)
    assert len(scaled._dispatcher.signatures) <= 1  # none if its caller came from the cache
