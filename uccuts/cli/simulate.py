"""`ucsolve simulate`."""

import argparse
from typing import TYPE_CHECKING

from uccuts.cli import flags, status, streams

if TYPE_CHECKING:
    from uccuts.cli.running import Run
    from uccuts.problem import Result
    from uccuts.simulation import Journal


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "simulate",
        run,
        "solve a long horizon window by window, and bound what that costs",
        "example --step 2 --lookahead 2",
        "RTS-GMLC/RTS_Data --step 24 --lookahead 24 --gap 0.01 --output year.json",
        "forecast.json --actual happened.json --outages --seed 7 --output lived.json",
    )
    flags.add(parser, "instance")
    output = parser.add_argument_group("output")
    output.add_argument(
        "--output",
        metavar="FILE",
        help="write the result as .json, .json.gz, .csv or .xlsx. Until then, finished windows stay in "
        "FILE.windows, and the same command goes on from there",
    )
    flags.add(output, "--json", "--prices", "--no-prices", "--quiet", "--verbose")
    flags.add(
        parser.add_argument_group("periods"),
        "--step",
        "--lookahead",
        "--periods",
        "--after",
        "--response-times",
    )
    flags.add(parser.add_argument_group("plan, then live through it"), "--actual", "--outages")
    each = parser.add_argument_group("each window")
    each.add_argument("--time-limit", type=float, metavar="SECONDS", help="wall time for one window")
    flags.add(each, "--gap", "--threads", "--solver", "--seed", "--tangents")


def run(args: argparse.Namespace) -> int:
    from uccuts import formats
    from uccuts.cli.running import running
    from uccuts.formats.output import is_stream
    from uccuts.simulation import Journal

    with running(args, formats.RESULT_EXTENSIONS) as job:
        with Journal(
            None if job.output is None or is_stream(job.output) else f"{job.output}.windows"
        ) as journal:
            result = _simulate(job, journal)
            job.deliver(result, saving=result.objective is not None or bool(result.costs))
            if result.objective is not None:
                journal.discard()
            elif journal.folder and journal.windows:
                streams.tell(streams.printable(f"note: the finished windows are kept in {journal.folder}"))
        return status.of_search(result.status, result.objective is not None)


def _simulate(job: "Run", journal: "Journal") -> "Result":
    from uccuts.cli import display, files
    from uccuts.cli.running import CutShort
    from uccuts.problem import Result
    from uccuts.simulation import roll

    args, rolling = job.args, flags.rolling(job.args)
    with display.solve_progress(args.quiet, plain=job.options.verbose) as report:
        try:
            instance, actual = job.step(
                lambda: files.read_with_actual(args),
                lambda: report(display.Moment("reading", job.seconds)),
                timed=False,
            )
        except CutShort:
            return Result(status="interrupted", seconds=job.seconds, reason="stopped while reading")
    with display.simulation_progress(instance, args.quiet, plain=job.options.verbose) as progress:
        return roll(
            instance,
            job.options,
            rolling,
            journal,
            actual=actual,
            outages=args.outages,
            progress=progress,
            stop=job.stop,
            began=args.began,
        )
