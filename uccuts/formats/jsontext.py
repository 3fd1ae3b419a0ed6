"""JSON as text: parsed within the limits and with no key lost, and written one record to a line."""

import json
import re
import reprlib
from collections import Counter
from typing import Any

import numpy as np

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.records import limits

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_CHUNK = 2**20


def parse(text: str, notes: Notes) -> dict[str, Any]:
    """The one object that `text` holds."""
    if not (first := re.search(r"\S", text)):
        raise InputError("the file is empty")
    _check_shape(text)
    try:
        document, end = json.JSONDecoder(object_pairs_hook=_object).raw_decode(text, first.start())
        rest = text[end:].strip()
        if rest and (rest != "}" or not isinstance(document, dict) or "Generators" not in document):
            raise json.JSONDecodeError(
                "more text follows the closing bracket", text, text.index(rest[0], end)
            )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON: {_cause(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    if rest:  # UnitCommitment.jl reads such files, and ships one
        notes.add("a surplus '}' at the end of the file was ignored")
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object with named fields, found {reprlib.repr(document)}")
    return document


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "the file ends too early"
    if before.endswith(",") and after.startswith(("]", "}")):
        return f"remove the comma before {after[0]!r}"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}, at {after[:20].splitlines()[0]!r}"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" in {members['name']!r}" if isinstance(members.get("name"), str) else ""
        raise InputError(f"the key {key!r} is repeated{owner}")
    return members


def _check_shape(text: str) -> None:
    """Apply the limits to the brackets and commas alone, before any value is built."""
    quoted = depth = run = values = containers = parts = 0
    if "\\" in text:
        text = text.replace("\\\\", "").replace('\\"', "")
    for start in range(0, len(text), _CHUNK):
        chunk = text[start : start + _CHUNK].encode("ascii", "ignore").translate(None, _NOT_STRUCTURE)
        marks = np.frombuffer(chunk, np.uint8)
        quotes = marks == ord('"')
        marks = marks[~quotes & (np.logical_xor.accumulate(quotes) == bool(quoted))]
        quoted = (quoted + int(np.count_nonzero(quotes))) % 2
        brackets = np.flatnonzero(marks != ord(","))
        opens = np.isin(marks[brackets], list(b"[{"))
        depths = depth + np.cumsum(np.where(opens, 1, -1))
        runs = np.diff(brackets, prepend=-1 - run, append=len(marks)) - 1  # commas between two brackets
        depth, run = (depths[-1] if len(depths) else depth), runs[-1]
        values += len(marks) - len(brackets)
        containers += int(np.count_nonzero(opens))
        parts += int(np.count_nonzero(opens & (depths == 3)))  # where every format keeps units and lines
        if depths.max(initial=0) > limits.MAX_NESTING:
            raise InputError(f"the nesting of brackets is above the limit of {limits.MAX_NESTING}")
        if runs.max() > 2 * limits.MAX_PERIODS:  # nearer the limit, the reader can name the field
            raise InputError(f"a list is longer than the limit of {limits.MAX_PERIODS:,} periods")
        if parts > limits.MAX_PARTS:
            raise InputError(f"its units, buses and lines are above the limit of {limits.MAX_PARTS:,}")
        if values > limits.MAX_VALUES or containers > limits.MAX_VALUES // 10:
            raise InputError(
                f"it is above the limit of {limits.MAX_VALUES:,} values, or a tenth as many lists and objects"
            )


def dumps(document: dict[str, Any]) -> str:
    """Strict JSON, with a line for each field, unit, bus and line."""
    return _lay_out(document, "", 2) + "\n"


def _lay_out(value: Any, indent: str, levels: int) -> str:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    is_document = isinstance(value, dict) and isinstance(value.get("format"), str)
    if not is_document and not (levels and any(isinstance(member, dict | list) for member in members)):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner, levels = indent + " ", 1 if is_document else levels - 1
    lines = [_lay_out(member, inner, levels) for member in members]
    if isinstance(value, dict):
        lines = [
            f"{json.dumps(key, ensure_ascii=False)}: {line}" for key, line in zip(value, lines, strict=True)
        ]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
