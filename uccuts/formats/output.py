"""Writing files so that a reader finds the old content or all of the new. Standard library only."""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from uccuts.errors import InputError

AnyPath = str | os.PathLike[str]
Cell = TypeVar("Cell")

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/dev/fd/\d+|/proc/[^/]+/fd/\d+")
# Apostrophes already before the sign are matched too, so that from_text undoes as_text exactly.
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def as_text(cell: Cell) -> Cell | str:
    """A CSV cell that no spreadsheet will run as a formula. Anything but text passes unchanged."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """The text that `as_text` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def is_stream(path: AnyPath) -> bool:
    """Whether `path` is a pipe, a device or an open descriptor, which must be written to and not replaced."""
    if _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def check_writable(path: AnyPath, extensions: Iterable[str] | None = None) -> None:
    """Raise InputError unless a file can be written at `path`. A stream needs none of the `extensions`."""
    if not os.fspath(path):
        raise InputError("the name of the output file is empty")
    with reporting(path):
        if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
            raise InputError(f"{path}: cannot write: it is a folder, and a file is needed")
        with suppress(FileNotFoundError):
            os.stat(path)  # reports a name that is too long, or a loop of links
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write: it is read-only")
        if is_stream(path):
            return
        if extensions is not None and not os.fspath(path).lower().endswith(known := tuple(extensions)):
            raise InputError(f"{path}: cannot write this kind of file: end the name in {' or '.join(known)}")
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"{path}: cannot write: there is no folder {target.parent}")
        _create_beside(target).unlink()


@contextmanager
def atomic(path: AnyPath) -> Iterator[Path]:
    """Yield a temporary file that becomes `path` if the block ends without an error."""
    check_writable(path)
    with reporting(path), _streaming(path) if is_stream(path) else _replacing(path) as temporary:
        yield temporary


def write_bytes(path: AnyPath, data: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: AnyPath, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


@contextmanager
def reporting(path: AnyPath) -> Iterator[None]:
    """Turn the system's errors in writing `path` into InputError."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None


def _create_beside(target: Path) -> Path:
    # Unlike mkstemp, this gives the permissions of any new file.
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    temporary.touch(exist_ok=False)
    return temporary


@contextmanager
def _replacing(path: AnyPath) -> Iterator[Path]:
    target = Path(os.path.realpath(path))  # a link stays a link
    temporary = _create_beside(target)
    try:
        with suppress(OSError):
            shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _streaming(path: AnyPath) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        temporary = Path(folder, "output")
        temporary.touch()
        yield temporary
        sys.stdout.flush()
        with temporary.open("rb") as source, open(path, "ab") as stream:
            shutil.copyfileobj(source, stream)
