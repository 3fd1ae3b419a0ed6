"""The files that a command reads, and making sure that it writes over none of them."""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from uccuts.errors import InputError, located
from uccuts.formats.output import check_writable, is_stream

if TYPE_CHECKING:
    from uccuts.problem import Instance


def read_instance(args: argparse.Namespace) -> "Instance":
    """INSTANCE, as `--periods`, `--response-times`, `--tangents` and `--after` change it."""
    from uccuts.formats import read, read_result
    from uccuts.problem.excerpt import excerpt, span

    source = args.sources if len(args.sources) > 1 else args.instance
    instance = read(source, periods=None if args.after else args.periods, response_times=args.response_times)
    if args.tangents is not None:
        with located("--tangents"):
            instance = instance.replace(tangents=args.tangents)
    if args.after is None:
        return instance
    from uccuts.problem.history import after
    from uccuts.verify.remainder import remainder

    earlier = read_result(args.after)
    if args.periods is not None:
        with located("periods"):
            periods = span(instance, args.periods)
            instance = remainder(instance, periods, earlier) or excerpt(instance, periods)
    with located(args.after):
        return after(instance, earlier)


def check_output(output: str, extensions: Iterable[str], *inputs: str | None) -> None:
    """Raise InputError, before any work is done, unless `output` can be written without losing an input."""
    protect(output, *inputs)
    check_writable(output, extensions)


def protect(output: str, *inputs: str | None) -> None:
    for source in filter(None, inputs):
        if is_same_file(output, source) or _is_table_in(output, source) or _is_table_in(source, output):
            raise InputError(f"{output}: cannot write over the input {source}: choose another --output")


def is_same_file(first: str | Path, second: str | Path) -> bool:
    return (
        os.path.exists(first)
        and os.path.exists(second)
        and not is_stream(first)
        and os.path.samefile(first, second)
    )


def is_stdout(path: str) -> bool:
    return path in ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def _is_table_in(file: str, folder: str) -> bool:
    """Whether `file` is, or would become, one of the tables of the instance in `folder`."""
    path = Path(os.path.realpath(file))
    if path.suffix.lower() != ".csv" or not is_same_file(path.parent, folder):
        return False
    from uccuts.formats.tables.columns import recognise, spelling, table_columns
    from uccuts.formats.tables.synonyms import TABLES

    stand_in = path.exists() and any(spelling(path.stem) in names.split() for names in TABLES.values())
    return stand_in or recognise(path.stem, tuple(table_columns())) is not None
