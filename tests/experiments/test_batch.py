import csv
import json
import shutil
import signal
from pathlib import Path

import psutil
import pytest

import uccuts
from uccuts.experiments import read_batch

QUICK = ("--formulation", "F1", "--solver", "highs", "--output", "out")
ENDLESS = ("ostrowski-01", *QUICK, "--gap", "0", "--threads", "1")
STORED = Path(__file__).with_name("batch-1")


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.json")}


def worker_of(process, until):
    return until(lambda: psutil.Process(process.pid).children())[0]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_batch_does_only_what_is_missing_changed_or_damaged(ucsolve, fleet, tmp_path):
    for name in "abc":
        fleet(f"in/{name}.json")
    assert ucsolve("batch", "in", *QUICK).returncode == 0
    rows, before = read_batch(tmp_path / "out"), stamps(tmp_path / "out")
    assert [row["objective"] for row in rows] == pytest.approx([50] * 3)
    result = uccuts.read_result(tmp_path / "out" / rows[0]["file"])
    assert uccuts.check(uccuts.read(tmp_path / "in/a.json"), result).ok

    fleet("in/b.json", demand=7)
    (tmp_path / "out" / rows[2]["file"]).write_text('{"status": "opt')
    assert ucsolve("batch", "in", *QUICK, "--jobs", "1").returncode == 0
    after = stamps(tmp_path / "out")
    assert [after[row["file"]] == before[row["file"]] for row in rows] == [True, True, False]
    found = [(row["instance"], row["objective"], row["superseded"]) for row in read_batch(tmp_path / "out")]
    assert found == [("a", 50, False), ("b", 50, True), ("c", 50, False), ("b", 70, False)]


def test_a_bad_file_is_recorded_and_the_others_go_on(ucsolve, fleet, tmp_path):
    name = '=it\'s "$HOME" a'
    fleet(f"in/{name}.json")
    fleet("in/bad.json").write_text("{")
    done = ucsolve("batch", "in", *QUICK)
    assert done.returncode == 1
    assert "bad.json" in done.stderr
    assert "Traceback" not in done.stderr
    good, bad = csv.DictReader((tmp_path / "out/summary.csv").read_text().splitlines())
    assert (good["instance"], good["status"]) == (f"'{name}", "optimal")
    assert (bad["status"], bad["objective"]) == ("failed", "")
    assert json.loads((tmp_path / "out" / bad["file"]).read_text())["error"] == bad["error"]

    fleet("in/bad.json", demand=500)
    assert ucsolve("batch", "in", *QUICK).returncode == 0
    assert [row["status"] for row in read_batch(tmp_path / "out")] == ["optimal", "infeasible"]
    assert not list((tmp_path / "out").glob("*.failed.json"))


def test_a_killed_worker_is_recorded_and_the_next_run_goes_on(ucsolve, fleet, tmp_path, until):
    batch = ucsolve.start("batch", "ostrowski-01", fleet("a.json"), *ENDLESS[1:], "--jobs", "1")
    worker = worker_of(batch, until)
    until(lambda: "uccuts.experiments.worker" in worker.cmdline())
    assert {worker.environ()[f"{library}_NUM_THREADS"] for library in ("OMP", "OPENBLAS", "NUMBA")} == {"1"}
    worker.kill()
    assert batch.wait() == 1
    killed, other = read_batch(tmp_path / "out")
    assert "out of memory" in killed["error"]
    assert other["status"] == "optimal"


def test_kill_9_leaves_no_worker_and_keeps_the_best_schedule(ucsolve, tmp_path, until):
    batch = ucsolve.start("batch", *ENDLESS)
    worker = worker_of(batch, until)
    (checkpoint,) = until(lambda: list((tmp_path / "out").glob("*.checkpoint")))
    batch.kill()
    until(lambda: has_ended(worker), seconds=30)
    saved = uccuts.read_result(checkpoint)
    assert uccuts.check(uccuts.read("ostrowski-01"), saved).ok
    assert not stamps(tmp_path / "out")

    written = checkpoint.stat().st_mtime_ns
    batch = ucsolve.start("batch", *ENDLESS)
    until(lambda: checkpoint.stat().st_mtime_ns != written)
    batch.send_signal(signal.SIGINT)
    assert batch.wait() == 130
    resumed = uccuts.read_result(checkpoint)
    assert resumed.objective <= saved.objective + 0.01
    assert any("began from the best schedule" in note for note in resumed.notes)
    assert [(row["status"], row["objective"]) for row in read_batch(tmp_path / "out")] == [
        ("interrupted", None)
    ]


def test_two_commands_share_the_runs_of_one_folder(ucsolve, fleet, tmp_path, until):
    words = ("batch", fleet("a.json"), *QUICK, "--jobs=1", "--seed=1", "--seed=2", "--seed=3")
    commands, workers = [ucsolve.start(*words) for _ in range(2)], set()

    def all_ended():
        running = [command for command in commands if command.poll() is None]
        workers.update(child.pid for each in running for child in psutil.Process(each.pid).children())
        return not running

    until(all_ended)
    assert [command.returncode for command in commands] == [0, 0]
    assert len(workers) == 3
    assert [row["status"] for row in read_batch(tmp_path / "out")] == ["optimal"] * 3


def test_a_folder_of_format_1_is_read_and_resumed(ucsolve, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    assert [(row["instance"], row["objective"]) for row in read_batch(tmp_path / "out")] == [("fleet", 50)]
    before = stamps(tmp_path / "out")
    assert ucsolve("batch", "fleet.json", *QUICK).returncode == 0
    assert stamps(tmp_path / "out") == before


@pytest.mark.parametrize(("index", "cause"), [('{"format": "uccuts-batch/2"}', "batch/2"), ("[", "damaged")])
def test_an_index_that_is_newer_or_damaged_is_refused(tmp_path, index, cause):
    (tmp_path / "work").mkdir()
    (tmp_path / "work/index").write_text(index)
    with pytest.raises(uccuts.InputError, match=cause):
        read_batch(tmp_path)


def test_status_starts_nothing(ucsolve, fleet, tmp_path):
    done = ucsolve("batch", fleet("a.json"), *QUICK, "--status")
    assert (done.returncode, done.stdout) == (0, "a (F1, highs, seed 0): missing\n")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--jobs", "0"), "at least 1"),
        (("--partition", "main"), "needs --slurm"),
        (("--slurm", "--memory", "lots"), "such as 4G"),
        (("--slurm", "--account", "a\nb"), "expected a name"),
        (("--slurm", "--cores", "2", "--threads", "4"), "does not fit"),
        (("--output", "a.json"), "a folder is needed"),
    ],
)
def test_bad_flags_are_refused(ucsolve, fleet, flags, cause):
    done = ucsolve("batch", fleet("a.json"), *QUICK, *flags)
    assert done.returncode == 2
    assert cause in done.stderr
