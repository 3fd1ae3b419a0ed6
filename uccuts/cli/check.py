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
        "forecast.json lived.json --actual happened.json",
    )
    flags.add(parser, "instance")
    parser.add_argument("result", metavar="RESULT", help="a result in JSON")
    flags.add(
        parser, "--periods", "--after", "--actual", "--response-times", "--tangents", "--json", "--quiet"
    )


def run(args: argparse.Namespace) -> int:
    from uccuts.cli import display, files
    from uccuts.formats import read_result
    from uccuts.report import summary
    from uccuts.verify import check

    (instance, actual), result = files.read_with_actual(args), read_result(args.result)
    with located(args.result):
        instance = _as_simulated(actual or instance, result, args.quiet)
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


def _as_simulated(instance: "Instance", result: "Result", quiet: bool) -> "Instance":
    """With the breakdowns that the result's seed draws, if it is that of a simulation with outages."""
    from uccuts.problem.actual import as_lived, with_breakdowns

    seed, instance = result.options.get("seed"), as_lived(instance, result)
    if result.options.get("outages") is not True or not isinstance(seed, int):
        return instance
    if not quiet:
        streams.tell(
            f"note: the result was simulated with --outages, so those of seed {seed} are drawn again"
        )
    return with_breakdowns(instance, seed)


def _note_another_instance(instance: "Instance", result: "Result") -> None:
    if result.instance is None:
        return
    if result.instance.tangents != instance.tangents:
        streams.tell(f"note: the result was solved with --tangents {result.instance.tangents}")
    elif result.instance.model_dump(exclude={"name"}) != instance.model_dump(exclude={"name"}):
        flag = "--actual" if result.options.get("actual") else "--after"
        streams.tell(
            f"note: the result records another instance; if it was solved with {flag}, give that too"
        )
