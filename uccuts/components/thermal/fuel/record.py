"""The fields of a fuel, and of a point on a unit's fuel curve."""

from collections.abc import Sequence
from itertools import pairwise

from uccuts.errors import InputError
from uccuts.records.fields import Amount, Name, Number, Series
from uccuts.records.record import Record

_SAME_OUTPUT = 1e-6  # MW
_SLOPE_ROUNDING = 1e-7  # how far a curve's slope may dip and still count as convex


class Fuel(Record):
    """What units burn, in any unit of measure, and the price of one."""

    _noun = "fuel"

    name: Name
    price: Series = 0.0


class FuelPoint(Record):
    """What a unit burns in a period at an output of `mw`."""

    mw: Number
    fuel: Amount


def check_convex(curve: Sequence[FuelPoint]) -> None:
    steepest = -float("inf")
    for number, (before, point) in enumerate(pairwise(curve), 2):
        width, rise = point.mw - before.mw, point.fuel - before.fuel
        if width < -_SAME_OUTPUT:
            raise InputError(f"fuel_curve: point {number} has a lower output than the one before")
        if width <= _SAME_OUTPUT:
            if abs(rise) > 1e-6 * (1 + before.fuel):
                raise InputError(f"fuel_curve: point {number} repeats an output with other fuel")
        elif rise / width < steepest - _SLOPE_ROUNDING * (1 + abs(steepest)):
            raise InputError(
                f"fuel_curve is not convex: the fuel for one more MW falls from {steepest:g} "
                f"to {rise / width:g} after point {number - 1}"
            )
        else:
            steepest = max(steepest, rise / width)
