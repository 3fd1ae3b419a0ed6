"""Running one worker process, and recording its end if it cannot do so itself."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from filelock import Timeout

from uccuts import machine
from uccuts.experiments.folder import Folder
from uccuts.experiments.runs import Run
from uccuts.experiments.worker import INTERRUPTED

GRACE = 20.0  # seconds for a worker to save its schedule; Slurm allows 30 by default


def attempt(folder: Folder, run: Run, threads: int, stop: threading.Event) -> bool:
    """Do the run unless it is done. False if another command is working on it."""
    try:
        held = folder.lock(run.name).acquire(blocking=False)
    except Timeout:
        return False
    with held:
        if not stop.is_set() and not folder.files(run).finished():
            _supervise(folder, run, threads, stop)
    return True


def _supervise(folder: Folder, run: Run, threads: int, stop: threading.Event) -> None:
    files = folder.files(run)
    files.failure.unlink(missing_ok=True)
    task = {"folder": str(folder.path), "run": run.to_document(), "threads": threads}
    status = _execute(json.dumps(task), threads, files.log, stop)
    log = files.log.read_text("utf-8", "replace").strip()
    if not log:
        files.log.unlink()
    if status not in (0, INTERRUPTED) and not stop.is_set() and not files.failure.exists():
        files.fail(run.source.place, ": ".join([_describe_exit(status), *log.splitlines()[-1:]]))


def _execute(task: str, threads: int, log: Path, stop: threading.Event) -> int:
    # With -P and our own path, the worker imports the same code, whatever the current folder holds.
    command = [sys.executable, "-P", "-X", "faulthandler", "-m", "uccuts.experiments.worker"]
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    environment = os.environ | machine.thread_environment(threads) | {"PYTHONPATH": path}
    with (
        log.open("wb") as output,
        subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=output, stderr=output, env=environment
        ) as worker,
    ):
        assert worker.stdin
        with suppress(BrokenPipeError):  # its exit status says why
            worker.stdin.write(f"{task}\n".encode())
        while not stop.is_set():
            with suppress(subprocess.TimeoutExpired):
                return worker.wait(0.05)
        worker.terminate()
        with suppress(subprocess.TimeoutExpired):
            worker.wait(GRACE)
        worker.kill()
        return worker.wait()


def _describe_exit(status: int) -> str:
    if status > 0:
        return f"crashed with exit status {status}"
    if -status == signal.SIGKILL:
        return "killed by signal 9 (SIGKILL), which usually means that it ran out of memory"
    return f"crashed with signal {-status} ({signal.strsignal(-status)})"
