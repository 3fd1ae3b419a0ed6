"""Our result format, uccuts-result/1: the fields of Result as JSON."""

import dataclasses
import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, get_args

from uccuts.components.registry import other_kinds
from uccuts.errors import InputError, located, suggestion, warn
from uccuts.formats import native
from uccuts.problem import Result
from uccuts.problem.result import BY_SCENARIO, Status

FORMAT = "uccuts-result/1"
Check = Callable[[Any], Any]


def result_to_document(result: Result) -> dict[str, Any]:
    """The result as plain JSON values. A number that is not finite becomes null."""
    document: dict[str, Any] = {"format": FORMAT}
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        if field.name == "instance" and value is not None:
            document[field.name] = native.instance_to_document(value)
        else:
            document[field.name] = _plain(value, is_terse=field.name == "scenarios")
    further = document.pop("_further")
    return document | further


def result_from_document(document: Mapping[str, Any], source: object = "result") -> Result:
    """The Result in a document, of which only `format` and `status` are required. Warnings name `source`."""
    native.check_format(document, FORMAT)
    known = [field.name for field in dataclasses.fields(Result) if field.name != "_further"]
    further = _further_checks()
    if document.get("status") is None:
        raise InputError("status is missing")
    values: dict[str, Any] = {"_further": {}}
    for key, value in document.items():
        if key in known and value is not None:
            with located(key):
                values[key] = _CHECKS[key](value) if key in _CHECKS else value
        elif key in further:
            with located(key):
                values["_further"][key] = further[key](value)
        elif key not in known and key != "format":
            warn(f"{source}: unknown key {key!r} is ignored{suggestion(key, known)}")
    return Result(**values)


def _further_checks() -> dict[str, Check]:
    """For the registered kinds of part that have no field in Result."""
    known = {field.name for field in dataclasses.fields(Result)}
    return {
        kind.result_field: partial(_by_name, _series if len(kind.decisions) == 1 else _named_series)
        for kind in other_kinds()
        if kind.result_field not in known
    }


def _plain(value: Any, is_terse: bool = False) -> Any:
    """If `is_terse`, series have 0 for 0.0: most of a large result's numbers are whole."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(member, is_terse) for key, member in value.items()}
    if isinstance(value, list | tuple) and _are_plain_numbers(value):
        return [item if item % 1 else int(item) for item in value] if is_terse else list(value)
    if isinstance(value, list | tuple):
        return [_plain(item, is_terse) for item in value]
    return _plain(value.tolist(), is_terse) if hasattr(value, "tolist") else str(value)


def _are_plain_numbers(values: Any) -> bool:
    """A quick test of a whole series, which spares nearly all of them a look at each value."""
    if not set(map(type, values)) <= {float, int}:
        return False
    return max(map(abs, values), default=0) < 1e15 and not math.isnan(sum(values))


def _expect(kind: Any, noun: str, value: Any) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"expected {noun}, found {reprlib.repr(value)}")
    return value


_text = partial(_expect, str, "text")
_object = partial(_expect, Mapping, "an object with named fields")
_list = partial(_expect, list | tuple, "a list")


def _number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not abs(value) < 1e300:  # type: ignore[operator]
        raise InputError(f"expected a number, found {reprlib.repr(value)}")
    return value


def _state(value: Any) -> int:
    if value not in (0, 1):
        raise InputError(f"expected 0 or 1, found {reprlib.repr(value)}")
    return int(value)


def _status(value: Any) -> Any:
    if value not in get_args(Status):
        raise InputError(f"expected one of {', '.join(get_args(Status))}, found {reprlib.repr(value)}")
    return value


def _list_of(check: Check, noun: str, value: Any) -> list[Any]:
    checked: list[Any] = []
    items = _list(value)
    try:
        for item in items:
            checked.append(check(item))
    except InputError as error:
        raise InputError(f"{noun} {len(checked) + 1}: {error}") from None
    return checked


def _by_name(check: Check, value: Any) -> dict[str, Any]:
    checked = {}
    for name, member in _object(value).items():
        with located(repr(name)):
            checked[name] = check(member)
    return checked


def _fields(checks: Mapping[str, Check], required: Iterable[str], value: Any) -> dict[str, Any]:
    checked = {}
    for key, member in _object(value).items():
        if key not in checks:
            raise InputError(f"unknown key {key!r}{suggestion(key, checks)}")
        with located(key):
            checked[key] = checks[key](member)
    for key in required:
        if key not in checked:
            raise InputError(f"{key} is missing")
    return checked


def _schedule(required: dict[str, Check], optional: dict[str, Check], value: Any) -> dict[str, Any]:
    checked, first = _fields(required | optional, required, value), next(iter(required))
    for key in required:
        if len(checked[key]) != len(checked[first]):
            raise InputError(f"{key} has {len(checked[key])} values, but {first} has {len(checked[first])}")
    return checked


def _series(value: Any) -> list[Any]:
    return list(value) if _are_plain_numbers(_list(value)) else _list_of(_number, "period", value)


def _states(value: Any) -> list[int]:
    is_plain = set(map(type, _list(value))) <= {int} and set(value) <= {0, 1}
    return list(value) if is_plain else _list_of(_state, "period", value)


def _probability(value: Any) -> Any:
    if not 0 <= _number(value) <= 1:
        raise InputError(f"expected a number from 0 to 1, found {reprlib.repr(value)}")
    return value


def _scenarios(value: Any) -> dict[str, Any]:
    checks: dict[str, Check] = {"probability": _probability, "cost": _number}
    checks.update({key: _CHECKS[key] for key in BY_SCENARIO})
    checks.update(_further_checks())
    scenarios = _by_name(partial(_fields, checks, ("probability", "cost")), value)
    if scenarios and not any(own["probability"] for own in scenarios.values()):
        raise InputError("every probability is 0")
    return scenarios


def _series_or_sum(value: Any) -> Any:
    return _series(value) if isinstance(value, list | tuple) else _number(value)


def _by_bus(value: Any) -> Any:
    return _named_series(value) if isinstance(value, Mapping) else _series(value)


def _moment(value: Any) -> tuple[Any, ...]:
    if len(_list(value)) != 3:
        raise InputError(f"expected [seconds, best cost, bound], found {reprlib.repr(value)}")
    return _number(value[0]), *(None if item is None else _number(item) for item in value[1:])


_named_series = partial(_by_name, _series)
_unit = partial(_schedule, {"on": _states, "output": _series}, {"reserve": _named_series})
_store = partial(
    _schedule,
    dict.fromkeys(("charge", "discharge"), _series),
    {"level": _series, "spill": _series, "reserve": _named_series},
)

_CHECKS: dict[str, Check] = {
    "status": _status,
    **dict.fromkeys(("objective", "bound", "gap", "seconds", "nodes", "user_cuts"), _number),
    **dict.fromkeys(("solver", "formulation", "method", "reason"), _text),
    "notes": partial(_list_of, _text, "entry"),
    **dict.fromkeys(("costs", "cuts", "timings", "size", "uplift"), partial(_by_name, _number)),
    **dict.fromkeys(("dual_value", "dual_gap", "mean_plan_cost"), _number),
    "scenarios": _scenarios,
    "settlement": partial(_by_name, partial(_by_name, _number)),
    "units": partial(_by_name, _unit),
    "storage": partial(_by_name, _store),
    **dict.fromkeys(("renewables", "price_sensitive_loads", "shed", "shortfall"), _named_series),
    **dict.fromkeys(("overflow", "flows", "link_flows", "variables", "reserve_prices"), _named_series),
    **dict.fromkeys(("constraint_prices", "constraint_excess"), partial(_by_name, _series_or_sum)),
    **dict.fromkeys(("prices", "plan_prices"), _by_bus),
    "trace": partial(_list_of, _moment, "entry"),
    "options": _object,
    "versions": partial(_by_name, _text),
    "instance": native.instance_from_document,
}
