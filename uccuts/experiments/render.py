"""A table as text for the terminal, Markdown, CSV and LaTeX."""

import csv
import io
import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

from uccuts.experiments.sheet import Sheet
from uccuts.formats.output import as_text, write_text

Strip = list[str]  # one printed column: its lines of heading, and then its cells
_PAGE = 90  # the characters that fit across a LaTeX page
_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "\n": " ",
}


@dataclass(frozen=True)
class Layout:
    title: str
    head: int  # lines of heading
    instances: Strip
    groups: list[list[Strip]]  # the columns of a group stay on one page
    notes: list[str]

    @classmethod
    def of(cls, sheet: Sheet) -> "Layout":
        """A column is headed by its measure, its formulation, and whose it is."""
        instances = ["", "", "Instance", *(str(row.number) for row in sheet.rows)]
        return cls(sheet.table.title, 3, instances, _groups(sheet), sheet.notes())


def terminal(layout: Layout, width: int) -> str:
    paragraphs = [textwrap.fill(layout.title, width)]
    for block in _blocks(layout, width):
        sized = [[cell.rjust(_width(strip)) for cell in strip] for strip in block]
        lines = ["  ".join(cells).rstrip() for cells in zip(*sized, strict=True)]
        lines.insert(layout.head, "-" * max(map(len, lines)))
        paragraphs.append("\n".join(filter(None, lines)))
    return "\n\n".join([*paragraphs, "\n".join(textwrap.fill(note, width) for note in layout.notes)]) + "\n"


def markdown(layout: Layout) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|<>\[\]$&~])", r"\\\1", " ".join(text.split()))

    strips = [layout.instances, *(strip for group in layout.groups for strip in group)]
    merged = [[" ".join(strip[: layout.head]), "---:", *strip[layout.head :]] for strip in strips]
    table = "\n".join(f"| {' | '.join(map(escape, cells))} |" for cells in zip(*merged, strict=True))
    return "\n\n".join([f"### {escape(layout.title)}", table, *map(escape, layout.notes)]) + "\n"


def latex(layout: Layout) -> str:
    """One float for each block of columns. It needs no package."""

    def escape(text: str) -> str:
        return text.translate(str.maketrans(_LATEX))

    lines = []
    blocks = _blocks(layout, _PAGE)
    for block in blocks:
        rows = [" & ".join(map(escape, cells)) + r" \\" for cells in zip(*block, strict=True)]
        notes = layout.notes if block is blocks[-1] else []
        title = layout.title + " (continued)" * (block is not blocks[0])
        lines += [
            r"\begin{table}[p]\footnotesize",
            rf"\textbf{{{escape(title)}}}\par\medskip",
            rf"\begin{{tabular}}{{{'r' * len(block)}}}",
            *(r"\hline", *rows[: layout.head], r"\hline", *rows[layout.head :], r"\hline"),
            r"\end{tabular}",
            *(rf"\par\medskip {escape(note)}" for note in notes),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def comma_separated(sheet: Sheet) -> str:
    """Plain numbers, with a time and a terminating gap in separate columns."""
    records = []
    for row in sheet.rows:
        record: dict[str, object] = {"instance": row.number}
        for column in row.columns():
            record[column.key + " (reconstructed)" * column.reconstructed] = row.value(column)
            if column.key in row.paper:
                record[f"paper {column.key}"] = row.paper[column.key]
        record["status"] = "; ".join(f"{name}: {run['status']}" for name, run in row.runs.items())
        record |= {
            "solver": sheet.solver,
            "machine": sheet.machine,
            "differences": " ".join(sheet.differences),
        }
        records.append(record)
    text = io.StringIO()
    csv.writer(text).writerows([records[0], *(map(as_text, record.values()) for record in records)])
    return text.getvalue()


def write_all(sheet: Sheet, folder: Path) -> None:
    layout = Layout.of(sheet)
    for extension, text in (
        ("md", markdown(layout)),
        ("csv", comma_separated(sheet)),
        ("tex", latex(layout)),
    ):
        write_text(folder / f"table-{sheet.table.number}.{extension}", text)


def _groups(sheet: Sheet) -> list[list[Strip]]:
    """Each of our columns, with the paper's beside it if it has one."""
    groups = []
    for column in sheet.rows[0].columns():
        if column.measure == "tgap":  # it is printed in place of the time
            continue
        name = column.formulation + " (r)" * column.reconstructed
        group = [[column.heading, name, "ours", *(row.ours(column) for row in sheet.rows)]]
        if column.key in sheet.rows[0].paper:
            group.append(
                [column.heading, column.formulation, "paper", *(row.theirs(column) for row in sheet.rows)]
            )
        groups.append(group)
    return groups


def _blocks(layout: Layout, width: int) -> list[list[Strip]]:
    """The columns in blocks that fit the width. Each block begins with the instances."""
    blocks: list[list[Strip]] = []
    for group in layout.groups:
        if not blocks or sum(_width(strip) + 2 for strip in blocks[-1] + group) - 2 > width:
            blocks.append([layout.instances])
        blocks[-1] += group
    return blocks


def _width(strip: Strip) -> int:
    return max(map(len, strip))
