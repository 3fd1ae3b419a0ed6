"""Finding the instances of a batch, and telling whether one has changed."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from uccuts.errors import InputError
from uccuts.formats.folders import EXTENSION, foreign_kind, is_other_matlab_code

_UNREADABLE = "unreadable"  # the run then fails, with the reader's own account of why


@dataclass(frozen=True)
class Source:
    name: str
    place: str  # an absolute path, or the name of a built-in instance
    digest: str

    @classmethod
    def of(cls, given: str | Path) -> "Source":
        place = os.path.abspath(given) if os.path.exists(given) else os.fspath(given)
        if os.path.exists(place) and not os.path.isfile(place) and not os.path.isdir(place):
            raise InputError(f"{given}: a batch cannot read a pipe or a device: save the instance as a file")
        name = os.fsencode(os.path.basename(place)).decode("utf-8", "replace")
        return cls(EXTENSION.sub("", name), place, _digest(place))

    def check_unchanged(self) -> None:
        if _digest(self.place) != self.digest:
            raise InputError(f"{self.place}: it has changed since the batch began: run the command again")


def find(arguments: Iterable[str], output: Path) -> list[Source]:
    """The instances that names, files and folders stand for. The folder `output` is not searched."""
    sources = []
    for given in arguments:
        if not os.path.isdir(given):
            sources.append(Source.of(given))
            continue
        if Path(given).resolve() == output.resolve():
            raise InputError(f"{given}: the results need a folder of their own: choose another --output")
        found = list(_search(Path(given), {output.resolve()}))
        if not found:
            raise InputError(
                f"{given}: no instance in this folder: expected .json, .xlsx, .nc, .m or units.csv"
            )
        sources += map(Source.of, found)
    return sources


def _search(folder: Path, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:  # links may form a loop
        return
    seen.add(folder.resolve())
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    if any(path.name.lower() == "units.csv" for path in entries) or foreign_kind(folder):
        yield folder
        return
    for path in entries:
        if path.is_dir():
            yield from _search(path, seen)
        elif EXTENSION.search(path.name) and not is_other_matlab_code(path):
            yield path


def _digest(place: str) -> str:
    try:
        if os.path.isdir(place):
            tables = sorted(path for path in Path(place).iterdir() if path.suffix.lower() == ".csv")
            if foreign_kind(Path(place)) == "rts-gmlc":  # its series lie beside its tables
                top = Path(place) if (Path(place) / "SourceData").is_dir() else Path(place).parent
                tables += sorted([*top.glob("SourceData/*.csv"), *top.glob("timeseries_data_files/*/*.csv")])
            return digest_of([(path.name, _digest(str(path))) for path in tables])
        if os.path.exists(place):
            with open(place, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return _UNREADABLE
    from uccuts.instances import BUILT_IN  # loads numpy, which a batch of files does without

    if place not in BUILT_IN:
        return _UNREADABLE
    return digest_of(BUILT_IN[place]().model_dump(exclude_defaults=True))


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
