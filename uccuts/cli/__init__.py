"""The `ucsolve` command.

Each command is a module whose `add_parser(commands)` sets `run`, a function from the parsed arguments to an
exit status. It imports numpy, numba and solvers only inside that function, so that `--help` is instant.
"""

import argparse
import gc
import os
import sys
import threading
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from uccuts import __version__
from uccuts.cli import flags, signals, streams
from uccuts.cli.status import Exit
from uccuts.errors import InputError, InputWarning, SolverError

COMMANDS = (
    "solve",
    "simulate",
    "bound",
    "check",
    "export",
    "convert",
    "batch",
    "reproduce",
    "report",
    "list",
)

EPILOG = """\
examples:
  ucsolve solve example                          a small built-in fleet
  ucsolve convert example --output fleet.xlsx    a workbook to fill in
  ucsolve solve fleet.xlsx --output result.json  your own fleet
  ucsolve report result.json --output day.html   its charts, in one page
  ucsolve solve --help                           the flags of a command

exit status:
  0 success              2 bad input or solver  4 no schedule in time
  1 check or run failed  3 infeasible           130 interrupted
"""


def main() -> int:
    """The program: run the command line, and end promptly."""
    status = execute(sys.argv[1:])
    if threading.active_count() > 1:
        os._exit(status)  # a thread that was abandoned inside a solver could hang or crash Python's exit
    gc.freeze()  # spares a last collection over all of numba and scipy
    return status


def execute(argv: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    began = time.monotonic()
    streams.prepare()
    with signals.raising() as interrupted, warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: streams.tell(f"warning: {message}")
        try:
            return _run(argv, began)
        except (Exception, KeyboardInterrupt) as error:
            # A signal inside a compiled module's import comes out as some other error.
            return _explain(KeyboardInterrupt() if interrupted.is_set() else error)


def _run(argv: Sequence[str], began: float) -> int:
    try:
        args = _parser().parse_args(argv, argparse.Namespace(began=began))
    except SystemExit as leaving:
        streams.show("", end="")
        return int(leaving.code or 0)
    return int(args.run(args))


def _parser() -> argparse.ArgumentParser:
    parser = flags.Parser(
        prog="ucsolve",
        description="Unit commitment with verified schedules and proven bounds.",
        epilog=EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"ucsolve {__version__}")
    parser.set_defaults(run=lambda args: _show_help(parser))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        import_module(f"uccuts.cli.{name}").add_parser(commands)
    return parser


def _show_help(parser: argparse.ArgumentParser) -> int:
    parser.print_help(sys.stderr)
    return Exit.BAD_INPUT


def _explain(error: BaseException) -> int:
    """Say in one line what went wrong, unless it is a fault of ours, which keeps its traceback."""
    match error:
        case KeyboardInterrupt():
            streams.tell("interrupted")
            return Exit.INTERRUPTED
        case BrokenPipeError():
            return Exit.CLOSED_PIPE
        case InputError() | SolverError():
            message = str(error)
        case MemoryError():
            message = "out of memory: use fewer --threads, a shorter horizon or a machine with more memory"
        case RuntimeError(args=("can't start new thread",)):
            message = (
                "the system refused another thread: allow more memory or processes, or use fewer --threads"
            )
        case OSError(filename=str() | os.PathLike()):
            message = f"{error.filename}: {error.strerror}"
        case OSError():
            message = str(error)
        case ImportError():
            message = f"cannot load a library, for lack of memory or a damaged installation: {error}"
        case _:
            raise error
    streams.tell(f"error: {message}")
    return Exit.BAD_INPUT
