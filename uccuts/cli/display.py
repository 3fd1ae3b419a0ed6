"""Progress on standard error: a live line on a terminal, and plain lines at a calm rate in a log."""

import math
import os
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NamedTuple, TextIO

from uccuts.cli import streams
from uccuts.report.wording import Fact, duration, money, percent

if TYPE_CHECKING:
    from uccuts.problem import Instance, Progress

Reporter = Callable[["Progress | Moment"], None]

LOG_PAUSES = (5.0, 60.0)  # the least and most seconds between lines of a log; longer runs pause longer
COMPILING = "compiling for this machine; later runs reuse the compiled code"


class Moment(NamedTuple):
    """Progress of a step that has no figures yet, and that may come before numpy is loaded."""

    phase: str
    seconds: float
    objective: None = None
    bound: None = None
    gap: None = None


def fact_table(facts: Iterable[Fact], file: TextIO) -> str:
    """Labels and their texts in two columns, laid out for `file`."""
    rows = [(streams.printable(label), text) for label, text in facts]
    indent = 2 + max(len(label) for label, _ in rows)
    return "\n".join(hanging(label.ljust(indent), text, file) for label, text in rows)


def hanging(lead: str, text: str, file: TextIO) -> str:
    """`text` after `lead`, broken between words and indented if `file` is too narrow a terminal."""
    columns = os.get_terminal_size(file.fileno()).columns if file.isatty() else 0
    room = max(30, columns - len(lead)) if columns else sys.maxsize
    lines = textwrap.wrap(streams.printable(text), room, break_long_words=False, break_on_hyphens=False)
    return lead + f"\n{' ' * len(lead)}".join(lines)


@contextmanager
def status_line(quiet: bool = False, plain: bool = False) -> Iterator[Callable[[str], None]]:
    """Yield a function to call, as often as is handy, with the present state.

    `streams.tell` may be used meanwhile. `plain` is for when something else, such as a solver, prints too.
    """
    if quiet:
        yield lambda text: None
    elif plain or not sys.stderr.isatty() or os.environ.get("TERM") in ("dumb", "unknown"):
        yield _Log()
    else:
        with _live_line() as update:
            yield update


@contextmanager
def solve_progress(quiet: bool = False, plain: bool = False) -> Iterator[Reporter]:
    """Yield a `progress` callback for one solve."""
    announced = quiet

    def report(progress: "Progress | Moment") -> None:
        nonlocal announced
        if progress.phase == "compiling" and not announced:
            announced = True
            streams.tell(COMPILING)
        update(_describe(progress))

    with status_line(quiet, plain) as update:
        yield report


@contextmanager
def batch_progress(quiet: bool = False) -> Iterator[Callable[..., None]]:
    """Yield `report(done, total, detail="")`, to be called at the start and then about once a second.

    The runs that are done at the first call count as earlier work, and say nothing about the time left.
    """
    pace = _Pace("runs")
    with status_line(quiet) as update:
        yield lambda done, total, detail="": update(f"{pace.words(done, total)}  {detail}".rstrip())


@contextmanager
def simulation_progress(
    instance: "Instance", quiet: bool, plain: bool
) -> Iterator[Callable[["Progress"], None]]:
    """Yield a `progress` callback for a simulation."""
    pace, labels = _Pace("periods"), instance.period_labels or ()

    def report(progress: "Progress") -> None:
        done = progress.periods_done or 0
        bar = pace.words(done + progress.periods_drafted, instance.periods)
        update("  ".join([*labels[done : done + 1], bar, progress.phase]))

    with status_line(quiet, plain) as update:
        yield report


class _Pace:
    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._counts: list[int] = []

    def words(self, done: int, total: int) -> str:
        """A bar, the time so far and the time left."""
        now, counts = time.monotonic(), self._counts
        if not counts:
            self._began = now
        if not counts or done != counts[-1]:
            counts.append(done)
            self._last_finish = now
        parts = [f"{_bar(done, total)} {done:,}/{total:,} {self._noun}", duration(now - self._began)]
        if counts[0] < done < total:
            each = (self._last_finish - self._began) / (done - counts[0])
            left = each * (total - done) - min(each, now - self._last_finish)
            parts.append(f"about {duration(max(left, 1))} left")
        return "  ".join(parts)


def _describe(progress: "Progress | Moment") -> str:
    figures = [
        f"{label} {form(value)}"
        for label, form, value in (
            ("best", money, progress.objective),
            ("bound", money, progress.bound),
            ("gap", percent, progress.gap),
        )
        if value is not None and math.isfinite(value)
    ]
    return "  ".join([f"{duration(progress.seconds):>6}", progress.phase, *figures])


def _bar(done: int, total: int, width: int = 20) -> str:
    return f"[{'#' * (width * done // max(total, 1)):-<{width}}]"


class _Log:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + 1.0

    def __call__(self, text: str) -> None:
        now = time.monotonic()
        if now >= self._due:
            least, most = LOG_PAUSES
            self._due = now + min(most, max(least, (now - self._began) / 5))
            streams.tell(streams.printable(text))


@contextmanager
def _live_line() -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.table import Table
    from rich.text import Text

    console = Console(file=sys.stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    spinner = Spinner("line" if console.options.ascii_only else "dots", style="cyan")
    live = Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False)

    def update(text: str) -> None:
        line = Table.grid(padding=(0, 1))
        cropped = Text(streams.printable(text))
        cropped.truncate(console.width - 3, overflow="crop")
        line.add_row(spinner, cropped)
        with suppress(OSError):  # the terminal is gone, but the result is still wanted
            live.update(line, refresh=True)

    live.start()
    try:
        yield update
    finally:
        with suppress(OSError):
            live.stop()
