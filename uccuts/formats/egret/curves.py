"""A unit's cost or fuel curve, as the points between which Egret interpolates."""

import math
import reprlib
from itertools import pairwise
from typing import Any

import numpy as np

from uccuts.components.thermal.record import CostPoint
from uccuts.errors import InputError
from uccuts.formats.egret.element import Element, compact, pair
from uccuts.records import fields
from uccuts.records.fields import Floats

CHORDS = 2  # of equal width, by which Egret replaces a quadratic

Points = list[tuple[float, float]]  # MW, and the cost or fuel of an hour


class Curve:
    """`kind` is "cost_curve" or "fuel_curve"."""

    def __init__(self, parent: Element, kind: str, value: Any) -> None:
        given = parent.child(value)
        given.choice("data_type", (kind,), "data_type")
        shape = given.choice(f"{kind}_type", ("piecewise", "polynomial"), "type of curve", "piecewise")
        if shape == "polynomial" and kind == "fuel_curve":
            raise InputError("a polynomial fuel curve is not supported, as Egret cannot read one from JSON")
        self._powers = given.get("values", _powers) if shape == "polynomial" else None
        self._points = _distinct(given.items("values", pair)) if shape == "piecewise" else []

    def between(self, least: float, most: float) -> Points:
        """Its points from the output `least` to `most`. Its end pieces go on as far as they must."""
        if self._powers is not None:
            constant, linear, square = self._powers
            outputs = np.unique(np.linspace(least, most, CHORDS + 1 if square else 2)).tolist()
            return [(mw, constant + linear * mw + square * mw * mw) for mw in outputs]
        if len(self._points) == 1:
            mw, value = self._points[0]
            if not (math.isclose(mw, least) and math.isclose(mw, most)):
                raise InputError(
                    f"its only point is at {mw:g} MW, but output runs from {least:g} to {most:g}"
                )
            return [(least, value)]
        inner = [mw for mw, _ in self._points[1:-1] if least < mw < most]
        inner = [mw for mw in inner if not math.isclose(mw, least) and not math.isclose(mw, most)]
        return [(mw, self._at(mw)) for mw in dict.fromkeys([least, *inner, most])]

    def _at(self, mw: float) -> float:
        pieces = list(pairwise(self._points))
        (left, low), (right, high) = next((piece for piece in pieces if mw <= piece[1][0]), pieces[-1])
        return high if mw == right else low + (high - low) * (mw - left) / (right - left)


def _powers(value: Any) -> list[float]:
    """The coefficients of 1, of output and of its square."""
    if not isinstance(value, dict):
        raise ValueError(f"expected a coefficient for each power, found {reprlib.repr(value)}")
    by_power = {str(power).strip(): fields.number(coefficient) for power, coefficient in value.items()}
    for power in sorted(by_power.keys() - {"0", "1", "2"}):
        raise ValueError(f"the power {power!r} is not supported: Egret takes 0, 1 and 2")
    if by_power.get("2", 0) < 0:
        raise ValueError("the coefficient of the square is negative, so the curve is not convex")
    return [by_power.get(power, 0.0) for power in "012"]


def _distinct(points: Points) -> Points:
    if not points:
        raise InputError("values is empty")
    kept = points[:1]
    for number, (mw, value) in enumerate(points[1:], 2):
        same_output = math.isclose(mw, kept[-1][0])
        if same_output and math.isclose(value, kept[-1][1]):
            continue
        if same_output or mw < kept[-1][0]:
            raise InputError(f"values: point {number} is at no higher an output than the one before")
        kept.append((mw, value))
    return kept


def cost_points(curves: list[Curve], least: Floats, most: Floats, factors: Floats) -> list[CostPoint]:
    """Each period's curve, times its factor. A curve with fewer points than others repeats its last."""
    periods = list(zip(curves, least.tolist(), most.tolist(), strict=True))
    known = {(curve, low, high): curve.between(low, high) for curve, low, high in dict.fromkeys(periods)}
    count = max(map(len, known.values()))
    padded = {key: points + points[-1:] * (count - len(points)) for key, points in known.items()}
    table = np.array([padded[key] for key in periods]).transpose(1, 2, 0)  # [point, (mw, cost), period]
    return [CostPoint(mw=compact(mw), cost=compact(cost * factors)) for mw, cost in table]
