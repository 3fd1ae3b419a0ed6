"""Choosing a writer by what is written and by the file's extension."""

import gzip
import os
import reprlib
from typing import Any

from uccuts.errors import InputError
from uccuts.formats import INSTANCE_EXTENSIONS, RESULT_EXTENSIONS, jsontext, native, results
from uccuts.formats.output import AnyPath, check_writable, write_bytes
from uccuts.problem import Instance, Result


def write(obj: Instance | Result, path: AnyPath) -> None:
    if isinstance(obj, Instance):
        check_writable(path, INSTANCE_EXTENSIONS)
        _write_json({"format": native.FORMAT, "name": None} | native.instance_to_document(obj), path)
    elif isinstance(obj, Result):
        check_writable(path, RESULT_EXTENSIONS)
        _write_json(results.result_to_document(obj), path)
    else:
        raise InputError(f"expected an Instance or a Result to write, found {reprlib.repr(obj)}")


def _write_json(document: dict[str, Any], path: AnyPath) -> None:
    data = jsontext.dumps(document).encode("utf-8", "backslashreplace")
    write_bytes(path, gzip.compress(data, 6, mtime=0) if os.fspath(path).lower().endswith(".gz") else data)
