"""Batches on a real one-node Slurm, which these tests start on loopback and stop again."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import uccuts
from tests.experiments.test_comparison import MINE
from tests.separation.test_own import FLEET
from uccuts.experiments import read_batch

pytestmark = pytest.mark.slurm

PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
PROGRAMS = ("mungekey", "munged", "slurmctld", "slurmd", "sbatch", "srun", "squeue", "scancel", "sinfo")
FLAGS = ("--formulation=F1", "--solver=highs", "--slurm", "--partition=main", "--account=test", "--memory=1G")
CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=2
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=main Nodes={host} Default=YES State=UP
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


def jobs():
    return ask("squeue", "--noheader", "--array", "--format=%i")


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


@pytest.fixture(scope="module", autouse=True)
def cluster(until):
    if missing := [program for program in PROGRAMS if not shutil.which(program, path=PATH)]:
        pytest.fail(f"{', '.join(missing)} not found: install slurmctld, slurmd, slurm-client and munge")
    with ExitStack() as stack:

        def start(*command):
            daemon = stack.enter_context(subprocess.Popen(command))
            stack.callback(daemon.terminate)

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # a socket's path must be short
        folder.chmod(0o755)
        for name in ("state", "spool"):
            (folder / name).mkdir()
        host, user = socket.gethostname().split(".")[0], getpass.getuser()
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, user=user, folder=folder, ports=free_ports())
        )
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        environment.setenv("PATH", PATH)

        subprocess.run(["mungekey", "--create", f"--keyfile={folder}/key-file"], check=True)
        files = [f"--{name}={folder}/{name}" for name in ("key-file", "pid-file", "seed-file")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        until((folder / "munge.socket").exists, seconds=30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        until(lambda: ask("sinfo", "--noheader", "--format=%t") == ["idle"], seconds=60)
        yield
        ask("scancel", "--partition=main")
        until(lambda: not jobs())


def test_a_batch_larger_than_an_array_runs_whatever_its_names(ucsolve, fleet, tmp_path):
    output = tmp_path / '=it\'s "$HOME" #1 `id`'
    for name in ("a b", "=c", "$(d)", "e'"):
        fleet(f"in/{name}.json")
    fleet("in/bad.json").write_text("{")
    done = ucsolve("batch", "in", *FLAGS, "--wait", "--output", output)
    assert done.returncode == 1
    assert "submitted 5 runs" in done.stderr
    found = {row["instance"]: row["objective"] for row in read_batch(output)}
    assert found == {"a b": 50, "=c": 50, "$(d)": 50, "e'": 50, "bad": None}
    assert {row["threads"] for row in read_batch(output)} == {1, None}
    assert len(list(output.glob("work/slurm/*.array"))) == 3

    fleet("in/bad.json")
    done = ucsolve("batch", "in", *FLAGS, "--wait", "--output", output)
    assert done.returncode == 0
    assert "submitted 1 run;" in done.stderr


def test_a_separator_of_the_users_runs_on_the_nodes(ucsolve, tmp_path):
    uccuts.write(FLEET, tmp_path / "fleet.json")
    (tmp_path / "mine.py").write_text(MINE)
    done = ucsolve("batch", "fleet.json", *FLAGS, "--separator=mine:start_up", "--wait", "--output=out")
    assert done.returncode == 0
    (row,) = read_batch(tmp_path / "out")
    assert uccuts.read_result(tmp_path / "out" / row["file"]).cuts["start_up"] > 0


def test_a_cancelled_job_keeps_its_schedule_and_is_resumed(ucsolve, fleet, tmp_path, until):
    words = ("batch", "ostrowski-01", fleet("a.json"), *FLAGS, "--gap=0", "--time-limit=40", "--output=out")
    assert ucsolve(*words).returncode == 0
    (checkpoint,) = until(lambda: list((tmp_path / "out").glob("ostrowski*.checkpoint")))
    again = ucsolve(*words)
    assert "submitted 0 runs" in again.stderr
    assert "ostrowski-01 (F1, highs, seed 0): running (job " in again.stdout

    until(lambda: len(jobs()) == 1)
    ask("scancel", *jobs())
    until(lambda: not jobs())
    assert "interrupted" in (tmp_path / "out/summary.csv").read_text()
    saved = uccuts.read_result(checkpoint)
    assert uccuts.check(uccuts.read("ostrowski-01"), saved).ok

    resumed = ucsolve(*words, "--wait")
    assert resumed.returncode == 0
    assert "submitted 1 run;" in resumed.stderr
    assert read_batch(tmp_path / "out")[0]["objective"] <= saved.objective + 0.01


def test_a_job_that_slurm_times_out_keeps_its_schedule(ucsolve, tmp_path):
    done = ucsolve("batch", "ostrowski-01", *FLAGS, "--gap=0", "--time=1", "--wait", "--output=out")
    assert done.returncode == 1
    (row,) = read_batch(tmp_path / "out")
    assert row["status"] == "interrupted"
    assert uccuts.check(uccuts.read("ostrowski-01"), uccuts.read_result(tmp_path / "out" / row["file"])).ok


def test_a_refusal_is_reported_in_slurms_words(ucsolve, fleet):
    done = ucsolve("batch", fleet("a.json"), *FLAGS, "--partition=nowhere", "--output=out")
    assert done.returncode == 2
    assert "nvalid partition" in done.stderr
    assert "Traceback" not in done.stderr
