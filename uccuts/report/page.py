"""Sections of facts, charts and tables, and the one file that holds them. All text is escaped here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from uccuts.report.wording import Fact

LONG_TEXT = 40  # characters above which a cell may wrap


@dataclass(frozen=True)
class Column:
    title: str
    values: Sequence[Any]  # None leaves a cell empty
    number: Callable[[Any], str] | None = None  # how a number is shown; None for text


def page(title: str, sections: Iterable[str], footer: str) -> str:
    return Template(_resource("page.html")).substitute(
        title=escape(title),
        sections="\n".join(sections),
        footer=escape(footer),
        style=_resource("page.css"),
        script=_resource("page.js"),
        plotly=get_plotlyjs(),
    )


def facts(title: str, entries: Iterable[Fact]) -> str:
    rows = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text.strip())}</dd>" for label, text in entries)
    return section(title, "", f"<dl>{rows}</dl>", half=True)


def chart(title: str, caption: str, figure: Figure, half: bool = False) -> str:
    data = figure.to_json(engine="json").replace("<", r"\u003c")
    holder = f'<div class="chart" style="height: {figure.layout.height}px"></div>'
    return section(title, caption, f'{holder}<script type="application/json">{data}</script>', half)


def table(title: str, caption: str, columns: Sequence[Column]) -> str:
    """A table that sorts by any column and filters by any text."""
    head = "".join(
        f'<th class="{"number" if column.number else "text"}"><button>{escape(column.title)}</button></th>'
        for column in columns
    )
    cells = [[_cell(value, column) for value in column.values] for column in columns]
    rows = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    return section(
        title,
        f"{caption} Click a heading to sort.".strip(),
        '<input type="search" placeholder="Filter" aria-label="Filter the rows">'
        f'<div class="rows"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
        '<p class="no-match" hidden>No row matches the filter.</p>',
    )


def section(title: str, caption: str, markup: str = "", half: bool = False) -> str:
    words = f"<h2>{escape(title)}</h2>" + (f"<p>{escape(caption)}</p>" if caption else "")
    return f'<section class="{"half" if half else "whole"}">{words}{markup}</section>'


def _cell(value: Any, column: Column) -> str:
    if value is None:
        return "<td></td>"
    if column.number:
        return f'<td class="number" data-value="{float(value)}">{column.number(value)}</td>'
    opening = '<td class="long">' if len(str(value)) > LONG_TEXT else "<td>"
    return f"{opening}{escape(str(value))}</td>"


def _resource(name: str) -> str:
    return files("uccuts.report").joinpath(name).read_text(encoding="utf-8")
