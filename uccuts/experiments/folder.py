"""A batch's folder: its index of runs, its locks and its summary.

The results are the truth. The index says which runs were asked for, and keeps each result's row beside
the file's size and time, so that resuming a batch parses no result twice.
"""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock

from uccuts.errors import InputError
from uccuts.experiments import reliability
from uccuts.experiments.records import COLUMNS, Row, RunFiles
from uccuts.experiments.runs import Run
from uccuts.formats.output import AnyPath, as_text, reporting, write_text
from uccuts.options import RECONSTRUCTED, Options, separator_name

FORMAT = "uccuts-batch/1"
Index = dict[str, dict[str, Any]]  # a run's name -> Run.to_document(), "superseded", "stamp" and "row"


class Folder:
    def __init__(self, path: AnyPath) -> None:
        self.path = Path(path).absolute()
        self.work = self.path / "work"
        self.summary = self.path / "summary.csv"
        self.reliability = self.path / "reliability.csv"
        self._index = self.work / "index"

    def files(self, run: Run) -> RunFiles:
        return RunFiles(self.path, run.name)

    def lock(self, name: str) -> BaseFileLock:
        """The system releases it when its holder dies, so `kill -9` leaves nothing to clean up."""
        return FileLock(self.work / "locks" / name)

    def update(self, runs: Sequence[Run] = ()) -> dict[str, Row]:
        """Add `runs`, bring the index and the summary up to date, and return every run's row by name."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path}: cannot write: it is a file, and a folder is needed")
        with reporting(self.path):
            (self.work / "locks").mkdir(parents=True, exist_ok=True)
            with self.lock("index"):
                index = self._read_index()
                self._register(index, runs)
                rows = self._rows(index)
                write_text(self._index, json.dumps({"format": FORMAT, "runs": index}))
                write_text(self.summary, _csv(COLUMNS, (row.values() for row in rows.values())))
                found = reliability.reliabilities(rows.values())
                if found or self.reliability.exists():
                    write_text(self.reliability, _csv(reliability.COLUMNS, (each.cells() for each in found)))
        return rows

    def rows(self) -> dict[str, Row]:
        """Every run's row by name, without writing anything."""
        return self._rows(self._read_index())

    def runs(self) -> dict[str, Run]:
        return {name: Run.from_document(entry) for name, entry in self._read_index().items()}

    def _read_index(self) -> Index:
        try:
            document = json.loads(self._index.read_bytes())
            if document["format"] == FORMAT:
                return dict(document["runs"])
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{self._index}: it is damaged: delete it, and 'ucsolve batch' will find the results again"
            ) from None
        raise InputError(f"{self._index}: expected format {FORMAT!r}, found {document['format']!r}")

    def _register(self, index: Index, runs: Sequence[Run]) -> None:
        digests = {run.source.place: run.source.digest for run in runs}
        code = {
            name: digest
            for run in runs
            for name, digest in zip(run.options.separators, run.code, strict=True)
        }
        for run in runs:
            index[run.name] = index.get(run.name, {}) | run.to_document()
        for name, entry in list(index.items()):
            source, files = entry["source"], RunFiles(self.path, name)
            if source["place"] in digests:
                if run_code := entry.get("code"):
                    now = entry.get("code_now", {}) | code
                    entry["code_now"] = {each: now[each] for each in entry["options"]["separators"]}
                edited = bool(run_code) and list(entry["code"]) != list(entry["code_now"].values())
                entry["superseded"] = digests[source["place"]] != source["digest"] or edited
                if entry["superseded"] and not any(
                    map(Path.exists, (files.result, files.checkpoint, files.windows))
                ):
                    files.failure.unlink(missing_ok=True)  # such as the bad file that has now been put right
                    del index[name]

    def _rows(self, index: Index) -> dict[str, Row]:
        """A separator goes by its function's name, unless another file has one of that name."""
        separators = {each for entry in index.values() for each in entry["options"].get("separators", ())}
        uses = Counter(map(separator_name, separators))
        labels = {
            each: each if uses[separator_name(each)] > 1 else separator_name(each) for each in separators
        }
        return {name: _row(RunFiles(self.path, name), entry, labels) for name, entry in index.items()}


def read_batch(folder: AnyPath) -> list[Row]:
    """The rows of a batch's summary.csv, with numbers as numbers and None for an empty cell."""
    rows = Folder(folder).rows()
    if not rows:
        raise InputError(f"{folder}: it holds no batch: expected a folder that 'ucsolve batch' wrote")
    return list(rows.values())


def _row(files: RunFiles, entry: dict[str, Any], labels: dict[str, str]) -> Row:
    stamp = _stamp(files.result)
    if stamp != entry.get("stamp") or "reason" not in (
        entry.get("row") or COLUMNS
    ):  # an older index lacks it
        entry.update(stamp=stamp, row=files.finished())
    options = vars(Options()) | entry["options"]
    row = {
        **options,
        "instance": entry["source"]["name"],
        "source": entry["source"]["place"],
        **{column: entry.get(column) for column in ("kind", "periods", "step", "lookahead", "outages")},
        "gap": None,
        "separators": " ".join(labels[each] for each in options["separators"]),
        "target_gap": options["gap"],
        "reconstructed": options["formulation"] in RECONSTRUCTED,
        "superseded": entry.get("superseded", False),
        "run": files.name,
        **(entry.get("row") or files.unfinished()),
    }
    return {column: None if row.get(column) == "" else row.get(column) for column in COLUMNS}


def _stamp(path: Path) -> list[int] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return [status.st_size, status.st_mtime_ns]


def _csv(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *(map(as_text, row) for row in rows)])
    return text.getvalue()
