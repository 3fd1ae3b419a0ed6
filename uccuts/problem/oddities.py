"""Data that is valid but seldom meant."""

from uccuts.components.registry import components
from uccuts.errors import warn
from uccuts.problem.graph import splitting
from uccuts.problem.instance import Instance
from uccuts.problem.scenario import realised


def warn_of_oddities(instance: Instance, source: object = None) -> None:
    """Once for each kind. `source` names the file."""
    found: dict[str, list[str]] = {}
    for component in components(instance):
        for kind, message in component.oddities():
            found.setdefault(kind, []).append(message)
    usual = {message for messages in found.values() for message in messages}
    for scenario in instance.scenarios:
        if scenario.units or scenario.links:  # the other parts' series have no oddities
            for component in components(realised(instance, scenario)):
                for kind, message in component.oddities():
                    if message not in usual:
                        found.setdefault(kind, []).append(f"scenario {scenario.name!r}: {message}")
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
