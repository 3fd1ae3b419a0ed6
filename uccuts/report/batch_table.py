"""Any batch as the paper lays out its tables: a row for each instance, and a column for each method."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from uccuts.errors import InputError
from uccuts.experiments.lp_bounds import StoredBound
from uccuts.experiments.records import FINISHED
from uccuts.experiments.render import Layout
from uccuts.report.methods import Row, method_names, problem_of
from uccuts.report.wording import formulation

_NONE = "--"
_LEGEND = (
    "Times are in seconds. ** [gap]: the run ended at this gap. LP gap is |Z* - Z_LP| / |Z*|, where Z* is "
    "the cheapest schedule of any run of that instance, and Z_LP the method's LP bound once none of its cuts "
    "is violated. <: the time for that LP ran out. --: no figure."
)


@dataclass(frozen=True)
class _Cell:
    run: Row
    lp: StoredBound | None
    best: float | None  # Z*

    def time(self) -> str:
        run = self.run
        if run["status"] == "optimal":
            return f"{run['seconds']:.1f}"
        if run["status"] not in ("time_limit", "feasible"):
            return str(run["status"])
        return f"** [{_NONE if run['gap'] is None else format(run['gap'], '.3%')}]"

    def nodes(self) -> str:
        return _count(self.run["nodes"])

    def user_cuts(self) -> str:
        return _count(self.run["user_cuts"])

    def lp_gap(self) -> str:
        if not self.best or not self.lp or self.lp.bound is None:
            return _NONE
        return ("" if self.lp.finished else "<") + f"{abs(self.best - self.lp.bound) / abs(self.best):.3%}"


_MEASURES = {
    "Time [gap]": _Cell.time,
    "# nodes": _Cell.nodes,
    "# user cuts": _Cell.user_cuts,
    "LP gap": _Cell.lp_gap,
}


def layout(rows: Sequence[Row], name: str, lp_bound: Callable[[Row], StoredBound | None]) -> Layout:
    """Runs of an instance or a separator that has changed since are left out, and so are LP bounds alone."""
    runs = [row for row in rows if row["kind"] != "bound" and not row["superseded"]]
    if not runs:
        raise InputError("it has no current run of a search")
    best: dict[object, float] = {}
    for run in runs:
        if run["objective"] is not None:
            best[_instance(run)] = min(run["objective"], best.get(_instance(run), math.inf))
    methods = method_names([run | {"formulation": formulation(run["formulation"])} for run in runs])
    seen: Counter[object] = Counter()
    for number, run in enumerate(runs):  # such as runs that differ only in their threads
        seen[key := (problem_of(run), methods[number])] += 1
        methods[number] += f" (run {seen[key]})" if seen[key] > 1 else ""
    cells = {
        (problem_of(run), method): _Cell(
            run, lp_bound(run) if run["status"] in FINISHED else None, best.get(_instance(run))
        )
        for run, method in zip(runs, methods, strict=True)
    }
    labels, keys = _labels(runs), _keys(methods)
    groups = [
        [
            [
                heading,
                key,
                *(
                    measure(cells[problem, method]) if (problem, method) in cells else _NONE
                    for problem in labels
                ),
            ]
            for method, key in keys.items()
        ]
        for heading, measure in _MEASURES.items()
    ]
    notes = [f"{key}: {method}." for method, key in keys.items() if key != method]
    if any(run["separators"] for run in runs):
        notes.append("The figures of a method with a separator hold only if its cuts are valid.")
    return Layout(
        f"The batch {name}", 2, ["", "Instance", *labels.values()], groups, [*notes, _setting(runs), _LEGEND]
    )


def _instance(run: Row) -> object:
    return run["source"], run["periods"]


def _labels(runs: Sequence[Row]) -> dict[object, str]:
    """For each problem. Files of one name are told apart by their paths."""
    several_seeds, labels = len({run["seed"] for run in runs}) > 1, {}
    places: dict[str, set[str]] = {}
    for run in runs:
        places.setdefault(run["instance"], set()).add(run["source"])
    for run in runs:
        words = [
            run["instance"] if len(places[run["instance"]]) == 1 else run["source"],
            run["periods"] and f"periods {run['periods']}",
        ]
        labels[problem_of(run)] = ", ".join(
            filter(None, [*words, f"seed {run['seed']}" if several_seeds else None])
        )
    return labels


def _keys(methods: Sequence[str]) -> dict[str, str]:
    """The heading of each method. Where names are too long for that, the notes explain M1, M2...."""
    distinct = list(dict.fromkeys(methods))
    if sum(max(len(method), 12) for method in distinct) <= 70:
        return {method: method for method in distinct}
    return {method: f"M{number}" for number, method in enumerate(distinct, 1)}


def _setting(runs: Sequence[Row]) -> str:
    done = [run for run in runs if run["machine"]]
    facts = {
        "Solver": (f"{run['solver']} {run['solver_version'] or ''}".strip() for run in done),
        "Machine": (f"{run['machine']}, {run['threads']} used by a run" for run in done),
        "Time limit": ("none" if run["time_limit"] is None else f"{run['time_limit']:g} s" for run in runs),
        "Gap asked for": (f"{100 * run['target_gap']:g}%" for run in runs),
    }
    return " ".join(
        f"{label}: {'; '.join(dict.fromkeys(texts)) or 'unknown'}." for label, texts in facts.items()
    )


def _count(value: int | None) -> str:
    return _NONE if value is None else str(value)
