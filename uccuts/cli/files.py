"""The files that a command reads, and making sure that it writes over none of them."""

import argparse
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from uccuts.errors import InputError, located
from uccuts.formats.output import check_writable, is_stream

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result

REAL_TIME = "real-time"  # as --actual: an RTS-GMLC folder's own series


def read_instance(args: argparse.Namespace) -> "Instance":
    """INSTANCE, as `--periods`, `--response-times`, `--tangents` and `--after` change it."""
    return _narrowed(_read_whole(args), args.periods, _read_earlier(args), args.after)


def read_with_actual(args: argparse.Namespace) -> "tuple[Instance, Instance | None]":
    """The same, and the data of `--actual` for the same periods, after the same history."""
    from uccuts.problem.actual import matched

    if args.actual is None:
        return read_instance(args), None
    (forecast, other), periods = _read_both(args), args.periods
    if not math.isclose(forecast.periods * forecast.step_minutes, other.periods * other.step_minutes):
        forecast, periods = _narrowed(forecast, periods, None, None), None  # it need cover only these
    with located(f"--actual {args.actual}"):
        forecast, actual = matched(forecast, other)
    earlier = _read_earlier(args)
    return _narrowed(forecast, periods, earlier, args.after), _narrowed(actual, periods, earlier, args.after)


def _source(args: argparse.Namespace) -> str | list[str]:
    return args.sources if len(args.sources) > 1 else args.instance


def _with_tangents(instance: "Instance", tangents: int | None) -> "Instance":
    with located("--tangents"):
        return instance if tangents is None else instance.replace(tangents=tangents)


def _read_whole(args: argparse.Namespace) -> "Instance":
    from uccuts.formats import read

    return _with_tangents(read(_source(args), response_times=args.response_times), args.tangents)


def _read_both(args: argparse.Namespace) -> "tuple[Instance, Instance]":
    from uccuts.formats.reading import is_rts_gmlc, read, read_with_real_time

    if args.actual == REAL_TIME:
        forecast, actual = read_with_real_time(_source(args), args.response_times)
        return _with_tangents(forecast, args.tangents), actual
    return _read_whole(args), read(
        args.actual, response_times=args.response_times and is_rts_gmlc(args.actual)
    )


def _read_earlier(args: argparse.Namespace) -> "Result | None":
    from uccuts.formats import read_result

    return None if args.after is None else read_result(args.after)


def _narrowed(
    instance: "Instance", periods: str | None, earlier: "Result | None", path: str | None
) -> "Instance":
    """To these periods, after the `earlier` result, which was read from `path`."""
    from uccuts.problem.excerpt import excerpt, span
    from uccuts.problem.history import after
    from uccuts.verify.remainder import remainder

    if periods is not None:
        with located("periods"):
            chosen = span(instance, periods)
            instance = (earlier and remainder(instance, chosen, earlier)) or excerpt(instance, chosen)
    with located(path):
        return instance if earlier is None else after(instance, earlier)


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
