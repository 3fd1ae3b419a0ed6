"""A performance profile (Dolan and Moré, 2002) of the methods in a batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from plotly import graph_objects as go

from uccuts.report import figures, page
from uccuts.report.methods import Row, method_names, problem_of

TITLE = "Performance profile"
SHORTEST_TIME = 0.01  # seconds; ratios of shorter times would be noise


@dataclass(frozen=True)
class Profile:
    problems: int  # each an instance with a seed
    ratios: dict[str, list[float]]  # method -> its time over the best time, rising, where it reached the gap


def compute(rows: Sequence[Row]) -> Profile:
    runs = [row for row in rows if row["kind"] != "bound" and not row["superseded"]]
    times: dict[str, dict[object, float]] = defaultdict(dict)
    best: dict[object, float] = {}
    for run, method in zip(runs, method_names(runs), strict=True):
        solved, problem = times[method], problem_of(run)
        if run["status"] == "optimal":
            solved[problem] = max(run["seconds"] or 0, SHORTEST_TIME)
            best[problem] = min(solved[problem], best.get(problem, solved[problem]))
    ratios = {
        method: sorted(seconds / best[problem] for problem, seconds in solved.items())
        for method, solved in times.items()
    }
    return Profile(len(set(map(problem_of, runs))), ratios)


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
