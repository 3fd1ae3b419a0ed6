"""A case as an instance of one period. The columns are those of the MATPOWER User's Manual, appendix B."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from uccuts.errors import InputError, located
from uccuts.formats.matpower.syntax import Matrix, assignments
from uccuts.formats.matpower.tangents import tangents_for
from uccuts.formats.notes import Notes
from uccuts.formats.tables.doubts import slip_for
from uccuts.problem import Instance

Fields = dict[str, Any]
ISOLATED, PIECEWISE, POLYNOMIAL = 4, 1, 2
_READ = {"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost", "gen_name"}
_LABELS = {"areas", "bus_name", "gentype", "genfuel", "branch_name"}
_EXTENSIONS = {
    "A",
    "l",
    "u",
    "N",
    "Cw",
    "H",
    "fparm",
    "reserves",
    "if",
    "softlims",
}  # they change the problem


def read(text: str, notes: Notes) -> Instance:
    case = assignments(text, notes)
    for field in sorted(case.keys() - _READ - _LABELS):
        if field.partition(".")[0] in _EXTENSIONS:
            raise InputError(f"{field}: MATPOWER's extensions are not read: give such limits as constraints")
        if meant := slip_for(field, _READ - case.keys() - {"gen_name", "version"}):
            raise InputError(
                f"{field} is not a field of a case: if it is {meant}, name it so, or else delete it"
            )
        notes.add("fields that MATPOWER's DC model does not use are left out", field)
    if case.get("version") not in (None, [["2"]], [[2.0]]):
        raise InputError("version: only version 2 of the case format is read")
    base, demand, isolated = _numbers(case, "baseMVA", 1)[0][0], {}, set()
    if not base > 0:
        raise InputError(f"baseMVA: expected a number above 0, found {base:g}")
    for number, (bus, kind, load, _, shunt, *_) in enumerate(_numbers(case, "bus", 13), 1):
        if _name(bus) in demand or _name(bus) in isolated:
            raise InputError(f"bus row {number}: the number {_name(bus)} is repeated")
        if kind == ISOLATED:
            isolated.add(_name(bus))
            notes.add("isolated buses are left out with all that they hold, as in MATPOWER", _name(bus))
        else:
            demand[_name(bus)] = [load + shunt]

    def working(
        field: str, width: int, ends: int, status: int
    ) -> Iterator[tuple[int, list[str], list[float]]]:
        for number, row in enumerate(_numbers(case, field, width) if case.get(field) or ends == 1 else (), 1):
            buses = list(map(_name, row[:ends]))
            for bus in (bus for bus in buses if bus not in demand and bus not in isolated):
                raise InputError(f"{field} row {number}: there is no bus {bus}")
            if row[status] > 0 and isolated.isdisjoint(buses):
                yield number, buses, row

    generators = list(working("gen", 10, 1, 7))
    _bound_outputs([row for _, _, row in generators], demand, case)
    names, costs, units = _generator_names(case), _costs(case, "gencost", "gen"), []
    for number, (bus,), row in generators:
        with located(f"gencost row {number}"):
            limits = {"name": names[number - 1], "bus": bus, "min_output": row[9], "max_output": row[8]}
            units.append(limits | _cost(costs[number - 1], row[9], row[8]))
    lines, links, constraints = [], [], []
    for number, ends, row in working("branch", 11, 2, 10):
        line, angles = _branch(f"branch {number}", ends, row, base)
        lines.append(line)
        constraints += angles
    tariffs = _costs(case, "dclinecost", "dcline") if case.get("dclinecost") else None
    for number, ends, row in working("dcline", 17, 2, 2):
        with located(f"dclinecost row {number}"):
            cost = _cost(tariffs[number - 1], row[9], row[10]) if tariffs else {}
            if any(value for field, value in cost.items() if field != "linear_cost"):
                raise InputError("only a cost for each MW is modelled")
        flow = {
            "min_flow": row[9],
            "max_flow": row[10],
            "efficiency": 1 - row[16],
            "linear_cost": cost.get("linear_cost", 0),
        }
        links.append({"name": f"dcline {number}", "from": ends[0], "to": ends[1]} | flow)
        demand[ends[1]][0] += row[15]  # the constant loss
    instance = Instance(demand=demand, units=units, lines=lines, links=links, constraints=constraints)
    return (
        instance.replace(tangents=count)
        if (count := tangents_for(instance)) != instance.tangents
        else instance
    )


def _bound_outputs(
    generators: list[list[float]], demand: dict[str, list[float]], case: dict[str, Matrix]
) -> None:
    """An infinite PMAX or PMIN becomes twice what all else could take or give, which never binds."""
    cables = _numbers(case, "dcline", 17) if case.get("dcline") else []
    lost = sum(abs(row[15]) + (row[16] and abs(row[16]) * max(-row[9], row[10])) for row in cables)
    fixed = sum(abs(load) for (load,) in demand.values()) + lost
    taken, given = (fixed + sum(max(0, sign * row[k]) for row in generators) for sign, k in ((-1, 9), (1, 8)))
    for row in generators:
        if (row[8] == math.inf and taken == math.inf) or (row[9] == -math.inf and given == math.inf):
            raise InputError("gen: one generator may give without limit, and one take: give a PMAX or a PMIN")
        row[8] = max(row[9], 2 * taken + 1) if row[8] == math.inf else row[8]
        row[9] = min(row[8], -2 * given - 1) if row[9] == -math.inf else row[9]


def _name(number: float) -> str:
    return f"{number:.15g}"


def _numbers(case: dict[str, Matrix], field: str, width: int) -> Any:
    if not (rows := case.get(field)):
        raise InputError(f"{field} is missing or empty")
    if len(rows[0]) < width:
        raise InputError(f"{field}: expected at least {width} columns, found {len(rows[0])}")
    for number, row in enumerate(rows, 1):
        if any(isinstance(cell, str) or math.isnan(cell) for cell in row):
            raise InputError(f"{field} row {number}: expected only numbers")
    return rows


def _generator_names(case: dict[str, Matrix]) -> list[str]:
    names, count = [str(row[0]).strip() for row in case.get("gen_name", [])], len(case["gen"])
    return names if len(set(names) - {""}) == len(names) == count else [f"gen {k + 1}" for k in range(count)]


def _costs(case: dict[str, Matrix], field: str, owner: str) -> Any:
    """A second block of rows prices reactive power."""
    rows, count = _numbers(case, field, 4), len(case.get(owner, ()))
    if len(rows) not in (count, 2 * count):
        raise InputError(f"{field} has {len(rows)} rows, but {owner} has {count}")
    return rows


def _cost(row: list[float], least: float, most: float) -> Fields:
    model, start, stop, count, *values = row
    needed = count * (2 if model == PIECEWISE else 1)
    if model not in (PIECEWISE, POLYNOMIAL):
        raise InputError(f"the model is {model:g}: expected 1 (piecewise linear) or 2 (polynomial)")
    if not 0 <= needed <= len(values) or not count.is_integer():
        raise InputError(f"n is {count:g}, but {len(values)} values follow")
    values, events = values[: int(needed)], {"startup_cost": start, "shutdown_cost": stop}
    if model == POLYNOMIAL:
        *higher, quadratic, linear, fixed = [0.0, 0.0, 0.0, *values]
        if any(higher):
            raise InputError("a polynomial above degree 2 is not modelled: give it as piecewise linear")
        return events | {"quadratic_cost": quadratic, "linear_cost": linear, "fixed_cost": fixed}
    mw, cost = values[::2], values[1::2]
    if count < 2 or (np.diff(mw) <= 0).any():
        raise InputError("a piecewise linear cost needs two or more points, with rising outputs")
    for end, inner, limit in ((0, 1, min(least, mw[0])), (-1, -2, max(most, mw[-1]))):  # the end pieces go on
        cost[end] += (limit - mw[end]) * (cost[inner] - cost[end]) / (mw[inner] - mw[end])
        mw[end] = limit
    return events | {"cost_curve": [{"mw": x, "cost": y} for x, y in zip(mw, cost, strict=True)]}


def _branch(name: str, ends: list[str], row: list[float], base: float) -> tuple[Fields, list[Fields]]:
    """The line, and a constraint if its angles may differ by less one way than the other."""
    reactance, shift, limit = row[3] * (row[8] or 1) / base, math.radians(row[9]), row[5] or math.inf
    low, high = row[11:13] if len(row) >= 13 and any(row[11:13]) else (-360, 360)
    angles = [math.radians(a) if abs(a) < 360 else a * math.inf for a in (low, high)]
    least, most = sorted((a - shift) / reactance for a in angles) if reactance else (-math.inf, math.inf)
    limit = min(limit, max(-least, most))
    line = {"name": name, "from": ends[0], "to": ends[1], "reactance": reactance, "phase_shift": shift}
    sides = {
        side: flow
        for side, flow, tighter in (("min", least, least > -limit), ("max", most, most < limit))
        if tighter
    }
    rows = [{"name": f"{name} angles", "terms": [{"line": name, "flow": 1}]} | sides] if sides else []
    return line | {"limit": limit if limit < math.inf else None}, rows
