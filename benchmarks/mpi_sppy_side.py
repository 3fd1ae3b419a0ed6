"""mpi-sppy on HiGHS, for an instance with scenarios: python -m benchmarks.mpi_sppy_side FILE GAP SECONDS

It prints one JSON object. Its clock starts before the file is read, and after Python and MPI have started.

The processes of mpi_sppy_ranks.py append each cost and bound to a file. This one follows that file and ends
them once the gap or the time is reached, whereas mpi-sppy's hub would first finish its iteration.
"""

import json
import math
import os
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

Trace = list[tuple[float, float | None, float | None]]

RANKS = 3  # the hub and two spokes
START_SECONDS = 120  # the most that the ranks may take to start
ENVIRONMENT = {
    # The ranks talk through shared memory, and open no port.
    "MPIR_CVAR_CH4_NETMOD": "ucx",
    "UCX_TLS": "self,sm",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONPATH": str(Path(__file__).resolve().parents[1]),
}


def start(path: str, gap: float, seconds: float, figures: Path, log: Path) -> subprocess.Popen:
    # Unlike MPICH's usual launcher, this one only forks, and does not listen on the network.
    launcher = Path(sysconfig.get_path("scripts"), "mpiexec.gforker")
    rank = [sys.executable, "-m", "mpi4py", "-m", "benchmarks.mpi_sppy_ranks"]
    arguments = [Path(path).resolve(), gap, seconds, figures]
    with log.open("w") as output:
        return subprocess.Popen(
            [str(word) for word in (launcher, "-n", RANKS, *rank, *arguments)],
            cwd=log.parent,  # mpi-sppy writes logs of its own there
            env=os.environ | ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )


def end(launcher: subprocess.Popen) -> None:
    if launcher.poll() is not None:
        return
    launcher.send_signal(signal.SIGSTOP)  # so that it starts no rank after they are listed
    mapped: set[str] = set()
    for rank in psutil.Process(launcher.pid).children(recursive=True):
        with suppress(psutil.Error):
            mapped |= {region.path for region in rank.memory_maps()}
        with suppress(psutil.NoSuchProcess):
            rank.kill()
    launcher.kill()
    launcher.wait()
    # MPICH removes its shared memory only when it ends by itself.
    for name in mapped:
        if name.startswith("/dev/shm/mpich_"):
            Path(name).unlink(missing_ok=True)


def read_figures(figures: Path) -> list[tuple[float, str, float]]:
    """Each has its moment, its kind and its value. The first marks the start of the clock."""
    whole_lines = figures.read_text().split("\n")[:-1]
    return sorted(map(json.loads, whole_lines))


def trace_of(reports: list[tuple[float, str, float]], seconds: float) -> Trace:
    """The best cost and bound so far, each time that one of them improved."""
    cost, bound = math.inf, -math.inf
    trace: Trace = []
    for moment, kind, value in reports:
        elapsed = moment - reports[0][0]
        if elapsed > seconds:
            break
        if kind == "cost" and value < cost:
            cost = value
        elif kind == "bound" and value > bound:
            bound = value
        else:
            continue
        trace.append((elapsed, _finite(cost), _finite(bound)))
    return trace


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def is_proved(trace: Trace, gap: float) -> bool:
    if not trace:
        return False
    _, cost, bound = trace[-1]
    return cost is not None and bound is not None and cost - bound <= gap * max(abs(cost), abs(bound))


def main(path: str, gap: float, seconds: float) -> None:
    launched = time.monotonic()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))  # so that the ranks are ended too
    with tempfile.TemporaryDirectory() as folder:
        figures, log = Path(folder, "figures.jsonl"), Path(folder, "output.log")
        figures.touch()
        launcher = start(path, gap, seconds, figures, log)
        try:
            while True:
                has_ended = launcher.poll() is not None
                now = time.monotonic()
                reports = read_figures(figures)
                is_late = bool(reports) and now >= reports[0][0] + seconds
                trace = trace_of(reports, seconds)
                if is_late or is_proved(trace, gap):
                    break
                if has_ended or (not reports and now > launched + START_SECONDS):
                    sys.exit(f"mpi-sppy failed:\n{log.read_text()[-4000:]}")
                time.sleep(0.1)
        finally:
            end(launcher)
    if is_proved(trace, gap):
        print(json.dumps({"status": "optimal", "trace": trace}))
    else:
        _, cost, bound = trace[-1] if trace else (0.0, None, None)
        print(json.dumps({"status": "time_limit", "trace": [*trace, (seconds, cost, bound)]}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
