"""Standard output for answers and standard error for all else, whatever they are connected to."""

import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO

from uccuts.errors import InputError

# Control characters could move a terminal's cursor, and the direction marks could reorder a line.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """One line of text, with line breaks and control characters spelt out."""
    return _escape(text).replace("\n", r"\n")


def show(text: str, file: TextIO | None = None, end: str = "\n") -> None:
    """Print an answer on standard output. A reader that has left, such as `head`, is no error."""
    file = file or sys.stdout
    try:
        print(_escape(text), file=file, end=end, flush=True)
    except OSError as error:
        _discard(file)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def show_json(document: Any, file: TextIO | None = None) -> None:
    """Print JSON in ASCII, which means the same in every encoding."""
    from uccuts.formats.jsontext import dumps

    show(re.sub("[^\x00-~]+", lambda match: json.dumps(match[0])[1:-1], dumps(document)), file, end="")


def tell(text: str) -> None:
    """Print progress, a warning or an error on standard error. Losing that stream does not end the work."""
    try:
        print(_escape(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def prepare() -> None:
    """Stand in for closed streams, and escape what the terminal's encoding lacks."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), "r" if name == "stdin" else "w"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def reserved_stdout() -> Iterator[TextIO]:
    """Yield the only way to standard output: all else printed there, from C too, goes to standard error."""
    sys.stdout.flush()
    with open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace") as reserved:
        original = os.dup(1)
        os.dup2(2, 1)
        try:
            with redirect_stdout(sys.stderr):
                yield reserved
        finally:
            _flush_c_buffers()
            os.dup2(original, 1)
            os.close(original)


def _escape(text: str) -> str:
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def _discard(file: TextIO) -> None:
    """Send the stream nowhere, or Python would fail on it again as it exits."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), file.fileno())


def _flush_c_buffers() -> None:
    import ctypes

    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
