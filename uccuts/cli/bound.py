"""`ucsolve bound`."""

import argparse
import dataclasses
from typing import TYPE_CHECKING, Any

from uccuts.cli import flags, status
from uccuts.report import wording

if TYPE_CHECKING:
    from uccuts.cli.running import Run


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "bound",
        run,
        "compute the LP bound, once no cut is violated",
        "ostrowski-01 --formulation F1",
        "ostrowski-01 --formulation F1-X --json",
        "ostrowski-01 --formulation F1 --families hull",
    )
    flags.add(parser, "instance", "--formulation", "--solver", "--cuts", "--families", "--separator")
    flags.add(parser, "--time-limit", "--threads", "--seed")
    flags.add(
        parser, "--periods", "--tangents", "--after", "--response-times", "--json", "--quiet", "--verbose"
    )
    parser.add_argument("--output", metavar="FILE", help="write the bound as .json")


def run(args: argparse.Namespace) -> int:
    from uccuts.cli.running import running

    with running(args, (".json",)) as job:
        found = _bound(job)
        job.present(found.get("notes", ()), _facts(found), lambda: found)
        if job.output is not None:
            from uccuts.formats import jsontext, output

            output.write_text(job.output, jsontext.dumps(found))
        return status.of_search(found["status"], found["bound"] is not None)


def _bound(job: "Run") -> dict[str, Any]:
    from uccuts.cli import display, files
    from uccuts.cli.running import CutShort

    with display.solve_progress(job.args.quiet, plain=job.options.verbose) as report:
        try:
            instance = job.step(
                lambda: files.read_instance(job.args), lambda: report(display.Moment("reading", job.seconds))
            )
            from uccuts.jit import compiling
            from uccuts.search import lp_bound

            options = job.options
            if options.time_limit is not None:
                options = dataclasses.replace(options, time_limit=max(0.0, options.time_limit - job.seconds))
            found = job.step(
                lambda: lp_bound(instance, options, stop=job.stop),
                lambda: report(display.Moment("compiling" if compiling() else "solving the LP", job.seconds)),
            )
        except CutShort:
            return {"status": job.cause_of_stop, "bound": None, "seconds": job.seconds}
    return dataclasses.asdict(found) | {"seconds": job.seconds}


def _facts(found: dict[str, Any]) -> list[wording.Fact]:
    facts = [("Status", found["status"].replace("_", " "))]
    if found["bound"] is not None:
        facts.append(("LP bound", wording.money(found["bound"])))
    if "solver" in found:
        facts += [
            ("Solver", f"{found['solver']}, formulation {wording.formulation(found['formulation'])}"),
            ("Model", wording.model_size(found)),
            ("Cuts", wording.cuts(found["user_cuts"], found["cuts"])),
        ]
    return [*facts, ("Time", wording.duration(found["seconds"]))]
