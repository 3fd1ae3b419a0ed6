"""The buses, lines and contingencies of a UnitCommitment.jl file."""

from collections.abc import Collection
from functools import partial

from uccuts.errors import InputError
from uccuts.formats.entries import Entry, one_of
from uccuts.formats.ucjl.unsupported import ADDED_IN_05
from uccuts.problem import Line
from uccuts.records import fields
from uccuts.records.fields import Values

Demand = dict[str, tuple[float, ...]]


def penalty(entry: Entry, key: str, default: float) -> Values:
    values = entry.series(key, default)
    if fields.first_above(0.0, values):
        raise InputError(f"{key}: a negative penalty, for a hard limit, is not supported: {ADDED_IN_05}")
    return values


def read_demand(top: Entry) -> Demand:
    def load(name: str, entry: Entry) -> tuple[str, tuple[float, ...]]:
        values = entry.series("Load (MW)")
        if fields.first_above(0.0, values):
            entry.notes.add(
                "a negative Load (MW), which UnitCommitment.jl finds infeasible, is a fixed injection",
                repr(name),
            )
        return name, values if isinstance(values, tuple) else (values,) * top.periods

    if not (demand := dict(top.parts("Buses", load))):
        raise InputError("'Buses' is empty")
    return demand


def read_lines(top: Entry, buses: Demand) -> list[Line]:
    names = top.names("Transmission lines")
    outages = dict(top.parts("Contingencies", partial(_outage, names), None))
    return top.parts("Transmission lines", partial(_line, buses, outages), None)


def _outage(lines: Collection[str], name: str, entry: Entry) -> tuple[str, str]:
    """The line that fails, and the name of its contingency."""
    entry.refuse(("Affected generators", "Affected units"), "generator contingencies are not modelled")
    affected = entry.items("Affected lines", partial(one_of, lines, "line"), [])
    if not affected:
        raise InputError("'Affected lines' names no line")
    if len(set(affected)) > 1:
        raise InputError("'Affected lines' names several lines, but only single-line outages are modelled")
    return affected[0], name


def _line(buses: Demand, outages: Collection[str], name: str, entry: Entry) -> Line:
    entry.ignore("Reactance (ohms)")  # flows follow the susceptance in every version
    if not (susceptance := entry.number("Susceptance (S)")):
        raise InputError("Susceptance (S) is 0, so the line carries nothing: leave it out")
    return Line(
        name=name,
        from_bus=entry.get("Source bus", partial(one_of, buses, "bus")),
        to_bus=entry.get("Target bus", partial(one_of, buses, "bus")),
        reactance=1 / susceptance,
        limit=entry.amounts("Normal flow limit (MW)", None),
        emergency_limit=entry.amounts("Emergency flow limit (MW)", None),
        penalty=penalty(entry, "Flow limit penalty ($/MW)", 5000.0),
        contingency=name in outages,
    )
