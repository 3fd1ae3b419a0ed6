"""From a path to bytes, and from bytes to text, within the limit on size."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.records import limits

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_CHUNK = 2**20
_WORD = re.compile(rb"(?:[\x80-\xff][\x40-\xff]?|[A-Za-z])+")  # a second byte may look like ASCII
_MARKS = (  # UTF-32 comes first, as its little-endian mark begins like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "cp850",
    "mac_roman",
]


@contextmanager
def reading() -> Iterator[None]:
    """Turn the system's errors into InputError."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def load(path: Path) -> bytes:
    """The content of a file or a pipe, unpacked if it is gzipped."""
    with reading(), path.open("rb") as file:
        limits.check_bytes(path.stat().st_size)
        chunks, size = [], 0
        while chunk := file.read(_CHUNK):  # a pipe has no size to go by
            limits.check_bytes(size := size + len(chunk))
            chunks.append(chunk)
    data = b"".join(chunks)
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def _gunzip(data: bytes) -> bytes:
    try:
        # The size that gzip records may be false, so a first pass measures it and keeps nothing.
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(_CHUNK):
                limits.check_bytes(file.tell(), "its unpacked size")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error})") from None


def decode(data: bytes, notes: Notes, place: str = "") -> str:
    """Text in a Unicode encoding or, with a note of the guess, in a code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"it begins as {encoding.upper()} text, but byte {error.start:,} is not"
            ) from None
        text = _decode_code_page(data, error.start, notes, place)
    if "\0" in text.rstrip("\0"):
        raise InputError("it is not text: expected JSON, a CSV table or an .xlsx workbook")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of ASCII letters fall."""
    head = data[:400]
    zeros = tuple(head[start::4].count(0) * 8 > len(head) for start in range(4))
    wide = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    return next((name for pattern, name in wide.items() if pattern == zeros), None)


def _decode_code_page(data: bytes, first: int, notes: Notes, place: str) -> str:
    from charset_normalizer import from_bytes

    # Digits and English keys would drown the few words that tell code pages apart.
    nearby = data[max(0, first - 100) : first + _CHUNK]
    words = dict.fromkeys(word for word in _WORD.findall(nearby) if not word.isascii())
    sample = b" ".join(list(words)[:500])
    line = data.count(b"\n", 0, first) + 1
    if re.search(
        rb"[A-Za-z]\xc3[\x80-\xbf][A-Za-z]", data
    ):  # an accent in UTF-8, which any code page would garble
        raise InputError(f"line {line}: UTF-8 is mixed with another encoding: retype this line's accents")
    guesses = (
        []
        if _is_western(sample)
        else [guess.encoding for guess in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    )
    for encoding in [*guesses, "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        example = next(iter(words)).decode(encoding, "replace")[:40]
        notes.add(
            f"{place}the text is not UTF-8, so it was read as {encoding}; "
            f"if {example!r} is wrong, save it as UTF-8"
        )
        return text
    raise InputError(f"line {line}: the text is not UTF-8 nor in a known code page: save it as UTF-8")


def _is_western(sample: bytes) -> bool:
    """Whether cp1252 gives plausible words. A statistical guess from a few names is no better."""
    text = sample.decode("cp1252", "replace")
    return not re.search(
        r"\ufffd|[\xa1-ÿ]{4}|[a-zA-Z][\xa1-\xac\xaf\xb1\xb3-\xbf‚„†‡ˆ‰Ÿƒ][a-z]|[£¥¯][a-zà-ÿ]", text
    )
