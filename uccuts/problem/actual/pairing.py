"""Two records of the same shape, gone through side by side."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from typing import Any, TypeVar

from uccuts.errors import InputError, located, suggestion
from uccuts.records.record import Record, series_fields

Part = TypeVar("Part", bound=Record)
Choice = Callable[[Record, str, Any, Any], Any]  # a part, a field, its own value, and the other part's


def is_series(part: Record, field: str) -> bool:
    return field in (*series_fields(type(part)), "demand", "commitment")


def merged(part: Part, other: Part, choose: Choice, kept: Collection[str] = ()) -> Part:
    """`part` with the value that `choose` gives for each field in which `other` differs, but those `kept`.

    Their own parts are merged in turn. Raises InputError unless both have the same ones.
    """
    changes = {}
    for field in sorted((part.model_fields_set | other.model_fields_set).difference(kept)):
        own: Any = getattr(part, field, ())  # a registered kind's list may be absent
        theirs: Any = getattr(other, field, ())
        if own == theirs:
            continue
        if field == "demand" and (isinstance(own, dict) or isinstance(theirs, dict)):
            _check_names("demand", _buses(own), _buses(theirs))
            chosen: Any = {bus: choose(part, field, own[bus], theirs[bus]) for bus in _buses(own)}
        elif _are_parts(own) or _are_parts(theirs):
            chosen = _merged_parts(field, own or (), theirs or (), choose)
        else:
            chosen = choose(part, field, own, theirs)
        if chosen != own:
            changes[field] = chosen
    return part.replace(**changes) if changes else part


def _buses(demand: Any) -> list[str]:
    return list(demand) if isinstance(demand, dict) else []


def _are_parts(value: Any) -> bool:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Record)


def _merged_parts(
    field: str, own: tuple[Any, ...], theirs: tuple[Any, ...], choose: Choice
) -> tuple[Any, ...]:
    """Named ones may come in any order."""
    is_named = hasattr((own or theirs)[0], "name")
    if is_named:
        by_name = {part.name: part for part in theirs}
        _check_names(field, [part.name for part in own], list(by_name))
        theirs = tuple(by_name[part.name] for part in own)
    elif len(own) != len(theirs):
        return tuple(choose((own or theirs)[0], field, own, theirs))
    parts = []
    for part, other in zip(own, theirs, strict=True):
        with located(f"{part._noun} {part.name!r}") if is_named else nullcontext():
            parts.append(merged(part, other, choose))
    return tuple(parts)


def _check_names(field: str, own: list[str], theirs: list[str]) -> None:
    for name in sorted(set(theirs) - set(own)):
        raise InputError(f"{field}: the forecast has no {name!r}{suggestion(name, own)}")
    for name in sorted(set(own) - set(theirs)):
        raise InputError(f"{field}: {name!r} is missing")
