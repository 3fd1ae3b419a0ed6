"""A batch on this machine."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass

from uccuts import machine
from uccuts.errors import warn
from uccuts.experiments.folder import Folder
from uccuts.experiments.process import attempt
from uccuts.experiments.records import FINISHED
from uccuts.experiments.runs import Run

Report = Callable[[int, int], None]  # hears how many runs are over, and of how many
_SUMMARY_PAUSE = 2.0  # the least seconds between rewrites of the summary


@dataclass(frozen=True)
class Share:
    """How the cores are divided: so many runs at once, with so many threads each."""

    jobs: int
    threads: int

    @classmethod
    def fit(cls, jobs: int | None, threads: int | None, runs: int) -> "Share":
        cores = machine.cores()
        each = min(threads or 1, cores)
        at_once = min(jobs or cores, cores // each, runs)
        share = cls(at_once, each if threads else cores // at_once)
        if min(jobs or 1, runs) * (threads or 1) > cores:
            warn(
                f"jobs × threads must fit the cores that this process may use ({cores}), "
                f"so the batch uses --jobs {share.jobs} --threads {share.threads}"
            )
        return share


def run_here(
    folder: Folder, runs: Sequence[Run], share: Share, stop: threading.Event, report: Report
) -> None:
    """Do the runs that are not finished. Setting `stop` ends them, with their best schedules saved."""

    def do(run: Run, patient: bool) -> bool:
        while not (over := attempt(folder, run, share.threads, stop)) and patient and not stop.wait(0.2):
            pass
        return over or patient

    rows = folder.update(runs)
    due = time.monotonic() + _SUMMARY_PAUSE
    with ThreadPoolExecutor(share.jobs) as pool:
        left = {pool.submit(do, run, False): run for run in runs if rows[run.name]["status"] not in FINISHED}
        summarised = len(left)
        try:
            while left and not stop.is_set():
                report(len(runs) - len(left), len(runs))
                for future in wait(left, 0.5, FIRST_COMPLETED).done:
                    run = left.pop(future)
                    if not future.result():  # another command has it: do the rest first, then wait for it
                        left[pool.submit(do, run, True)] = run
                if len(left) < summarised and time.monotonic() >= due:
                    folder.update()
                    summarised, due = len(left), time.monotonic() + _SUMMARY_PAUSE
        finally:
            if left:
                stop.set()
                pool.shutdown(cancel_futures=True)
