"""`ucsolve list`."""

import argparse

from uccuts.cli import flags, streams
from uccuts.cli.status import Exit

ROW = "{name:<14}{units:>5}{periods:>9}{lines:>7}  {description}"


def add_parser(commands: flags.Commands) -> None:
    flags.add(flags.command(commands, "list", run, "list the built-in instances", "", "--json"), "--json")


def run(args: argparse.Namespace) -> int:
    from uccuts.instances import BUILT_IN

    rows = []
    for name, build in BUILT_IN.items():
        instance = build()
        size = {"units": len(instance.unit_names), "periods": instance.periods, "lines": len(instance.lines)}
        rows.append({"name": name, **size, "description": instance.description or ""})
    if args.json:
        streams.show_json(rows)
    else:
        header: dict[str, object] = {column: column for column in rows[0]}
        streams.show("\n".join(ROW.format_map(row) for row in [header, *rows]))
    return Exit.OK
