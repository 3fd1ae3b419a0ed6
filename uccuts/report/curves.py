"""Charts with a curve for each part."""

from collections.abc import Iterator

from uccuts.components.registry import other_kinds
from uccuts.problem import Result
from uccuts.problem.result import ByName
from uccuts.report import figures, page, series


def of_parts(result: Result) -> Iterator[str]:
    """The chart that each kind of part declares."""
    for kind in other_kinds():
        if chart := kind.chart:
            rows = kind.results_in(result)
            if chart.series:
                rows = {name: own[chart.series] for name, own in rows.items() if chart.series in own}
            if rows:
                yield curves(result, chart.title, chart.caption, rows, chart.unit)


def curves(result: Result, title: str, caption: str, by_name: ByName, unit: str = "Cost per MW") -> str:
    """A curve for each name or, where the colours would repeat, a row of a heat map."""
    names, values, timeline = list(by_name), series.array(result, by_name), series.timeline(result)
    if len(names) > len(figures.PALETTE):
        return page.chart(
            title, caption, figures.grid(names, values, timeline, unit, "%{z:,.2f}", colorscale="YlOrBr")
        )
    figure = figures.by_period(
        figures.curves(names, values), timeline, unit, 260, showlegend=names != ["system"]
    )
    return page.chart(title, caption, figure)
