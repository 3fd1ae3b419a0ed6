"""A table as text for the terminal, Markdown, CSV and LaTeX."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from uccuts.experiments.sheet import Sheet
from uccuts.formats.output import as_text, write_text

Strip = list[str]  # one printed column: its measure, its formulation, whose it is, and its cells
_HEAD = 3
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


def terminal(sheet: Sheet, width: int) -> str:
    paragraphs = [textwrap.fill(sheet.table.title, width)]
    for block in _blocks(sheet, width):
        sized = [[cell.rjust(_width(strip)) for cell in strip] for strip in block]
        lines = ["  ".join(cells).rstrip() for cells in zip(*sized, strict=True)]
        lines.insert(_HEAD, "-" * max(map(len, lines)))
        paragraphs.append("\n".join(filter(None, lines)))
    return "\n\n".join([*paragraphs, "\n".join(textwrap.fill(note, width) for note in sheet.notes())]) + "\n"


def markdown(sheet: Sheet) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|<>\[\]$&~])", r"\\\1", " ".join(text.split()))

    strips = [_instances(sheet), *(strip for group in _groups(sheet) for strip in group)]
    merged = [[" ".join(strip[:_HEAD]), "---:", *strip[_HEAD:]] for strip in strips]
    table = "\n".join(f"| {' | '.join(map(escape, cells))} |" for cells in zip(*merged, strict=True))
    return "\n\n".join([f"### {sheet.table.title}", table, *map(escape, sheet.notes())]) + "\n"


def latex(sheet: Sheet) -> str:
    """One float for each block of columns. It needs no package."""

    def escape(text: str) -> str:
        return text.translate(str.maketrans(_LATEX))

    lines = []
    blocks = _blocks(sheet, _PAGE)
    for block in blocks:
        rows = [" & ".join(map(escape, cells)) + r" \\" for cells in zip(*block, strict=True)]
        notes = sheet.notes() if block is blocks[-1] else []
        title = sheet.table.title + " (continued)" * (block is not blocks[0])
        lines += [
            r"\begin{table}[p]\footnotesize",
            rf"\textbf{{{escape(title)}}}\par\medskip",
            rf"\begin{{tabular}}{{{'r' * len(block)}}}",
            *(r"\hline", *rows[:_HEAD], r"\hline", *rows[_HEAD:], r"\hline"),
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
    writers: dict[str, Callable[[Sheet], str]] = {"md": markdown, "csv": comma_separated, "tex": latex}
    for extension, writer in writers.items():
        write_text(folder / f"table-{sheet.table.number}.{extension}", writer(sheet))


def _instances(sheet: Sheet) -> Strip:
    return ["", "", "Instance", *(str(row.number) for row in sheet.rows)]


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


def _blocks(sheet: Sheet, width: int) -> list[list[Strip]]:
    """The columns in blocks that fit the width. Each block begins with the instances."""
    blocks: list[list[Strip]] = []
    for group in _groups(sheet):
        if not blocks or sum(_width(strip) + 2 for strip in blocks[-1] + group) - 2 > width:
            blocks.append([_instances(sheet)])
        blocks[-1] += group
    return blocks


def _width(strip: Strip) -> int:
    return max(map(len, strip))
