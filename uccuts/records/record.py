"""The base of every part of an instance: frozen, checked when made, and failing only with InputError."""

import reprlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from uccuts.errors import InputError, suggestion
from uccuts.records.fields import first_above

_EXPECTED = {"tuple_type": "a list", "model_type": "an object with named fields"}

if TYPE_CHECKING:
    # Under pydantic's own metaclass, a type checker would demand the stored types (tuples) as arguments,
    # and refuse the lists, arrays and mappings that a Record takes.
    from pydantic._internal._model_construction import ModelMetaclass

    class _Metaclass(ModelMetaclass): ...
else:
    _Metaclass = type(BaseModel)


class Record(BaseModel, metaclass=_Metaclass):
    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)
    _noun: ClassVar[str] = ""  # what a message calls one of these

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
            self._check()
        except ValidationError as error:
            raise InputError(self._place(data) + self._explain(error)) from None
        except InputError as error:
            raise InputError(self._place(data) + str(error)) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**{field: getattr(self, field) for field in self.model_fields_set}, **changes})

    def _check(self) -> None:
        """Raise InputError where fields that are valid one by one contradict each other."""

    def _series(self) -> Iterator[tuple[str, int]]:
        """Each field that is given period by period, with its length."""
        for field in series_fields(type(self)):
            if isinstance(value := getattr(self, field), tuple):
                yield field, len(value)

    def _check_equal_lengths(self) -> None:
        lengths = list(self._series())
        for field, length in lengths[1:]:
            if length != lengths[0][1]:
                raise InputError(f"{field} has {length} values, but {lengths[0][0]} has {lengths[0][1]}")

    def _check_order(self, low: str, high: str) -> None:
        if getattr(self, low) is None or getattr(self, high) is None:
            return
        if clash := first_above(getattr(self, low), getattr(self, high)):
            raise InputError(f"{low} {clash[0]:g} is above {high} {clash[1]:g}{clash[2]}")

    @classmethod
    def _place(cls, data: Mapping[str, Any]) -> str:
        return f"{cls._noun} {data['name']!r}: " if cls._noun and "name" in data else ""

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        # A misspelt key is both unknown and missing; the first says more.
        problem = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        path = " ".join(f"entry {part + 1}" if isinstance(part, int) else part for part in problem["loc"])
        cause = problem.get("ctx", {}).get("error")
        if problem["type"] == "extra_forbidden":
            known = [info.alias or field for field, info in cls.model_fields.items()]
            return f"unknown key {path!r}{suggestion(path, known)}"
        if problem["type"] == "missing":
            return f"{path} is missing"
        if (
            isinstance(cause, InputError)
            and isinstance(problem["input"], Mapping)
            and "name" in problem["input"]
        ):
            return str(cause)
        if problem["type"] in _EXPECTED:
            return f"{path}: expected {_EXPECTED[problem['type']]}, found {reprlib.repr(problem['input'])}"
        return f"{path}: {cause or problem['msg']}"


@cache
def series_fields(kind: type[Record]) -> list[str]:
    """The fields that take one value or one per period."""
    declared = {field: str(info.annotation) for field, info in kind.model_fields.items()}
    return [
        field
        for field, text in declared.items()
        if "float | tuple[float" in text or "bool | tuple[bool" in text
    ]
