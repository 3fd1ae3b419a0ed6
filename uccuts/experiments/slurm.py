"""A batch as Slurm job arrays.

Many clusters keep no accounts, so a run is judged by its files and by `squeue` alone. Each array gets a
name of its own, and a file of that name lists its runs. The file is written before the array is submitted,
so no moment exists at which a queued run is unknown.
"""

import math
import re
import secrets
import shutil
import subprocess
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uccuts import machine
from uccuts.errors import InputError, warn
from uccuts.experiments.folder import Folder
from uccuts.experiments.local import Report
from uccuts.experiments.process import attempt
from uccuts.experiments.records import FINISHED
from uccuts.experiments.runs import Run
from uccuts.experiments.worker import stop_on_signals
from uccuts.formats.output import write_text

_MARGIN_MINUTES = 5  # for starting Python and writing the result
_POLL_SECONDS = (1.0, 30.0)  # the first and the longest pause between questions to Slurm
_SILENCES = 10  # how many questions in a row a busy controller may leave unanswered


@dataclass(frozen=True)
class Cluster:
    """What each job asks for. None leaves the choice to the cluster."""

    cores: int = 1
    partition: str | None = None
    account: str | None = None
    memory: str | None = None
    time: str | None = None  # None: the run's time limit and a margin
    array_size: int | None = None
    at_once: int | None = None  # in each array

    def __post_init__(self) -> None:
        forms = {
            "partition": (r"[^\x00-\x1f\\]+", "a name"),
            "account": (r"[^\x00-\x1f\\]+", "a name"),
            "memory": (r"(?i)\d+([KMGT]B?)?", "a size such as 4G or 500M"),
            "time": (r"(\d+-)?\d+(:\d+){0,2}", "minutes, or a time such as 1:30:00 or 2-12"),
        }
        for field, (form, expected) in forms.items():
            if (value := getattr(self, field)) is not None and not re.fullmatch(form, value):
                raise InputError(f"--{field}: expected {expected}, found {value!r}")
        if not shutil.which("sbatch") or not shutil.which("srun"):
            raise InputError("--slurm needs sbatch and srun, which are not on the PATH: use a login node")


def home(folder: Folder) -> Path:
    """Where the lists of arrays, the job scripts and Slurm's logs go."""
    return folder.work / "slurm"


def queued(folder: Folder) -> dict[str, str]:
    """The runs in the queue: name -> state and job, such as 'running (job 12_3)'."""
    arrays = {path.stem: path for path in home(folder).glob("*.array")}
    if not arrays:
        return {}
    listing = _ask(
        "squeue", "--noheader", "--all", "--array", "--format=%j %K %T %i", f"--name={','.join(arrays)}"
    )
    names = {array: path.read_text().split() for array, path in arrays.items()}
    states = {}
    for array, index, state, job in map(str.split, listing.splitlines()):
        if state != "COMPLETING":  # such as a job just cancelled; the run's lock keeps a successor waiting
            states[names[array][int(index) if index.isdecimal() else 0]] = f"{state.lower()} (job {job})"
    return states


def submit(folder: Folder, runs: Sequence[Run], cluster: Cluster) -> int:
    """Submit the runs that are neither finished nor queued, and return how many they were."""
    if found := re.search(r"[%\\\x00-\x1f]", str(folder.path)):
        raise InputError(f"{folder.path}: Slurm cannot write its logs to a path that holds {found[0]!r}")
    size = min(_array_limit(), cluster.array_size or len(runs))
    folder.update(runs)
    with folder.lock("submit"):
        waiting = queued(folder)  # before the files, so that a job that ends between the two is seen
        rows = folder.rows()
        wanted = [run for run in runs if run.name not in waiting and rows[run.name]["status"] not in FINISHED]
        for first in range(0, len(wanted), size):
            try:
                _submit_array(folder, wanted[first : first + size], cluster)
            except InputError as error:
                if not first and not waiting:
                    raise
                warn(f"{len(wanted) - first:,} runs are not submitted; the same command tries again: {error}")
                return first
    return len(wanted)


def wait(folder: Folder, runs: Sequence[Run], stop: threading.Event, report: Report) -> None:
    """Return when none of the runs is in the queue, or `stop` is set."""
    names, pause, silences = {run.name for run in runs}, _POLL_SECONDS[0], 0
    while not stop.is_set():
        try:
            left, silences = len(names & queued(folder).keys()), 0
        except InputError:
            if (silences := silences + 1) == _SILENCES:
                raise
        else:
            if not left:
                return
            report(len(names) - left, len(names))
        stop.wait(pause)
        pause = min(pause * 1.1, _POLL_SECONDS[1])


def _submit_array(folder: Folder, runs: Sequence[Run], cluster: Cluster) -> None:
    import submitit
    from submitit.core.utils import FailedJobError, FailedSubmissionError

    name = f"uccuts-{secrets.token_hex(4)}"
    place = home(folder)
    place.mkdir(exist_ok=True)
    write_text(place / f"{name}.array", "".join(f"{run.name}\n" for run in runs))
    limits = [math.inf if run.rolling else run.options.time_limit or math.inf for run in runs]
    minutes = math.ceil(max(limits) / 60) + _MARGIN_MINUTES if max(limits) < math.inf else None
    executor = submitit.SlurmExecutor(place)
    executor.update_parameters(
        job_name=name,
        partition=cluster.partition,
        account=cluster.account,
        cpus_per_task=cluster.cores,
        ntasks_per_node=1,
        mem=cluster.memory,
        time=cluster.time or minutes,
        array_parallelism=cluster.at_once or len(runs),
        signal_delay_s=0,  # Slurm's own SIGTERM leaves time enough, and an early warning would cut runs short
        stderr_to_stdout=True,
        wckey=None,
        srun_args=[f"--cpus-per-task={cluster.cores}"],
        # A submission from inside another job would inherit that job's binding and memory.
        setup=['unset "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_PER_@}"'],
    )
    for run in runs:
        folder.files(run).failure.unlink(missing_ok=True)
    try:
        executor.map_array(_job, [str(folder.path)] * len(runs), [run.to_document() for run in runs])
    except (FailedJobError, FailedSubmissionError) as error:
        raise InputError(f"Slurm refused the jobs: {' '.join(str(error).split())}") from None


def _job(path: str, document: dict[str, Any]) -> None:
    """What a compute node runs. The worker is still a process of its own, so that its crash is recorded."""
    stop = stop_on_signals()  # in place of submitit's handlers, which ignore SIGTERM
    folder, run = Folder(path), Run.from_document(document)
    threads = min(run.options.threads or machine.cores(), machine.cores())
    while not attempt(folder, run, threads, stop) and not stop.wait(1):
        pass
    folder.update()


def _array_limit() -> int:
    limits = re.findall(
        r"(?i)(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)", _ask("scontrol", "show", "config")
    )
    return max(1, min(map(int, limits), default=1000))  # 0 forbids arrays, and one run is a plain job


def _ask(*command: str) -> str:
    try:
        answer = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"Slurm does not answer: {error}") from None
    if answer.returncode:
        raise InputError(f"Slurm does not answer: {command[0]}: {' '.join(answer.stderr.split())}")
    return answer.stdout
