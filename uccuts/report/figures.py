"""The look that all charts share, and the shapes that several use."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly import graph_objects as go

from uccuts.problem.fields import Floats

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


def by_period(
    traces: Sequence[Any], periods: int, y_title: str, height: int = 300, **layout: Any
) -> go.Figure:
    made = figure(traces, "Period", y_title, height, hovermode="x unified", yaxis_hoverformat=",.2f")
    made.update_xaxes(range=[0.5, periods + 0.5], showgrid=False, dtick=1 if periods <= 12 else None)
    return made.update_layout(**layout)


def steps(name: str, values: Floats, **style: Any) -> go.Scatter:
    """A value that holds for the whole of each period."""
    mode = "lines" if len(values) > 1 else "markers"
    return go.Scatter(x0=1, dx=1, y=values, name=label(name), mode=mode, line_shape="hvh", **style)


def grid(names: Sequence[str], values: Floats, scale_title: str, hover: str, **style: Any) -> go.Figure:
    """A heat map of [name, period], blank where a value is NaN. Zooming in shows more of the names."""
    rows, periods = values.shape
    width = -(-periods // MOST_COLUMNS)
    if "customdata" in style:
        style["customdata"] = _means(style["customdata"], width)
    when = "Period %{x}" if width == 1 else f"The mean of {width} periods around %{{x:.0f}}"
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
    made = by_period([heatmap], periods, "", height, hovermode="closest", plot_bgcolor="#f1f3f5")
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
    """Labels that stay distinct, since plotly merges equal ones."""
    distinct: dict[str, None] = {}
    for place, text in enumerate(map(label, names), 1):
        distinct[f"{text} ({place})" if text in distinct else text] = None
    return list(distinct)
