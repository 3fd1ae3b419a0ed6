"""Find what stands in the way of a schedule, by solving easier versions of the instance."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import TypeVar

import numpy as np

from uccuts.components.registry import KINDS
from uccuts.components.thermal import RAMPS
from uccuts.components.thermal.plant.record import Plant
from uccuts.problem import Constraint, Instance, Schedule
from uccuts.problem.constraint import row_span
from uccuts.records.fields import Floats
from uccuts.search.diagnosis import variants
from uccuts.search.diagnosis.trials import Trials, Undecided
from uccuts.search.diagnosis.variants import Part
from uccuts.solvers.base import Settings, Solver
from uccuts.verify import check_schedule
from uccuts.verify.findings import SYSTEM_TOLERANCE, labels
from uccuts.verify.places import Places

_SHOWN = 3  # places or parts named in one message
_NO_CAUSE = "no schedule meets every rule"
_P = TypeVar("_P")


def least_violation(instance: Instance, solver: Solver, settings: Settings) -> str:
    """Why an instance that is known to be infeasible has no schedule. It says less if time runs out."""
    trials, plain = Trials(solver, settings), variants.without_costs(instance)
    clauses = []
    with suppress(Undecided):
        if plain.constraints:
            if trials.feasible(unconstrained := plain.replace(constraints=())):
                return _own_rows(plain, trials)
            plain = variants.without_costs(unconstrained)  # which drops what only the constraints needed
        if nearest := trials.best(elastic := variants.elastic(plain)):
            if not (missed := _what_is_missed(plain, elastic, *nearest)):
                return f"{_NO_CAUSE} exactly, but one misses only by rounding"
            clauses.append(missed)
        elif not trials.feasible(_alone(plain, groups := variants.inseparable(plain))):
            return _clash(plain, groups, trials)
        elif plain.reserve_factor is not None and trials.feasible(elastic.replace(reserve_factor=None)):
            clauses.append("the units cannot commit the capacity that reserve_factor requires")
        clauses.append(_what_binds(plain, trials))
    return "; ".join(filter(None, clauses)) or _NO_CAUSE


def _own_rows(instance: Instance, trials: Trials) -> str:
    """As few of the user's rows as leave no schedule, and by how much one of them is missed."""
    rows = _fewest(
        list(instance.constraints), lambda some: not trials.feasible(instance.replace(constraints=some))
    )
    reason = f"no schedule meets {_listed(_names(rows))}" + " together" * (len(rows) > 1)
    with suppress(Undecided):
        softened = instance.replace(constraints=[rows[0].replace(penalty=1), *rows[1:]])
        if nearest := trials.best(softened):
            excess = check_schedule(softened, nearest[0]).excess[0]
            when = _row_ending(rows[0], int(excess.argmax()))
            reason += ": the nearest" + " found" * (not nearest[1])
            reason += f" misses {rows[0].name!r} by {excess.max():.6g}{when}"
    return f"{reason}; there is a schedule without the constraints"


def _row_ending(constraint: Constraint, last: int) -> str:
    """Words for the row whose last period this is, counting from 0."""
    if constraint.over == "horizon":
        return ""
    first = row_span(constraint, last + 1, last).start
    return f" in period {last + 1}" if first == last else f" in periods {first + 1} to {last + 1}"


def _what_is_missed(instance: Instance, elastic: Instance, schedule: Schedule, proven: bool) -> str:
    """The imbalance and missed reserve of a schedule of the elastic instance."""
    short = (schedule["discharge"] - schedule["charge"])[len(instance.storage) :]
    if any(line.limit is not None or line.emergency_limit is not None for line in instance.lines):
        buses = labels("bus", instance.buses)
    else:
        places = Places(instance)
        buses, short = places.islands, places.by_island(short)
    products = labels("reserve", [product.name for product in instance.reserves])
    missed = _misses(buses, short, "short") + _misses(buses, -short, "in surplus")
    missed += _misses(products, check_schedule(elastic, schedule).shortfall, "short")
    if not missed:
        return ""
    missed.sort(key=lambda miss: -miss[0])
    return f"{_listed([text for _, text in missed])} in the nearest schedule{'' if proven else ' found'}"


def _misses(places: Sequence[str], amounts: Floats, word: str) -> list[tuple[float, str]]:
    return [
        (amounts[row, t], f"{places[row]}, period {t + 1}: {amounts[row, t]:.6g} MW {word}")
        for row, t in np.argwhere(amounts > SYSTEM_TOLERANCE / 10)
    ]


def _parts(instance: Instance) -> list[Part]:
    own = [part for kind in KINDS if kind.limiting_fields for part in kind.parts_of(instance)]
    return [*instance.lines, *instance.reserves, *instance.plants, *own]


def _suspects() -> list[tuple[str, ...]]:
    """The sets of fields to lift, the likeliest first: those of the system, and then each kind's own."""
    kinds = sorted(KINDS, key=lambda kind: -len(kind.ports))
    own = [fields for kind in kinds for fields in kind.limiting_fields]
    network = [("contingency",), ("limit", "emergency_limit")]
    reserves = [("largest_unit",), ("minutes",), ("reserve_limits",)]
    return [*network, *reserves, ("transitions",), *own, RAMPS, (*RAMPS, "min_up", "min_down")]


def _what_binds(instance: Instance, trials: Trials) -> str:
    """A rule without which there is a schedule. Lifting min_output helps too often to say much."""
    rule = next(filter(None, (_cure(instance, fields, trials) for fields in _suspects())), None)
    if (
        not rule
        and instance.reserve_factor is not None
        and trials.feasible(instance.replace(reserve_factor=None))
    ):
        rule = "reserve_factor"
    rule = rule or _cure(instance, ("min_output",), trials)
    return f"there is a schedule without {rule}" if rule else ""


def _cure(instance: Instance, fields: Sequence[str], trials: Trials) -> str | None:
    """These fields, of as few parts as we can find, if there is a schedule without them."""

    def cures(parts: Sequence[Part]) -> bool:
        return trials.feasible(variants.lifted(instance, parts, fields))

    parts = [part for part in _parts(instance) if variants.given(part, fields)]
    if not parts or not cures(parts):
        return None
    parts = _fewest(parts, cures)
    named = [field for field in fields if any(variants.given(part, [field]) for part in parts)]
    return f"the {_listed(named, most=len(named))} of {_listed(_names(parts))}"


def _alone(instance: Instance, groups: Sequence[Sequence[Part]]) -> Instance:
    return variants.alone(instance, list(chain(*groups)))


def _clash(instance: Instance, groups: list[tuple[Part, ...]], trials: Trials) -> str:
    """A part, plant or cascade that has no schedule even alone, and the fields that together cause it."""
    groups = _fewest(groups, lambda some: not trials.feasible(_alone(instance, some)))
    if len(groups) > 1:
        return f"one of {_listed(_names([group[0] for group in groups]))} cannot meet its own limits"
    case, stated = _alone(instance, groups), []
    for place, part in enumerate(_parts(case)):
        clashing = []
        for field in variants.given(part, _own_limits(part)):
            easier = variants.lifted(case, [_parts(case)[place]], [field])
            if trials.feasible(easier):
                clashing.append(field)
            else:
                case = easier
        history = variants.given(part, ("initial_status", "initial_level", "loss", "inflow"))
        if len(groups[0]) > 1 and not clashing and (getattr(part, "initial_status", 0) or 0) <= 0:
            continue  # the history of a store that is not at fault, or of an idle mode, only distracts
        owner = "" if len(groups[0]) == 1 or isinstance(part, Plant) else f" of {part.name!r}"
        stated += [_stated(part, field) + owner for field in clashing + history]
    first, *others = groups[0]
    cascade = others and not isinstance(first, Plant)
    subject = f"the cascade of {_listed(_names(groups[0]))}" if cascade else _names([first])[0]
    return f"{subject}: these cannot all hold: {', '.join(stated)}"


def _own_limits(part: Part) -> list[str]:
    fields = [chain(*kind.limiting_fields) for kind in KINDS if isinstance(part, kind.record)]
    return [*chain(*fields), "transitions", "min_output", "max_output"]


def _fewest(parts: list[_P], holds: Callable[[Sequence[_P]], bool]) -> list[_P]:
    """Drop ever smaller runs of parts while the rest still has the property, until time runs out."""
    size = len(parts)
    with suppress(Undecided):
        while size > 1:
            size, first = (size + 1) // 2, 0
            while first < len(parts):
                rest = parts[:first] + parts[first + size :]
                if rest and holds(rest):
                    parts = rest
                else:
                    first += size
    return parts


def _names(parts: Sequence[Part | Constraint]) -> list[str]:
    return [f"{part._noun} {part.name!r}" for part in parts]


def _stated(part: Part, field: str) -> str:
    value = getattr(part, field)
    return f"{field} {value:g}" if type(value) in (int, float) else field


def _listed(items: Sequence[str], most: int = _SHOWN) -> str:
    more = [f"{len(items) - most:,} more"] if len(items) > most else []
    *others, last = *items[:most], *more
    return f"{', '.join(others)} and {last}" if others else last
