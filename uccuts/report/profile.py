"""A performance profile (Dolan and Moré, 2002) of the methods in a batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from plotly import graph_objects as go

from uccuts.report import figures, page

Row = dict[str, Any]

TITLE = "Performance profile"
SHORTEST_TIME = 0.01  # seconds; ratios of shorter times would be noise
_SETTINGS = {
    "formulation": "{}",
    "solver": "{}",
    "cuts": "cuts {}",
    "bare": "bare",
    "traditional": "traditional",
    "time_limit": "{:g} s",
    "target_gap": "gap {:g}",
    "step": "step {}",
    "lookahead": "lookahead {}",
}


@dataclass(frozen=True)
class Profile:
    problems: int  # each an instance with a seed
    ratios: dict[str, list[float]]  # method -> its time over the best time, rising, where it reached the gap


def compute(rows: Sequence[Row]) -> Profile:
    runs = [row for row in rows if row["kind"] != "bound" and not row["superseded"]]
    settings = _telling_settings(runs)
    times: dict[str, dict[object, float]] = defaultdict(dict)
    best: dict[object, float] = {}
    for run in runs:
        method = ", ".join(
            _SETTINGS[key].format(run[key]) for key in settings if run[key] or key == "target_gap"
        )
        solved, problem = times[method], _problem(run)
        if run["status"] == "optimal":
            solved[problem] = max(run["seconds"] or 0, SHORTEST_TIME)
            best[problem] = min(solved[problem], best.get(problem, solved[problem]))
    ratios = {
        method: sorted(seconds / best[problem] for problem, seconds in solved.items())
        for method, solved in times.items()
    }
    return Profile(len(set(map(_problem, runs))), ratios)


def section(rows: Sequence[Row]) -> str:
    profile = compute(rows)
    if not any(profile.ratios.values()):
        return page.section(TITLE, "No run reached its gap, so there are no times to compare.")
    widest = max(2.0, 1.2 * max(ratio for ratios in profile.ratios.values() for ratio in ratios))
    traces = [
        go.Scatter(
            x=[1, *ratios, widest],
            y=[solved / profile.problems for solved in (*range(len(ratios) + 1), len(ratios))],
            name=escape(method, quote=False),
            mode="lines",
            line={"shape": "hv", "dash": ("solid", "dash", "dot")[place % 3]},
        )
        for place, (method, ratios) in enumerate(profile.ratios.items())
    ]
    figure = figures.figure(
        traces, "Time as a multiple of the fastest", "Problems solved", 380, showlegend=True
    )
    ticks = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
    figure.update_xaxes(
        type="log", hoverformat=".2f", tickvals=ticks, ticktext=[f"{tick:,}×" for tick in ticks]
    )
    figure.update_yaxes(range=[-0.03, 1.03], tickformat=".0%")
    caption = (
        "The share of problems (an instance with a seed) that each method solved to its gap, "
        "within a multiple of the fastest method's time. Higher is better."
    )
    return page.chart(TITLE, caption, figure)


def _problem(run: Row) -> object:
    return run["source"], run["periods"], run["seed"]


def _telling_settings(runs: Sequence[Row]) -> list[str]:
    """The settings that tell runs of one problem apart; not, say, the solver that `auto` chose for each."""

    def distinct(keys: Sequence[str]) -> int:
        return len({(_problem(run), *(run[key] for key in keys)) for run in runs})

    chosen = ["formulation"]
    for key in _SETTINGS:
        if distinct([*chosen, key]) > distinct(chosen):
            chosen.append(key)
    return chosen
