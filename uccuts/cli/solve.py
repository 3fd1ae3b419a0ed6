"""`ucsolve solve`."""

import argparse
from functools import partial
from typing import TYPE_CHECKING

from uccuts.cli import flags, status

if TYPE_CHECKING:
    from uccuts.cli.running import Run
    from uccuts.problem import Instance, Result


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "solve",
        run,
        "find a schedule, its cost and a proven bound",
        "example",
        "fleet.xlsx --time-limit 60 --output schedule.xlsx",
        "tuesday.json --after monday-result.json --output tuesday-result.json",
        "what-happened.json --commitment plan.json",
        "ostrowski-01 --formulation F1-X --solver scip --time-limit 60",
    )
    flags.add(parser, "instance")
    output = parser.add_argument_group("output")
    output.add_argument("--output", metavar="FILE", help="write the result as .json, .json.gz, .csv or .xlsx")
    flags.add(output, "--json", "--prices", "--no-prices", "--quiet", "--verbose")
    flags.add(parser.add_argument_group("limits"), "--time-limit", "--gap", "--threads")
    problem = parser.add_argument_group("earlier results")
    flags.add(problem, "--periods", "--after", "--response-times")
    problem.add_argument("--start", metavar="RESULT", help="start the search from this result's schedule")
    problem.add_argument(
        "--commitment",
        metavar="RESULT",
        help="keep this result's commitment, but for fast starters, and find what it costs here",
    )
    method = parser.add_argument_group("method")
    flags.add(method, "--formulation", "--solver", "--cuts", "--families", "--separator")
    flags.add(method, "--seed", "--tangents", "--traditional", "--bare")


def run(args: argparse.Namespace) -> int:
    from uccuts import formats
    from uccuts.cli.running import running

    with running(args, formats.RESULT_EXTENSIONS) as job:
        result = _solve(job)
        job.deliver(result, saving=not _would_lose_start(job, result))
        ending = "interrupted" if job.stop.is_set() else result.status
        return status.of_search(ending, result.objective is not None)


def _solve(job: "Run") -> "Result":
    from uccuts.cli import display
    from uccuts.cli.running import CutShort

    with display.solve_progress(job.args.quiet, plain=job.options.verbose) as report:
        try:
            instance, start, commitment = job.step(
                lambda: _read(job.args), lambda: report(display.Moment("reading", job.seconds))
            )
        except CutShort:
            from uccuts.problem import Result

            return Result(status=job.cause_of_stop, seconds=job.seconds, reason="stopped while reading")
        from uccuts import search

        run = search.run if commitment is None else partial(search.run_committed, commitment=commitment)
        return run(instance, job.options, start=start, progress=report, stop=job.stop, began=job.args.began)


def _read(args: argparse.Namespace) -> "tuple[Instance, Result | None, Result | None]":
    from uccuts.cli import files
    from uccuts.formats import read_result

    instance = files.read_instance(args)
    start, commitment = (
        None if path is None else read_result(path) for path in (args.start, args.commitment)
    )
    return instance, start, commitment


def _would_lose_start(job: "Run", result: "Result") -> bool:
    """`--start` and `--output` may name one file, but then only a schedule may replace it."""
    from uccuts.cli import files

    return result.objective is None and files.is_same_file(job.output or "", job.args.start or "")
