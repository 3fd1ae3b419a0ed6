"""The cores that this process was given, and keeping libraries within them. Importing this is cheap."""

import os
import platform
import re
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_limits: list[Any] = []
_lock = threading.Lock()
Value = TypeVar("Value")


def cores() -> int:
    """How many cores this process may use: the least that its affinity, its cgroups and Slurm allow."""
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(affinity, *_slurm_cores(), *_cgroup_quotas(), sys.maxsize)))


def thread_environment(threads: int) -> dict[str, str]:
    """The variables that hold a new process's BLAS, OpenMP and numba to so many threads."""
    return dict.fromkeys((*_THREAD_VARIABLES, "NUMBA_NUM_THREADS"), str(threads))


def limit_threads(threads: int) -> None:
    """Hold BLAS, OpenMP and numba to so many threads, whether or not they are loaded yet."""
    variables = thread_environment(threads)
    if numba := sys.modules.get("numba"):
        del variables["NUMBA_NUM_THREADS"]  # numba raises an error if this changes once its threads run
        numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    os.environ.update(variables)
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(threads)


@contextmanager
def serial_blas() -> Iterator[None]:
    """For work with threads of its own, which BLAS's idle threads would slow down. Blocks may overlap."""
    from threadpoolctl import threadpool_limits

    with _lock:
        _limits.append(_limits[0] if _limits else threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) and not _limits:
                limit.restore_original_limits()


def describe() -> str:
    """The processor, cores, memory and system, in one line."""
    found = re.search(r"(?m)^model name\s*:\s*(.+)$", _text(Path("/proc/cpuinfo")))
    processor = " ".join(found[1].split()) if found else platform.processor() or platform.machine()
    count = cores()
    parts = [processor, f"{count} core{'s' * (count > 1)}"]
    if hasattr(os, "sysconf") and "SC_PHYS_PAGES" in os.sysconf_names:
        parts.append(f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GB")
    return ", ".join([*parts, platform.system()])


def _slurm_cores() -> list[int]:
    """A cluster without task affinity tells a job its share only through these variables."""
    values = (os.environ.get(name, "") for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"))
    return [int(value) for value in values if value.isdecimal() and int(value)]


def _cgroup_quotas(root: Path = Path("/")) -> Iterator[float]:
    """The CPU quota, in cores, of each cgroup (version 1 or 2) that this process is in or under."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        own = Path(group.lstrip("/"))
        for level in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / controllers / level
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            words = " ".join(_text(folder / name) for name in files).split()
            if len(words) == 2 and all(word.isdecimal() for word in words):  # "max" and -1 mean no quota
                yield int(words[0]) / int(words[1])


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def fulfil(future: Future[Value], work: Callable[[], Value]) -> None:
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)
