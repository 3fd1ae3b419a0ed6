"""Branches, DC branches, interfaces and security constraints."""

import math
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from uccuts.components.link.record import Link
from uccuts.errors import InputError, located
from uccuts.formats.egret.element import Element, compact, limit
from uccuts.formats.egret.rows import Rows, Sum, total
from uccuts.formats.entries import one_of
from uccuts.problem import Line
from uccuts.records import fields


def _ends(element: Element, buses: Collection[str]) -> dict[str, str]:
    return {end: element.choice(end, buses, "bus") for end in ("from_bus", "to_bus")}


def _rating(element: Element, key: str) -> float | None:
    rating = element.get(key, limit, math.inf)
    if rating < 0:
        raise InputError(f"{key}: {rating:g} is negative")
    return None if math.isinf(rating) else rating


def read_line(buses: Collection[str], base: float, name: str, element: Element) -> Line | None:
    """None if it is out in every period. `base` is the system's base MVA."""
    out = [bool(state) for state in element.switches("planned_outage")]
    if all(out):
        element.ignore(*element.members)
        return None
    if any(out):
        raise InputError("a planned_outage in only some periods is not supported: the network cannot change")
    tap, shift = 1.0, 0.0
    if element.choice("branch_type", ("line", "transformer"), "type of branch", "line") == "transformer":
        tap, shift = element.number("transformer_tap_ratio"), element.number("transformer_phase_shift")
    element.ignore("transformer_tap_ratio", "transformer_phase_shift")
    reactance = tap * element.number("reactance")
    if reactance == 0:
        raise InputError("its reactance or its transformer_tap_ratio is 0")
    return Line(
        name=name,
        reactance=reactance / base,
        phase_shift=math.radians(shift),
        limit=_rating(element, "rating_long_term"),
        emergency_limit=_rating(element, "rating_emergency"),
        penalty=element.penalty("violation_penalty"),
        **_ends(element, buses),
    )


def read_link(buses: Collection[str], name: str, element: Element) -> Link:
    out = np.array([bool(state) for state in element.switches("planned_outage")])
    most = np.where(out, 0.0, element.amount("rating_long_term"))
    return Link(name=name, min_flow=compact(-most), max_flow=compact(most), **_ends(element, buses))


def add_interface(flows: Mapping[str, Sum], rows: Rows, name: str, element: Element) -> None:
    """`flows` has every branch of the file, with an empty sum for one that is out."""
    lines = element.items("lines", partial(one_of, flows, "branch"))
    signs = element.items("line_orientation", fields.whole)
    if len(signs) != len(lines) or not set(signs) <= {-1, 0, 1}:
        raise InputError("line_orientation needs -1, 0 or 1 for each of its lines")
    if len(set(lines)) < len(lines):
        raise InputError("lines names a branch twice")
    flow = total(sign * flows[line] for sign, line in zip(signs, lines, strict=True))
    _add_limits(rows, f"interface {name}", flow, element, "minimum_limit", "maximum_limit")


def add_security_constraint(
    injections: Mapping[str, Mapping[str, Sum]], rows: Rows, name: str, element: Element
) -> None:
    """`injections` has those of each generator and each storage, by kind and name."""
    element.choice("security_constraint_type", ("pg",), "type of security constraint")

    def weighted(value: Any) -> Sum:
        given = element.child(value)
        given.choice("data_type", ("coefs",), "data_type")
        by_kind, terms = given.get("values", given.child), []
        for kind in by_kind.members:
            known = injections[one_of(injections, "kind of element", kind)]
            parts = by_kind.get(kind, by_kind.child)
            with located(kind):
                terms += [parts.array(part) * known[one_of(known, kind, part)] for part in parts.members]
        return total(terms)

    row = element.get("coefs", weighted)
    _add_limits(rows, f"security constraint {name}", row, element, "lower_bound", "upper_bound")


def _add_limits(rows: Rows, name: str, row: Sum, element: Element, low: str, high: str) -> None:
    least, most = element.limits(low, -math.inf), element.limits(high)
    if np.any(least > most):
        raise InputError(f"{low} is above {high}")
    rows.within(name, row, least, most, element.penalty("violation_penalty"))
