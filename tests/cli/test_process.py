"""What only a process of its own can show: signals, pipes, encodings and terminals."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import uccuts
from tests.support.command import ENVIRONMENT, FLEET_COST, finish, save, start, ucsolve

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes and terminals")


@pytest.mark.parametrize("solver", ["cplex", "scip", "highs"])
def test_json_is_alone_on_standard_output_beside_a_solver_log(solver):
    if solver == "cplex":
        pytest.importorskip("cplex")
    done = ucsolve("solve", "example", "--solver", solver, "--formulation", "F1", "--verbose", "--json")
    assert json.loads(done.stdout)["solver"] == solver
    assert "presolv" in done.stderr.lower()


def test_what_c_code_prints_cannot_reach_standard_output():
    script = """if True:
        import ctypes
        from uccuts.cli import streams
        with streams.reserved_stdout() as out:
            ctypes.CDLL(None).puts(b"from C")
            print("from Python")
            streams.show("answer", out)"""
    done = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True, text=True)
    assert done.stdout == "answer\n"
    assert sorted(done.stderr.splitlines()) == ["from C", "from Python"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_and_the_best_schedule_is_written(tmp_path, number):
    output = tmp_path / "result.json"
    process = start(
        "solve",
        "ostrowski-01",
        "--formulation",
        "F1",
        "--solver",
        "scip",
        "--time-limit",
        120,
        "--output",
        output,
    )
    next(line for line in process.stderr if " best " in line)
    process.send_signal(number)
    process.send_signal(number)
    assert finish(process).returncode == 130
    result = uccuts.read_result(output)
    assert result.status == "interrupted"
    assert result.bound is None or result.bound < 3_809_089  # the cost of the best known schedule
    assert uccuts.check(uccuts.read("ostrowski-01"), result).ok


@pytest.mark.parametrize(("limit", "status", "code"), [(0, "time_limit", 4), (600, "interrupted", 130)])
def test_a_stalled_input_holds_up_neither_the_time_limit_nor_a_signal(tmp_path, limit, status, code):
    os.mkfifo(pipe := tmp_path / "pipe")
    process = start("solve", pipe, "--time-limit", limit, "--json")
    with pipe.open("w"):
        if status == "interrupted":
            process.terminate()
        done = finish(process)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (code, status)


def test_closed_pipes_do_not_cost_the_result(fleet, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = ucsolve("solve", fleet, "--output", tmp_path / "result.json", stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert uccuts.read_result(tmp_path / "result.json").objective == pytest.approx(FLEET_COST)


def test_odd_names_stay_text_on_an_ascii_terminal(tmp_path):
    name = "[red]Żar\x1b[2J\n🔥"
    odd = save(tmp_path / "odd.json", name=name)
    done = ucsolve("solve", odd, "--output", "/dev/stdout", env={"PYTHONIOENCODING": "ascii"})
    assert json.loads(done.stdout)["instance"]["name"] == name
    assert r"[red]\u017bar\x1b[2J\n\U0001f525" in done.stderr


def test_a_terminal_gets_a_live_line_and_its_cursor_back():
    ours, theirs = os.openpty()
    process = start("solve", "example", stdout=theirs, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # the terminal's way of saying that the other end has closed
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert finish(process).returncode == 0
    erase_line, show_cursor = b"\x1b[2K", b"\x1b[?25h"
    assert shown.index(erase_line) < shown.rindex(show_cursor) < shown.index(b"optimal")


def test_ctrl_c_while_the_command_is_imported_shows_no_traceback():
    code = """
import runpy, sys
class Interrupting:
    def find_spec(self, name, *rest):
        if name == "uccuts.cli":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
runpy.run_module("uccuts", run_name="__main__")
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "interrupted\n")
