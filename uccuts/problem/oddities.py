"""Data that is valid but seldom meant."""

from collections.abc import Iterator

import numpy as np

from uccuts.errors import warn
from uccuts.problem.graph import splitting
from uccuts.problem.instance import Instance
from uccuts.problem.unit import ramps_of


def warn_of_oddities(instance: Instance, source: object = None) -> None:
    """Once for each kind. `source` names the file."""
    found: dict[str, list[str]] = {}
    for kind, message in _oddities(instance):
        found.setdefault(kind, []).append(message)
    for message in (*map(_first_of, found.values()), *left_out(instance)):
        warn(f"{source}: {message}" if source else message)


def left_out(instance: Instance) -> list[str]:
    """What a solve does not take into account."""
    lines = [instance.lines[index] for index in splitting(instance.lines)]
    messages = [
        f"the outage of line {line.name!r} is left out: it splits the network, "
        f"as no other path of lines joins {line.from_bus!r} and {line.to_bus!r}"
        for line in lines
    ]
    return [_first_of(messages)] if messages else []


def _first_of(messages: list[str]) -> str:
    return messages[0] + (f" (and {len(messages) - 1:,} more like it)" if len(messages) > 1 else "")


def _oddities(instance: Instance) -> Iterator[tuple[str, str]]:
    for unit in instance.units:
        _, _, start, stop = ramps_of(unit)
        least = min(unit.min_output) if isinstance(unit.min_output, tuple) else unit.min_output
        drawn = -np.max(unit.max_output) if least < 0 and instance.rules != "pypsa" else 0
        if min(start, stop) < (needed := max(least, drawn)):
            verb, field, limit = (
                ("start", "startup_ramp", start) if start < needed else ("stop", "shutdown_ramp", stop)
            )
            what = f"min_output {least:g}" if least > drawn else f"the {drawn:g} that it takes at least"
            yield verb, f"unit {unit.name!r} can never {verb}: {field} {limit:g} is below {what}"
        if isinstance(unit.max_output, tuple) and np.greater(unit.min_output, unit.max_output).all():
            yield "out", f"unit {unit.name!r} can never run: max_output is always below min_output"
    for store in instance.storage:
        if store.cyclic and store.initial_level:
            yield (
                "cyclic",
                f"storage {store.name!r}: initial_level has no effect with cyclic",
            )
    for link in instance.links:
        if np.any(np.less(link.min_flow, 0) & np.less(link.efficiency, 1)):
            yield (
                "gain",
                (
                    f"link {link.name!r} makes power when its flow is negative, "
                    "as its efficiency is below 1: "
                    "give a cable with losses a link for each direction"
                ),
            )
        if np.max(link.efficiency) > 10:
            yield "percent", f"link {link.name!r}: efficiency is above 10: it is a factor, not a percentage"
