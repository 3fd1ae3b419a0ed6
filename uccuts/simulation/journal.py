"""The folder in which a simulation keeps its finished windows, one file each, so that it can go on."""

import dataclasses
import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
from filelock import FileLock, Timeout

from uccuts.decomposition.multipliers import Multipliers
from uccuts.errors import InputError
from uccuts.formats.output import AnyPath, reporting, write_bytes, write_text
from uccuts.formats.priced import earlier_forms
from uccuts.options import Options, Rolling
from uccuts.problem import Instance, Schedule
from uccuts.search.control.state import Prices
from uccuts.simulation.pieces import Effort, Piece, SpeculativeWindow

FORMAT = "uccuts-windows/1"
_OTHER_DATA = {"instance": "another instance", "actual": "other actual data or outages"}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


class Journal:
    """Without a folder, it keeps nothing. One simulation at a time may hold it."""

    def __init__(self, folder: AnyPath | None) -> None:
        self.folder, self._held = None if folder is None else Path(folder), ExitStack()
        self.windows = 0

    def __enter__(self) -> Self:
        if self.folder:
            with reporting(self.folder):
                self.folder.mkdir(exist_ok=True)
                try:
                    with suppress(NotImplementedError):  # a file system without locks
                        self._held.enter_context(FileLock(self.folder / "lock", timeout=0))
                except Timeout:
                    raise InputError(f"{self.folder}: another simulation is using it") from None
        return self

    def __exit__(self, *error: object) -> None:
        if self.folder and not self._file(1).exists():
            self.discard()
        self._held.close()

    def _file(self, number: int) -> Path:
        assert self.folder
        return self.folder / f"window-{number:06}.npz"

    def _speculative_file(self, start: int) -> Path:
        assert self.folder
        return self.folder / f"draft-{start}.npz"

    def resume(
        self, instance: Instance, options: Options, rolling: Rolling, actual: Instance | None = None
    ) -> Iterator[Piece]:
        """The finished windows. Raises InputError if they are of another instance, or of other options."""
        if not self.folder:
            return
        chosen = {name: getattr(options, name) for name in ("solver", "gap", "time_limit", "seed", "prices")}
        header = {"format": FORMAT, "instance": _digest(instance), **vars(rolling), **chosen}
        if actual:
            header["actual"] = _digest(actual)
        path, text = self.folder / "simulation.json", json.dumps(header, default=float)
        if not self._file(1).exists():
            for stale in self.folder.glob("draft-*.npz"):
                stale.unlink()
            write_text(path, text + "\n")
            return
        self._check_header(path, json.loads(text), instance)
        while (path := self._file(self.windows + 1)).exists():
            piece = _read(path, "delete it, and go on from the window before").piece
            self.windows += 1
            yield piece
        for later in self.folder.glob("window-*.npz"):  # they followed a window that is gone
            if later.name > path.name:
                later.unlink()

    def _check_header(self, path: Path, wanted: dict[str, Any], instance: Instance) -> None:
        advice = f"delete the folder {self.folder} to begin afresh"
        try:
            stored = dict(json.loads(path.read_bytes()))
        except _DAMAGE:
            raise InputError(f"{path}: it is missing or damaged: {advice}") from None
        is_other = stored.get("instance") != wanted["instance"]
        if (
            is_other
            and "actual" not in stored
            and any(stored.get("instance") == _digest(form) for form in earlier_forms(instance))
        ):
            wanted = wanted | {"instance": stored["instance"]}
        for key in (key for key in (*wanted, "actual") if stored.get(key) != wanted.get(key)):
            change = _OTHER_DATA.get(key) or f"{key} {stored.get(key)}, not {wanted[key]}"
            raise InputError(
                f"{self.folder}: its windows were solved with {change}: undo the change, or {advice}"
            )

    def keep(self, windows: int) -> None:
        """Drop all but the first so many. The last goes first, so a stop on the way leaves no gap."""
        while self.windows > windows:
            if self.folder:
                self._file(self.windows).unlink()
            self.windows -= 1

    def add(self, piece: Piece, start: int) -> None:
        """It takes the place of any speculative window with so many periods before it."""
        self.windows += 1
        if self.folder:
            write_bytes(self._file(self.windows), _saved(piece))
            self._speculative_file(start).unlink(missing_ok=True)

    def speculative_windows(self, done: int) -> dict[int, SpeculativeWindow]:
        """By the number of periods before them, if that is at least `done`."""
        paths = self.folder.glob("draft-*.npz") if self.folder else ()
        starts = {path: path.stem.removeprefix("draft-") for path in paths}
        return {
            int(start): _read(path, "delete it, and go on")
            for path, start in starts.items()
            if start.isdecimal() and int(start) >= done
        }

    def add_speculative(self, start: int, speculative: SpeculativeWindow) -> None:
        if self.folder:
            write_bytes(self._speculative_file(start), _saved(speculative.piece, speculative.origin))

    def discard(self) -> None:
        """Remove our own files, and the folder if it holds no others."""
        if self.folder:
            with suppress(OSError):
                for pattern in (
                    "draft-*.npz",
                    "window-*.npz",
                    ".draft-*.tmp",
                    ".window-*.tmp",
                    "simulation.json",
                    "lock",
                ):
                    for path in sorted(self.folder.glob(pattern)):
                        path.unlink()
                self.folder.rmdir()


def _digest(instance: Instance) -> str:
    return hashlib.sha256(
        instance.model_dump_json(exclude_defaults=True, exclude={"name"}).encode()
    ).hexdigest()


def _saved(piece: Piece, origin: str = "") -> bytes:
    multipliers, data = piece.multipliers, io.BytesIO()
    words = {"effort": dataclasses.asdict(piece.effort), "series": list(multipliers.series), "origin": origin}
    arrays: dict[str, Any] = {
        "words": np.array(json.dumps(words)),
        **{name: getattr(piece, name) for name in ("levels", "sums", "on")},
        **{f"schedule.{name}": table for name, table in piece.schedule.items()},
        **{f"prices.{name}": table for name, table in (vars(piece.prices) if piece.prices else {}).items()},
        "series": np.array(list(multipliers.series.values())),
        "limits": multipliers.limits,
        "of_limits": multipliers.of_limits,
    }
    if piece.plan_prices is not None:
        arrays["plan_prices"] = piece.plan_prices
    np.savez_compressed(data, **arrays)
    return data.getvalue()


def _read(path: Path, advice: str) -> SpeculativeWindow:
    try:
        return _loaded(path)
    except _DAMAGE:
        raise InputError(f"{path}: it is damaged: {advice}") from None


def _loaded(path: Path) -> SpeculativeWindow:
    with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as file:
        arrays = dict(file)

    def group(prefix: str) -> dict[str, Any]:
        return {name.removeprefix(prefix): table for name, table in arrays.items() if name.startswith(prefix)}

    words = json.loads(arrays["words"].item())
    series = dict(zip(words["series"], arrays["series"], strict=True))
    piece = Piece(
        Schedule(**group("schedule.")),
        Prices(**prices) if (prices := group("prices.")) else None,
        arrays["levels"],
        arrays["sums"],
        arrays["on"],
        Multipliers(series, arrays["limits"], arrays["of_limits"]),
        Effort(**words["effort"]),
        arrays.get("plan_prices"),
    )
    return SpeculativeWindow(words.get("origin", ""), piece)
