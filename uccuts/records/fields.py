"""The kinds of value that an instance holds, each with its check and its JSON Schema."""

import math
import numbers
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from uccuts.records.limits import MAX_MAGNITUDE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Values = float | tuple[float, ...]


def number(value: Any, least: float = -math.inf) -> float:
    if type(value) in (float, int) and least <= value and abs(value) <= MAX_MAGNITUDE:
        return float(value)  # nearly every value; asking numbers.Real takes several times as long
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"expected a number, found {reprlib.repr(value)}")
    if value != value:
        raise ValueError("NaN is not a number")
    if value < -MAX_MAGNITUDE or not value <= MAX_MAGNITUDE:
        raise ValueError(f"{reprlib.repr(value)} is too large: the limit is {MAX_MAGNITUDE:g}")
    if value < least:
        raise ValueError(f"{value} is negative" if least == 0 else f"{value} is below {least:g}")
    return float(value)


def whole(value: Any, least: float = -math.inf) -> int:
    checked = number(value, least)
    if not checked.is_integer():
        raise ValueError(f"expected a whole number, found {value}")
    return int(checked)


def is_list(value: Any) -> bool:
    if type(value) in (float, int):
        return False
    scalar = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not scalar


def number_list(value: Any, least: float = -math.inf) -> tuple[float, ...]:
    if not is_list(value):
        raise ValueError(f"expected a list with one number per period, found {reprlib.repr(value)}")
    items = tuple(value.tolist() if type(value) is np.ndarray and value.dtype == float else value)
    if _are_plain_numbers(items, max(least, -MAX_MAGNITUDE)):
        return tuple(map(float, items))
    checked = []
    for period, item in enumerate(items, 1):
        try:
            checked.append(number(item, least))
        except ValueError as error:
            raise ValueError(f"period {period}: {error}") from None
    return tuple(checked)


def _are_plain_numbers(items: tuple[Any, ...], least: float) -> bool:
    if not items or not set(map(type, items)) <= {float, int}:
        return False
    return least <= min(items) and max(items) <= MAX_MAGNITUDE and not math.isnan(sum(items))


def series(value: Any, least: float = -math.inf) -> Values:
    return number_list(value, least) if is_list(value) else number(value, least)


def name(value: Any) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"expected a name (text or a whole number), found {reprlib.repr(value)}")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ValueError(f"{reprlib.repr(value)} is not valid Unicode")
    return str(value)


def flag(value: Any) -> bool:
    if isinstance(value, numbers.Real | np.bool_) and value in (0, 1):
        return bool(value)
    raise ValueError(f"expected true or false, found {reprlib.repr(value)}")


def flags(value: Any) -> bool | tuple[bool, ...]:
    return tuple(map(flag, value)) if is_list(value) else flag(value)


def by_product(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise ValueError(f"expected a number for each reserve by its name, found {reprlib.repr(value)}")
    amounts = {}
    for product, amount in value.items():
        if name(product) in amounts:
            raise ValueError(f"{product!r} is given twice")
        try:
            amounts[name(product)] = number(amount, least=0)
        except ValueError as error:
            raise ValueError(f"{product!r}: {error}") from None
    return amounts


def per_period(values: Values | None, periods: int, default: float = math.inf) -> Floats:
    """One value for each period. `default` stands in for an absent series."""
    return np.full(periods, default if values is None else values, dtype=float)


def by_period(rows: Iterable[Values | None], periods: int, default: float = math.inf) -> Floats:
    """Several series as one array [row, period]."""
    rows = list(rows)
    table = np.empty((len(rows), periods))
    for place, row in enumerate(rows):
        table[place] = default if row is None else row
    return table


def each_period(*groups: Sequence[Values]) -> Iterator[tuple[Sequence[Any], ...]]:
    """The groups of series as groups of numbers, period by period, or just once if none varies."""
    periods = max((len(item) for group in groups for item in group if isinstance(item, tuple)), default=0)
    if not periods:
        return iter([groups])
    spread = [
        [item if isinstance(item, tuple) else repeat(item, periods) for item in group] for group in groups
    ]
    return zip(*(zip(*group, strict=True) for group in spread), strict=True)


def first_above(low: Any, high: Any, slack: float = 0.0) -> tuple[float, float, str] | None:
    """Where series `low` first exceeds `high`: both values, and the words that name the period."""
    if not isinstance(low, tuple) and not isinstance(high, tuple):
        return (low, high, "") if low > high + slack else None
    lows, highs = np.broadcast_arrays(low, high)
    for t in np.flatnonzero(lows > highs + slack)[:1]:
        return lows[t], highs[t], f" in period {t + 1}"
    return None


def _either(schema: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [schema, {"type": "array", "items": schema}]})


AS_IS = PlainSerializer(lambda value: value)
_ANY = {"type": "number"}
_POSITIVE = {"type": "number", "minimum": 0}

Number = Annotated[float, PlainValidator(number), AS_IS, WithJsonSchema(_ANY)]
Amount = Annotated[float, PlainValidator(partial(number, least=0)), AS_IS, WithJsonSchema(_POSITIVE)]
Whole = Annotated[int, PlainValidator(whole), AS_IS, WithJsonSchema({"type": "integer"})]
Time = Annotated[
    int, PlainValidator(partial(whole, least=0)), AS_IS, WithJsonSchema({"type": "integer", "minimum": 0})
]
MinimumTime = Annotated[int, PlainValidator(partial(whole, least=0)), AS_IS, WithJsonSchema(_POSITIVE)]
Count = Annotated[
    int, PlainValidator(partial(whole, least=1)), AS_IS, WithJsonSchema({"type": "integer", "minimum": 1})
]
Series = Annotated[Values, PlainValidator(series), AS_IS, _either(_ANY)]
Amounts = Annotated[Values, PlainValidator(partial(series, least=0)), AS_IS, _either(_POSITIVE)]
Name = Annotated[str, PlainValidator(name), AS_IS, WithJsonSchema({"type": ["string", "integer"]})]
Flag = Annotated[bool, PlainValidator(flag), AS_IS, WithJsonSchema({"enum": [True, False, 0, 1]})]
Flags = Annotated[
    bool | tuple[bool, ...], PlainValidator(flags), AS_IS, _either({"enum": [True, False, 0, 1]})
]
ByProduct = Annotated[
    dict[str, float],
    PlainValidator(by_product),
    AS_IS,
    WithJsonSchema({"type": "object", "additionalProperties": _POSITIVE}),
]
