"""`ucsolve report`."""

import argparse
import os

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit
from uccuts.errors import InputError, located
from uccuts.options import Options

_TABLES = (".tex", ".md")


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "report",
        run,
        "chart a result or a batch in one HTML file, or set a batch as a table",
        "result.json --output result.html",
        "runs/ --output runs.html",
        "runs/ --output table.tex",
    )
    parser.add_argument("source", metavar="RESULT|FOLDER", help="a result in JSON, or the folder of a batch")
    parser.add_argument(
        "--output", metavar="FILE", required=True, help=".html, or for a batch also .tex or .md"
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=60,
        metavar="SECONDS",
        help="for each LP bound of a table (default 60; 0 for none)",
    )
    flags.add(parser, "--quiet")


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import files
    from uccuts.formats.output import write_text

    files.check_output(args.output, (".html", ".htm", *_TABLES), args.source)
    if args.output.lower().endswith(_TABLES):
        text = _batch_table(args)
    else:
        text = _batch_page(args.source) if os.path.isdir(args.source) else _result_page(args.source)
    write_text(args.output, text)
    if not args.quiet:
        streams.tell(f"wrote {args.output}")
    return Exit.OK


def _result_page(path: str) -> str:
    from uccuts.formats import read_result
    from uccuts.report import result_page

    result = read_result(path)
    with located(path):
        return result_page.build(result, os.path.basename(path))


def _batch_page(folder: str) -> str:
    from uccuts.experiments import read_batch
    from uccuts.report import batch_page

    return batch_page.build(read_batch(folder), os.path.basename(os.path.abspath(folder)))


def _batch_table(args: argparse.Namespace) -> str:
    from threading import Event

    from uccuts.cli import display
    from uccuts.experiments import lp_bounds, read_batch, render
    from uccuts.experiments.folder import Folder
    from uccuts.experiments.records import Row
    from uccuts.formats import read_result
    from uccuts.report import batch_table

    Options(time_limit=args.time_limit)  # checks its range
    if os.path.isfile(args.source):
        raise InputError(
            f"{args.source}: a table is made from the folder of a batch, and a result gives .html"
        )
    rows, folder = read_batch(args.source), Folder(args.source)
    runs = folder.runs()

    def lp_bound(row: Row) -> lp_bounds.StoredBound | None:
        run = runs[row["run"]]
        known = lp_bounds.stored(folder.path, run)
        if (known and known.finished) or run.rolling or run.options.separators or not args.time_limit:
            return None if run.rolling else known
        update(f"the LP bound of {run.label}")
        instance = read_result(folder.path / row["file"]).instance
        return lp_bounds.compute(folder.path, run, instance, args.time_limit, Event()) if instance else None

    with display.status_line(args.quiet) as update, located(args.source):
        layout = batch_table.layout(rows, folder.path.name, lp_bound)
    return render.latex(layout) if args.output.lower().endswith(".tex") else render.markdown(layout)
