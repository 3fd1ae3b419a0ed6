"""`check_separator`: a hunt for a valid schedule that one of a separator's cuts removes.

Each seeded unit has limits that are multiples of one step. Its rules bound outputs and their differences,
so every vertex of its feasible set lies on that grid. Listing all schedules on the grid therefore decides
exactly whether a cut is valid for that unit. The list is made here from the rules alone, without any model.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.record import Unit
from uccuts.errors import warn
from uccuts.linear import Floats
from uccuts.options import listed_separators
from uccuts.problem import Instance
from uccuts.separation.own import OwnFunction, as_seen
from uccuts.verify import Verdict

UNITS, POINTS, SHOWN = 120, 30, 3
_FIELDS = (
    "min_output",
    "max_output",
    "ramp_up",
    "ramp_down",
    "startup_ramp",
    "shutdown_ramp",
    "min_up",
    "min_down",
)


def check_separator(separator: str | Callable[..., Any], *, seed: int = 0) -> Verdict:
    """Call the separator at fractional points of seeded units, and try its cuts on all their schedules.

    `violations` names up to three units, each with a cut and a valid schedule that it cuts off. A verdict
    that is `ok` is no proof: it covers only the cuts that these points drew out.
    """
    (separator,) = listed_separators([separator])
    function, random = OwnFunction(separator), np.random.default_rng(seed)
    violations, tried = list[str](), 0
    for number in range(UNITS):
        unit, step, periods = _draw_unit(random, number)
        schedules = _schedules(unit, step, periods)
        found = [function.cuts(unit, x, y) for x, y in _points(random, unit, schedules)]
        cuts = np.vstack([np.column_stack([terms.reshape(-1, 2 * periods), upper]) for terms, upper in found])
        tried += len(cuts)
        if violation := _cut_off(unit, schedules, np.unique(cuts, axis=0)):
            violations.append(violation)
        if len(violations) == SHOWN:
            break
    if not tried:
        warn(f"separator {function.name!r} gave no cut at any point, so nothing was checked")
    nothing = np.empty((0, 0))
    return Verdict(violations, {}, nothing, nothing, nothing, nothing, nothing)


def _draw_unit(random: np.random.Generator, number: int) -> tuple[Unit, float, int]:
    """With its step and its periods. A third are within the paper's assumptions, and a third have history."""

    def draw(least: int, most: int) -> int:
        return int(random.integers(least, most + 1))

    step = (5.0, 10.0, 25.0)[draw(0, 2)]
    if number % 3 == 0:
        low, up = draw(1, 4), draw(2, 3)
        start = low + draw(1, up - 1)
        high, down, stop = start + up + draw(0, 4), up, start
    else:
        low = draw(0, 4)
        high = low + draw(1, 7)
        up, down, start, stop = (
            draw(1, high - low + 1),
            draw(1, high - low + 1),
            draw(low, high),
            draw(low, high),
        )
    fields: dict[str, Any] = {
        field: step * value for field, value in zip(_FIELDS, (low, high, up, down, start, stop), strict=False)
    }
    fields |= {"min_up": draw(1, 5), "min_down": draw(1, 4)}
    if number % 3 == 2:
        status = draw(1, 4) * (1, -1)[draw(0, 1)]
        fields |= {"initial_status": status, "initial_output": step * draw(low, high) if status > 0 else 0}
    unit, periods = Unit(name=f"unit {number + 1}", **fields), 7 if high - low <= 4 else 6
    (seen,) = as_seen([unit], [unit.name], Fleet.of(Instance(units=[unit], demand=[0] * periods)))
    assert seen
    return seen, step, periods


def _schedules(unit: Any, step: float, periods: int) -> Floats:
    """[schedule, x or y, period]: every one on the grid, built a period at a time."""
    levels = np.arange(unit.min_output, unit.max_output + step / 2, step)
    choices = np.array([[0.0, *levels], [0.0, *np.ones(len(levels))]]).T
    status, known = unit.initial_status or 0, unit.initial_status is not None
    paths = np.array([unit.initial_output or 0.0, status > 0]).reshape(1, 2, 1)
    lasted = np.array([abs(status) if known else np.inf])  # periods in the present state
    for t in range(periods):
        x_before, y_before = (paths[:, k, -1, None] for k in (0, 1))
        x, y = choices.T
        within_ramps = (x - x_before <= unit.ramp_up) & (x_before - x <= unit.ramp_down)
        may_start = (x <= unit.startup_ramp) & (lasted[:, None] >= unit.min_down)
        may_stop = (x_before <= unit.shutdown_ramp) & (lasted[:, None] >= unit.min_up)
        allowed = np.where(y > y_before, may_start, np.where(y < y_before, may_stop, within_ramps))
        free = t == 0 and not known
        path, choice = np.nonzero(allowed | free)
        lasted = np.where((y[choice] == y_before[path, 0]) | free, lasted[path] + 1, 1)
        paths = np.concatenate([paths[path], choices[choice, :, None]], axis=2)
    return paths[..., 1:]


def _points(random: np.random.Generator, unit: Any, schedules: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Points such as an LP has. Most lie outside the hull, with outputs at one of their limits."""
    periods = schedules.shape[-1]
    for number in range(POINTS):
        if number % 2:
            y = np.where(random.random(periods) < 0.5, random.random(periods), random.integers(0, 2, periods))
        else:
            y = random.dirichlet(np.ones(3)) @ schedules[random.integers(len(schedules), size=3), 1]
        share = np.clip(random.uniform(-0.5, 2, periods), 0, 1)
        yield y * (unit.min_output + share * (unit.max_output - unit.min_output)), y


def _cut_off(unit: Unit, schedules: Floats, cuts: Floats) -> str | None:
    """`cuts` is [cut, the coefficients of x and y and then the upper limit]."""
    flat = schedules.reshape(len(schedules), -1)
    for cut in cuts:
        sums = flat @ cut[:-1]
        if sums.max() > cut[-1] + 1e-7 * (np.abs(cut[:-1]) @ flat.max(axis=0) + abs(cut[-1])):
            x, y = schedules[sums.argmax()]
            fields = [*_FIELDS, "initial_status", "initial_output"] if unit.initial_status else _FIELDS
            stated = ", ".join(f"{field} {getattr(unit, field):g}" for field in fields)
            terms = " ".join(
                f"{weight:+g} {letter}[{t}]"
                for letter, weights in zip("xy", cut[:-1].reshape(2, -1), strict=True)
                for t, weight in enumerate(weights)
                if weight
            )
            return (
                f"{unit.name} ({stated}): the valid schedule y = {y.astype(int).tolist()}, x = {x.tolist()} "
                f"is cut off by {terms or 0} <= {cut[-1]:g}, whose left side is {sums.max():g} there"
            )
    return None
