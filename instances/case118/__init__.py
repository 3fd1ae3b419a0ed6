"""Stand-ins for the paper's 118-bus instances, whose loads and several unit data were never published.

The lines, bus loads and generator sites are the IEEE 118-bus case as PYPOWER distributes it (NOTICE.txt).
The units are the types of the paper's Table 1, and the profile is its Table 3.

Each instance is feasible by construction. Keep every unit on, at the same fraction of its maximum: the
range of peaks keeps that fraction above every minimum and leaves room for the reserve, the profile moves
more slowly than any ramp, and the line limits are set to carry these flows.
"""

import csv
import math
from functools import cache
from importlib.resources import files
from itertools import cycle

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.instances import ostrowski
from uccuts.instances.case118.study import HIGHEST_PEAK, System, flows
from uccuts.problem import Instance, Line

# A site of at least this size in MW takes these types in turn, in the order of the buses.
_TYPES_BY_SIZE = {250: (1, 2), 140: (5,), 101: (3, 4), 1: (3, 4, 5, 6, 7, 8)}
_LOWEST_PEAK = 0.6
_LEAST_LIMIT = 100
_LIMIT_STEP = 25


def build(number: int) -> Instance:
    return stand_in().instance(number)


@cache
def stand_in() -> System:
    buses = _table("buses.csv")
    loads = {row["bus"]: float(row["load"]) for row in buses}
    units = _units({row["bus"]: float(row["generator_size"]) for row in buses})
    return System(
        name="case118",
        description="Stand-in for the paper's 118-bus study, not its data",
        units=units,
        lines=_lines(units, loads),
        loads=loads,
        profile=ostrowski.LOAD_PERCENT,
        peaks=(_LOWEST_PEAK, HIGHEST_PEAK),
    )


def _units(sizes: dict[str, float]) -> tuple[Unit, ...]:
    turns = {least: cycle(types) for least, types in _TYPES_BY_SIZE.items()}
    units = []
    for bus, size in sizes.items():
        if size:
            kind = next(turns[max(least for least in turns if least <= size)])
            units.append(Unit(name=f"bus{bus}-type{kind}", bus=bus, **ostrowski.TYPES[kind - 1]))
    return tuple(units)


def _lines(units: tuple[Unit, ...], loads: dict[str, float]) -> tuple[Line, ...]:
    """A line's limit is its flow with every unit at its maximum, rounded up."""
    lines = [
        Line(name=f"L{number}", from_bus=row["from"], to_bus=row["to"], reactance=float(row["reactance"]))
        for number, row in enumerate(_table("lines.csv"), 1)
    ]
    maxima = {unit.bus: unit.max_output for unit in units}
    supply, demand = np.array([maxima.get(bus, 0) for bus in loads]), np.array([*loads.values()])
    full = np.abs(flows(lines, [*loads], supply - demand * supply.sum() / demand.sum()))
    return tuple(
        line.replace(limit=max(_LEAST_LIMIT, _LIMIT_STEP * math.ceil(flow / _LIMIT_STEP)))
        for line, flow in zip(lines, full.round(6), strict=True)
    )


def _table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(files(__name__).joinpath(name).read_text("utf-8").splitlines()))
