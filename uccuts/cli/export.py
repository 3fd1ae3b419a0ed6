"""`ucsolve export`."""

import argparse

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit
from uccuts.errors import warn
from uccuts.report import wording


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "export",
        run,
        "write the model as an LP or MPS file for another solver",
        "example --output model.lp",
        "ostrowski-01 --formulation F1 --output model.mps",
    )
    flags.add(parser, "instance")
    parser.add_argument("--output", metavar="FILE", required=True, help="a name that ends in .lp or .mps")
    flags.add(
        parser,
        "--formulation",
        "--cuts",
        "--periods",
        "--tangents",
        "--after",
        "--response-times",
        "--json",
        "--quiet",
    )


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import files

    options = flags.options(args)
    files.check_output(args.output, (".lp", ".mps"), *args.sources, args.after)
    instance = files.read_instance(args)
    from uccuts.search import export

    size = export(instance, options, args.output)
    if options.cuts not in (None, "none"):
        warn(f"--cuts {options.cuts} has no effect: the file holds the model without the cuts of a search")
    if args.json:
        streams.show_json(size)
    elif not args.quiet:
        streams.tell(f"wrote {args.output}: {wording.model_size(size)}")
    return Exit.OK
