"""`ucsolve convert`."""

import argparse

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "convert",
        run,
        "write an instance as JSON, a workbook or CSV tables",
        "example --output fleet.xlsx",
        "fleet.xlsx --output fleet.json",
        "fleet.json --output tables/",
    )
    flags.add(parser, "instance")
    parser.add_argument(
        "--output", metavar="FILE", required=True, help=".json, .json.gz, .xlsx, or a folder for CSV tables"
    )
    flags.add(parser, "--periods", "--tangents", "--after", "--response-times", "--quiet")


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import files
    from uccuts.formats import write
    from uccuts.report import summary

    files.protect(args.output, *args.sources, args.after)
    instance = files.read_instance(args)
    write(instance, "/dev/stdout" if files.is_stdout(args.output) else args.output)
    if not args.quiet:
        streams.tell(f"wrote {args.output}: {summary.contents(instance)}")
    return Exit.OK
