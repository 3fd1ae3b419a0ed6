"""Data that is valid but seldom meant."""

from uccuts.errors import warn
from uccuts.problem.instance import Instance
from uccuts.problem.unit import ramps_of


def warn_of_oddities(instance: Instance, source: object = None) -> None:
    """Warn of data that is valid but seldom meant, once for each kind. `source` names the file."""
    found: dict[str, list[str]] = {"start": [], "stop": []}
    for unit in instance.units:
        _, _, start, stop = ramps_of(unit)
        least = min(unit.min_output) if isinstance(unit.min_output, tuple) else unit.min_output
        if min(start, stop) < least:
            verb, field, limit = (
                ("start", "startup_ramp", start) if start < least else ("stop", "shutdown_ramp", stop)
            )
            found[verb].append(
                f"unit {unit.name!r} can never {verb}: {field} {limit:g} is below min_output {least:g}"
            )
    for first, *others in filter(None, found.values()):
        more = f" (and {len(others):,} more like it)" if others else ""
        warn(f"{source}: {first}{more}" if source else first + more)
