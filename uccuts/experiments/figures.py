"""Our figures for one of the paper's tables, beside the paper's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from uccuts.experiments.records import FINISHED, Row
from uccuts.experiments.study import BEST
from uccuts.experiments.tables import Table
from uccuts.options import RECONSTRUCTED

# The paper's heading of each measure, and how we print its value.
_MEASURES = {
    "variables": ("# var", "{:.0f}"),
    "binaries": ("# bin var", "{:.0f}"),
    "rows": ("# cstr", "{:.0f}"),
    "seconds": ("Time [TGap]", "{:.1f}"),
    "tgap": ("TGap", "{:.3f}%"),
    "nodes": ("# nodes", "{:.0f}"),
    "user_cuts": ("# user cuts", "{:.0f}"),
    "igap": ("IGap", "{:z.3f}%"),
    "reduction": ("Pct. reduction", "{:z.1f}%"),
    "best_cost": ("Z*", "{:.1f}"),
    "best_gap": ("Gap of Z*", "{:z.3f}%"),
}
_NO_SCHEDULE = "--"


@dataclass(frozen=True)
class Column:
    measure: str
    formulation: str = ""

    @property
    def key(self) -> str:
        return f"{self.measure} {self.formulation}".strip()

    @property
    def heading(self) -> str:
        return _MEASURES[self.measure][0]

    @property
    def reconstructed(self) -> bool:
        return self.formulation in RECONSTRUCTED


@dataclass(frozen=True)
class Figures:
    """One instance of a table."""

    table: Table
    number: int
    runs: Mapping[str, Row]  # by formulation
    paper: Mapping[str, str]  # by the key of a column

    def columns(self) -> list[Column]:
        columns = [Column(*key.split()) for key in self.paper]
        if self.table.gaps:
            columns += [Column("best_cost"), Column("best_gap")]
        return columns

    def value(self, column: Column) -> float | None:
        """Our figure, if the runs gave one. Gaps and reductions are in percent."""
        run = self._run(column)
        match column.measure:
            case "seconds":
                return run["seconds"] if run["status"] == "optimal" else None
            case "tgap":
                return None if run["status"] == "optimal" else _percent(run["gap"])
            case "igap":
                return self._igap(column.formulation)
            case "reduction":
                before, after = (
                    self._igap(self.table.experiment.formulations[0]),
                    self._igap(column.formulation),
                )
                return 100 * (before - after) / before if before and after is not None else None
            case "best_cost":
                return run["objective"]
            case "best_gap":
                return _percent(run["gap"])
        return run[column.measure]

    def ours(self, column: Column) -> str:
        run, value = self._run(column), self.value(column)
        if run["status"] not in FINISHED or run["status"] == "infeasible":
            return str(run["status"])
        if value is not None:
            unconverged = run["kind"] == "bound" and run["status"] != "optimal"
            sign = {"igap": "<", "reduction": ">"}[column.measure] if unconverged else ""
            return sign + _MEASURES[column.measure][1].format(value)
        if column.measure == "seconds" and run["gap"] is not None:
            return f"** [{self.ours(Column('tgap', column.formulation))}]"
        return _NO_SCHEDULE

    def theirs(self, column: Column) -> str:
        if printed := self.paper[column.key]:
            return printed + "%" * _MEASURES[column.measure][1].endswith("%")
        if column.measure == "seconds" and (gap := self.paper[f"tgap {column.formulation}"]):
            return f"** [{gap}%]"
        return "n/a" if self.table.gaps else _NO_SCHEDULE

    def _run(self, column: Column) -> Row:
        return self.runs[column.formulation or (BEST if self.table.gaps else next(iter(self.runs)))]

    def _igap(self, formulation: str) -> float | None:
        best, relaxation = self.runs[BEST]["objective"], self.runs[formulation]
        if not best or relaxation["bound"] is None:
            return None
        return float(100 * abs(best - relaxation["bound"]) / abs(best))


def distances(rows: Sequence[Figures]) -> dict[str, float]:
    """By formulation, the most that our IGap differs from the paper's, in percentage points."""
    found: dict[str, float] = {}
    for row in rows:
        for column in row.columns():
            value = row.value(column) if column.measure == "igap" else None
            if value is not None and row.paper[column.key]:
                distance = abs(value - float(row.paper[column.key]))
                found[column.formulation] = max(distance, found.get(column.formulation, 0))
    return found


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction
