"""A user's copy of IIT's 118-bus tables, as a system for the paper's third experiment."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import networkx
import numpy as np
from scipy.optimize import linprog

from uccuts.components.thermal.record import Unit
from uccuts.errors import InputError, located
from uccuts.formats.notes import Notes
from uccuts.formats.source import decode, load
from uccuts.instances.case118.study import DEMAND_SETTINGS, HIGHEST_PEAK, PAPER_PEAKS, System, capacity, flows
from uccuts.problem import Line
from uccuts.records import fields

Part = TypeVar("Part")
Cells = dict[str, str]

_UNIT_NUMBERS = (
    *("min_output", "max_output", "min_up", "min_down", "ramp"),
    *("startup_cost", "fixed_cost", "linear_cost", "quadratic_cost"),
)
_UNUSED = "initial_status"  # the experiments have no initial conditions


def read_system(folder: Path) -> System:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    units = _read(folder / "generators.csv", ("name", "bus", *_UNIT_NUMBERS), _unit)
    lines = _read(folder / "lines.csv", ("name", "from", "to", "reactance", "limit"), _line)
    loads = _read_amounts(folder / "bus_loads.csv", "bus", "load")
    profile = _read_amounts(folder / "hourly_load.csv", "period", "percent")
    if list(profile) != [str(period + 1) for period in range(len(profile))]:
        raise InputError(f"{folder / 'hourly_load.csv'}: the periods must be 1, 2, 3 and so on, in order")
    with located(folder):
        highest = min(HIGHEST_PEAK, _servable(units, lines, loads) / DEMAND_SETTINGS["high"])
        if highest < PAPER_PEAKS[0] + 0.001:
            raise InputError(
                f"the lines allow a peak of {highest:.0%} of capacity, and the study begins at 50%"
            )
        system = System(
            name="system",
            description="The paper's 118-bus study on a user's tables",
            units=units,
            lines=lines,
            loads=loads,
            profile=list(profile.values()),
            peaks=(PAPER_PEAKS[0], highest),
        )
        system.instance(1)  # checks the tables against each other
    return system


def _servable(units: Sequence[Unit], lines: Sequence[Line], loads: dict[str, float]) -> float:
    """The highest load that the lines can carry, as a fraction of capacity."""
    graph = networkx.Graph([(line.from_bus, line.to_bus) for line in lines])
    buses = list(graph)
    reached = networkx.node_connected_component(graph, buses[0])
    for bus in (*buses, *loads, *(unit.bus for unit in units)):
        if bus not in reached:
            raise InputError(f"no lines join bus {bus!r} to bus {buses[0]!r}")
    # The columns are each unit's output, and then the whole load.
    shares = np.array([loads.get(bus, 0) for bus in buses]) / sum(loads.values())
    injections = np.column_stack([*(np.array(buses) == unit.bus for unit in units), -shares])
    factors, limits = flows(lines, buses, injections), [line.limit for line in lines]
    best = linprog(
        c=[0] * len(units) + [-1],
        A_ub=np.vstack([factors, -factors]),
        b_ub=limits * 2,
        A_eq=injections.sum(axis=0, keepdims=True),
        b_eq=[0],
        bounds=[*((0, unit.max_output) for unit in units), (0, None)],
    )
    return float(best.x[-1] / (capacity(units) or 1))


def _unit(cells: Cells) -> Unit:
    numbers: dict[str, Any] = {column: _number(cells, column) for column in _UNIT_NUMBERS}
    # The tables give no start-up ramp; this one lies between min_output and min_output + ramp, as assumed.
    startup_ramp = numbers["min_output"] + numbers["ramp"] / 10
    return Unit(name=cells["name"], bus=cells["bus"], startup_ramp=startup_ramp, **numbers)


def _line(cells: Cells) -> Line:
    numbers: dict[str, Any] = {column: _number(cells, column) for column in ("reactance", "limit")}
    return Line(name=cells["name"], from_bus=cells["from"], to_bus=cells["to"], **numbers)


def _number(cells: Cells, column: str, least: float = -np.inf) -> float:
    try:
        value: float | str = float(cells[column])
    except ValueError:
        value = cells[column]
    try:
        return fields.number(value, least)
    except ValueError as error:
        raise InputError(f"{column}: {error}") from None


def _read_amounts(path: Path, key: str, column: str) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for name, amount in _read(path, (key, column), lambda cells: (cells[key], _number(cells, column, 0))):
        if name in amounts:
            raise InputError(f"{path}: {key} {name!r} is repeated")
        amounts[name] = amount
    if not any(amounts.values()):
        raise InputError(f"{path}: every {column} is 0")
    return amounts


def _read(path: Path, columns: Sequence[str], make: Callable[[Cells], Part]) -> tuple[Part, ...]:
    notes, parts = Notes(), []
    with located(path):
        try:
            table = list(csv.reader(io.StringIO(decode(load(path), notes), newline="")))
        except csv.Error as error:
            raise InputError(f"it is not a CSV table: {error}") from None
        header, *rows = [[cell.strip() for cell in row] for row in table or [[]]]
        if sorted(column for column in header if column != _UNUSED) != sorted(columns):
            raise InputError(
                f"expected the columns {', '.join(columns)}; found {', '.join(header) or 'none'}"
            )
        for number, row in enumerate(rows, 2):
            if any(row):
                with located(f"row {number}"):
                    if len(row) != len(header):
                        raise InputError(f"expected {len(header)} cells, found {len(row)}")
                    parts.append(make(dict(zip(header, row, strict=True))))
        if not parts:
            raise InputError("it has no rows")
    notes.warn(path)
    return tuple(parts)
