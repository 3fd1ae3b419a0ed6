"""`ucsolve report`."""

import argparse
import os

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit
from uccuts.errors import located


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "report",
        run,
        "chart a result or a batch in one HTML file that needs no network",
        "result.json --output result.html",
        "runs/ --output runs.html",
    )
    parser.add_argument("source", metavar="RESULT|FOLDER", help="a result in JSON, or the folder of a batch")
    parser.add_argument("--output", metavar="FILE", required=True, help="a name that ends in .html")
    flags.add(parser, "--quiet")


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import files
    from uccuts.formats.output import write_text

    files.check_output(args.output, (".html", ".htm"), args.source)
    write_text(
        args.output, _batch_page(args.source) if os.path.isdir(args.source) else _result_page(args.source)
    )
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
