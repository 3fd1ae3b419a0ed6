"""The look that all charts share, and the shapes that several use."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from html import escape
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly import graph_objects as go

from uccuts.records.fields import Floats

BLUE, ORANGE, GREEN, RED, PURPLE, INK = "#3b6fb0", "#e8913a", "#5aa469", "#d1403f", "#9673b9", "#1f2933"
PALETTE = (
    BLUE,
    ORANGE,
    "#62b5c4",
    "#e3c34f",
    "#8c6d58",
    "#9db9e0",
    "#e59aa8",
    "#7b8794",
    "#27496d",
    "#b5651d",
)
LONGEST_LABEL = 36
MOST_NAMED = 60  # rows of a grid that can each show their name
MOST_COLUMNS = 1500  # of a grid; a screen shows no more
ROW_HEIGHT, CROWDED_HEIGHT = 16, 560  # pixels

_AXIS = {"gridcolor": "#edf0f3", "zerolinecolor": "#c5ced8", "automargin": True, "title": {"standoff": 8}}
_LOOK = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
    "colorway": PALETTE,
    "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
    "hoverlabel": {"namelength": -1},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def figure(traces: Sequence[Any], x_title: str, y_title: str, height: int = 300, **layout: Any) -> go.Figure:
    made = go.Figure(traces, {"template": {"layout": _LOOK}, "height": height})
    return made.update_layout(xaxis_title=x_title, yaxis_title=y_title).update_layout(**layout)


@dataclass(frozen=True)
class Timeline:
    """The periods of a chart: by their dates where those are evenly spaced, and else by their numbers."""

    periods: int
    start: datetime | None = None
    step: timedelta = timedelta()

    def at(self, period: float) -> float | str:
        """The place on the axis. Periods count from 1."""
        return period if self.start is None else str(self.start + (period - 1) * self.step)

    def span(self, periods: float) -> float:
        """A distance on the axis. Plotly counts time in milliseconds."""
        return periods if self.start is None else periods * self.step.total_seconds() * 1000


def by_period(
    traces: Sequence[Any], timeline: Timeline, y_title: str, height: int = 300, **layout: Any
) -> go.Figure:
    """The traces have `x0` and `dx` in periods."""
    for trace in traces:
        trace.update(x0=timeline.at(trace.x0), dx=timeline.span(trace.dx))
    made = figure(traces, "Period", y_title, height, hovermode="x unified", yaxis_hoverformat=",.2f")
    made.update_xaxes(range=[timeline.at(0.5), timeline.at(timeline.periods + 0.5)], showgrid=False)
    if timeline.start is not None:
        made.update_xaxes(type="date", title=None, hoverformat="%Y-%m-%d %H:%M")
    elif timeline.periods <= 12:
        made.update_xaxes(dtick=1)
    return made.update_layout(**layout)


def steps(label: str, values: Floats, **style: Any) -> go.Scatter:
    """A value that holds for the whole of each period. A user's name must have passed through `labels`."""
    mode = "lines" if len(values) > 1 else "markers"
    return go.Scatter(x0=1, dx=1, y=values, name=label, mode=mode, line_shape="hvh", **style)


def curves(names: Sequence[str], values: Floats) -> list[go.Scatter]:
    return [steps(text, row) for text, row in zip(labels(names), values, strict=True)]


def columns_per_cell(periods: int) -> int:
    """How many periods a cell of a grid stands for."""
    return -(-periods // MOST_COLUMNS)


def grid(
    names: Sequence[str], values: Floats, timeline: Timeline, scale_title: str, hover: str, **style: Any
) -> go.Figure:
    """A heat map of [name, period], blank where a value is NaN. Zooming in shows more of the names."""
    rows, periods = values.shape
    width = columns_per_cell(periods)
    if "customdata" in style:
        style["customdata"] = _means(style["customdata"], width)
    middle = "%{x}" if timeline.start else "period %{x:.0f}"
    when = middle.capitalize() if width == 1 else f"The mean of {width} periods around {middle}"
    gap = int(rows <= MOST_NAMED and periods <= 100)
    heatmap = go.Heatmap(
        z=_means(values, width),
        x0=(1 + width) / 2,
        dx=width,
        y=labels(names),
        xgap=gap,
        ygap=gap,
        hoverongaps=False,
        hovertemplate=f"%{{y}}<br>{when}<br>{hover}<extra></extra>",
        colorbar={"title": scale_title, "thickness": 12, "outlinewidth": 0, "len": 130, "lenmode": "pixels"},
        **style,
    )
    height = 70 + (max(150, rows * ROW_HEIGHT) if rows <= MOST_NAMED else CROWDED_HEIGHT)
    made = by_period([heatmap], timeline, "", height, hovermode="closest", plot_bgcolor="#f1f3f5")
    return made.update_yaxes(type="category", autorange="reversed", showgrid=False)


def _means(values: Floats, width: int) -> NDArray[np.float32]:
    """Over each `width` columns, of the values that are not NaN."""
    firsts = np.arange(0, values.shape[1], width)
    sums, counts = (
        np.add.reduceat(part, firsts, 1, float) for part in (np.nan_to_num(values), ~np.isnan(values))
    )
    return (sums / np.where(counts > 0, counts, np.nan)).astype(np.float32)


def label(name: str) -> str:
    """A name short enough for an axis or a legend, which plotly will not read as markup."""
    half = LONGEST_LABEL // 2
    return escape(name if len(name) <= LONGEST_LABEL else f"{name[:half]}…{name[-half:]}", quote=False)


def labels(names: Sequence[str]) -> list[str]:
    """Labels that stay distinct, since plotly merges equal ones. Long names keep the part that differs."""
    alike = defaultdict(list)
    for name in names:
        alike[label(name)].append(name)
    shared = {text: _first_difference(group) for text, group in alike.items() if len(set(group)) > 1}
    distinct: dict[str, None] = {}
    for place, name in enumerate(names, 1):
        text = label(name)
        if text in shared:
            third, differs = LONGEST_LABEL // 3, shared[text]
            middle = name[differs - third // 2 : differs + third]
            text = escape(f"{name[:third]}…{middle}…{name[-third // 2 :]}", quote=False)
        distinct[f"{text} ({place})" if text in distinct else text] = None
    return list(distinct)


def _first_difference(names: Sequence[str]) -> int:
    return next(k for k, letters in enumerate(zip_longest(*names)) if len(set(letters)) > 1)
