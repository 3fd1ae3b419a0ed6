"""`ucsolve check`."""

import argparse
import sys
from typing import TYPE_CHECKING

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit
from uccuts.errors import located

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "check",
        run,
        "verify a result's schedule and cost against an instance",
        "fleet.xlsx result.json",
        "tuesday.json tuesday-result.json --after monday-result.json",
    )
    flags.add(parser, "instance")
    parser.add_argument("result", metavar="RESULT", help="a result in JSON")
    flags.add(parser, "--periods", "--after", "--response-times", "--tangents", "--json", "--quiet")


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import display, files
    from uccuts.formats import read_result
    from uccuts.report import summary
    from uccuts.verify import check

    instance, result = files.read_instance(args), read_result(args.result)
    with located(args.result):
        verdict = check(instance, result)
    if args.json:
        streams.show_json(
            {"ok": verdict.ok, "cost": verdict.cost, "costs": verdict.costs, "violations": verdict.violations}
        )
    elif verdict.ok:
        everywhere = " in every scenario" if instance.scenarios else ""
        facts = [
            ("Status", f"valid: the schedule keeps every rule{everywhere}"),
            *summary.costs(verdict.cost, verdict.costs, bool(instance.scenarios)),
        ]
        streams.show(display.fact_table(facts, sys.stdout))
    else:
        streams.show("\n  ".join(["Not valid:", *map(streams.printable, verdict.violations)]))
    if not verdict.ok and not args.quiet:
        _note_another_instance(instance, result)
    return Exit.OK if verdict.ok else Exit.FAILED


def _note_another_instance(instance: "Instance", result: "Result") -> None:
    if result.instance is None:
        return
    if result.instance.tangents != instance.tangents:
        streams.tell(f"note: the result was solved with --tangents {result.instance.tangents}")
    elif result.instance.model_dump(exclude={"name"}) != instance.model_dump(exclude={"name"}):
        streams.tell(
            "note: the result records another instance; if it was solved with --after, give that too"
        )
