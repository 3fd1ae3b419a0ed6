"""A finished table: its figures, where they were computed, and how that differs from the paper."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from uccuts.experiments.figures import Figures, distances
from uccuts.experiments.records import Row
from uccuts.experiments.study import PAPER, Study
from uccuts.experiments.tables import INSTANCES, Table
from uccuts.options import RECONSTRUCTED

_SETTING = "CPLEX 22.1 on 16 cores of a Xeon E5-2699 v3 with 32 GB"
_REMARKS = {
    "5": "The paper's IGap for F1 on instance 10 is not legible in our copy.",
    "6": "The paper's 13402 rows for F2-Y on instance 3 are a misprint for 23402.",
    "EC.16": "The paper's IGap for F1 on instance 10 is not legible in our copy.",
    "EC.18": "The paper's IGap for F2 is smaller than in its Table 7, though the relaxation is the same.",
}


@dataclass(frozen=True)
class Sheet:
    table: Table
    rows: list[Figures]
    solver: str
    machine: str
    differences: list[str]
    legend: list[str]

    @classmethod
    def of(cls, study: Study, table: Table, results: Mapping[str, Row]) -> "Sheet":
        paper = table.paper()
        rows = [
            Figures(
                table, n, {name: results[run.name] for name, run in study.row(table, n).items()}, paper[n]
            )
            for n in study.numbers
        ]
        done = [run for row in rows for run in row.runs.values() if run["machine"]]
        return cls(
            table,
            rows,
            solver=_listed(f"{run['solver']} {run['solver_version'] or ''}".strip() for run in done),
            machine=_listed(f"{run['machine']}, {run['threads']} used by a run" for run in done),
            differences=list(_differences(study, table, {run["solver"] for run in done})),
            legend=list(_legend(table, rows)),
        )

    def notes(self) -> list[str]:
        return [
            f"Solver: {self.solver}. Machine: {self.machine}.",
            f"How this run differs from the paper's: {' '.join(self.differences)}",
            " ".join(self.legend),
        ]


def _listed(items: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(items)) or "none, as no run finished"


def _differences(study: Study, table: Table, solvers: set[str]) -> Iterator[str]:
    options = study.options
    yield f"The paper used {_SETTING}."
    if len(study.numbers) < len(INSTANCES):
        yield f"This is {len(study.numbers)} of its {len(INSTANCES)} instances."
    if options.time_limit != PAPER.time_limit:
        yield f"The time limit is {options.time_limit:g} s, not one hour."
    if options.gap != PAPER.gap:
        yield f"The search stops at a gap of {100 * options.gap:g}%, not 0.01%."
    if table.experiment.demand:
        yield _data(study)
    if table.gaps:
        yield "Z* is the best schedule that our method (formulation auto) found within the limits."
        if options.cuts == "none":
            yield "The relaxations have the two-period rows alone, and no multi-period cuts."
        if table.bare:
            yield "The solver's features change neither Z_LP nor the optimum, so they stay on here."
    else:
        yield from _search(options.cuts, table.bare, solvers)
    if set(RECONSTRUCTED) & set(table.experiment.formulations):
        yield (
            "F2-Y and F2-Z are reconstructed, and marked (r): Pan and Guan's own inequalities were not "
            "available, so valid ones of the same kinds stand in for them."
        )


def _data(study: Study) -> str:
    if not study.system:
        return (
            "The instances are stand-ins (Table 1's unit types on the IEEE 118-bus network), as the paper's "
            "loads are unpublished: its figures are for other data."
        )
    least, most = study.system.peaks
    return (
        "The system is from the tables given with --system. The peaks are our own, as the paper's are "
        "unpublished: its figures are for other data. A peak is drawn again unless it is within "
        f"{least:.0%} to {most:.0%} of capacity, which the lines and the reserve allow. The start-up ramp "
        "is min_output + ramp / 10, stopping is free, and initial_status is not used."
    )


def _search(cuts: str | None, bare: bool, solvers: set[str]) -> Iterator[str]:
    yield "Our times are wall-clock seconds from reading the instance to verifying its schedule."
    if cuts != PAPER.cuts:
        yield f"The cuts are '{cuts}', not the pool."
    elif "highs" in solvers:
        yield "HiGHS has no user cuts, so the pool is drawn on at the root only."
    if solvers - {"cplex"}:
        yield "Traditional branch-and-cut is a setting of CPLEX alone."
    if bare and "highs" in solvers:
        yield "HiGHS has no switch for its cuts at the root, so they stay on."
    if not bare:
        yield (
            "Our # cstr is the rows that the solver gets. The paper's is higher by a fixed number for each "
            "unit, as it also counts rows that do not change the relaxation (see docs/paper.md)."
        )


def _legend(table: Table, rows: list[Figures]) -> Iterator[str]:
    if not table.gaps:
        yield "** [TGap]: the time ran out at this gap. --: no schedule was found."
    else:
        yield "IGap is |Z* - Z_LP| / Z*."
        if any(row.ours(column).startswith(("<", "--")) for row in rows for column in row.columns()):
            yield "< and >: the time ran out while cuts were violated. --: the runs gave no figure."
        if not table.experiment.demand and (found := distances(rows)):
            each = (
                f"{distance:.3f} for {name}{' (r)' * (name in RECONSTRUCTED)}"
                for name, distance in found.items()
            )
            yield f"Our IGap differs from the paper's by at most (in percentage points): {', '.join(each)}."
    if table.number in _REMARKS:
        yield _REMARKS[table.number]
