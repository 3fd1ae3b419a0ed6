"""The files that a run leaves, and the row of the summary that they make."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uccuts.experiments import reliability
from uccuts.formats.output import write_text

Row = dict[str, Any]

BOUND_FORMAT = "uccuts-bound/1"
FAILURE_FORMAT = "uccuts-failure/1"
FINISHED = ("optimal", "feasible", "time_limit", "infeasible")
WARNING = "warning: "  # marks the reader's warnings among a result's notes

_FIGURES = ("objective", "bound", "gap", "seconds", "nodes", "user_cuts", "variables", "binaries", "rows")
COLUMNS = (
    *("instance", "formulation", "solver", "cuts", "seed", "status", *_FIGURES, "error", "warnings", "kind"),
    *("time_limit", "target_gap", "bare", "traditional", "threads", "solver_version", "machine"),
    *("reconstructed", "superseded", "source", "file", "run", "periods", "step", "lookahead", "reason"),
    *("families", "separators", "outages", *reliability.FIGURES),
)


@dataclass(frozen=True)
class RunFiles:
    root: Path
    name: str

    @property
    def result(self) -> Path:
        return self.root / f"{self.name}.json"

    @property
    def failure(self) -> Path:
        return self.root / f"{self.name}.failed.json"

    @property
    def checkpoint(self) -> Path:
        return self.root / f"{self.name}.checkpoint"

    @property
    def windows(self) -> Path:
        return self.root / f"{self.name}.windows"

    @property
    def log(self) -> Path:
        return self.root / f"{self.name}.log"

    def fail(self, source: str, cause: str) -> None:
        record = {"format": FAILURE_FORMAT, "status": "failed", "source": source, "error": cause}
        write_text(self.failure, json.dumps(record, indent=1) + "\n")

    def finished(self) -> Row | None:
        """The columns that the result gives. One that was damaged from outside counts as absent."""
        document = _load(self.result)
        if document.get("status") not in FINISHED:
            return None
        figures = document | document.get("size", {})
        versions, notes = document.get("versions", {}), document.get("notes", [])
        return {
            **{column: figures.get(column) for column in ("status", "solver", "reason", *_FIGURES)},
            "warnings": "; ".join(note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)),
            "threads": document.get("options", {}).get("threads"),
            "solver_version": versions.get(document.get("solver")),
            "machine": versions.get("machine"),
            "file": self.result.name,
            **reliability.figures_of(document),
        }

    def unfinished(self) -> Row:
        if failure := _load(self.failure):
            return {"status": "failed", "error": failure.get("error"), "file": self.failure.name}
        for kept in (self.checkpoint, self.windows):
            if kept.exists():
                return {"status": "interrupted", "file": kept.name}
        return {"status": "missing"}


def _load(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return document if isinstance(document, dict) else {}
