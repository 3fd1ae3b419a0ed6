"""What the commands that solve share: one time limit and Ctrl-C for all steps, and a clean output."""

import argparse
import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TextIO, TypeVar

from uccuts import machine
from uccuts.cli import display, files, flags, signals, streams
from uccuts.options import Options
from uccuts.report.wording import Fact

if TYPE_CHECKING:
    from uccuts.problem import Result

Value = TypeVar("Value")

GRACE = 2.0  # seconds that a step may overrun, so that a tiny limit still reports a bad file


class CutShort(Exception):
    """A step was given up at the time limit or on a signal."""


@dataclass
class Run:
    args: argparse.Namespace
    options: Options
    stop: threading.Event
    output: str | None  # None also where --output names standard output
    as_json: bool
    stdout: TextIO

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.args.began

    @property
    def cause_of_stop(self) -> Literal["interrupted", "time_limit"]:
        return "interrupted" if self.stop.is_set() else "time_limit"

    def step(self, work: Callable[[], Value], meanwhile: Callable[[], None], timed: bool = True) -> Value:
        """Do `work` in a thread, so that even a stalled pipe or disk cannot hold up a stop."""
        future: Future[Value] = Future()
        threading.Thread(target=machine.fulfil, args=(future, work), daemon=True).start()
        limit = math.inf if self.options.time_limit is None or not timed else self.options.time_limit
        while not wait([future], timeout=0.1).done:
            if self.stop.is_set():
                limit = min(limit, self.seconds)
            if self.seconds > limit + GRACE:
                raise CutShort
            meanwhile()
        return future.result()

    def deliver(self, result: "Result", saving: bool = True) -> None:
        """Write it to --output, and present it."""
        from uccuts import formats
        from uccuts.formats.results import result_to_document
        from uccuts.report import summary

        saved = []
        try:
            if self.output is not None and saving:
                formats.write(result, self.output)
                saved = [("Saved", self.output)]
        finally:  # a full disk must not cost the answer too
            self.present(
                result.notes, [*summary.of_result(result), *saved], lambda: result_to_document(result)
            )

    def present(
        self, notes: Iterable[str], facts: Iterable[Fact], document: Callable[[], dict[str, Any]]
    ) -> None:
        """Print the summary, which gives way to the JSON document on standard output if that is wanted."""
        if not self.args.quiet:
            for note in notes:
                streams.tell(display.hanging("note: ", note, sys.stderr))
        if not self.as_json:
            streams.show(display.fact_table(facts, self.stdout), self.stdout)
            return
        if not self.args.quiet:
            streams.tell(display.fact_table(facts, sys.stderr))
        streams.show_json(document(), self.stdout)


@contextmanager
def running(args: argparse.Namespace, extensions: Iterable[str]) -> Iterator[Run]:
    options = flags.options(args)
    machine.limit_threads(options.threads or machine.cores())
    to_stdout = args.output is not None and files.is_stdout(args.output)
    output = None if to_stdout else args.output
    if output is not None:
        inputs = (getattr(args, flag, None) for flag in ("after", "commitment", "actual"))
        files.check_output(output, extensions, *args.sources, *inputs)
    with signals.stopping() as stop, streams.reserved_stdout() as stdout:
        yield Run(args, options, stop, output, args.json or to_stdout, stdout)
