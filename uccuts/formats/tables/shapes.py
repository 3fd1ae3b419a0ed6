"""How a table holds each field of a record, going by the field's type."""

from enum import Enum, auto
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from uccuts.records.record import Record


class Shape(Enum):
    NUMBER = auto()
    TEXT = auto()
    FLAG = auto()
    NAMES = auto()  # in one cell: 'spin, standby'
    NUMBERS = auto()  # in one cell: '20; 45'
    RANGES = auto()  # in one cell: '40 to 55; 80 to 90'
    BY_PRODUCT = auto()  # a column for each reserve: 'reserve_costs: spin'
    RECORD = auto()  # a column for each of its fields: 'downstream', 'downstream_delay'
    RECORDS = auto()  # a table of its own, with a row for each


class Column(NamedTuple):
    path: tuple[str, ...]  # the field, and then the field within it, if it is a record
    shape: Shape


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for member in get_args(annotation) for each in _alternatives(member)]
    return [] if annotation is NoneType else [annotation]


def _shape(annotation: Any) -> Shape:
    """A series has the shape of one of its values, which is its first alternative."""
    first = _alternatives(annotation)[0]
    origin = get_origin(first)
    if origin is tuple:
        lists = {Shape.TEXT: Shape.NAMES, Shape.NUMBERS: Shape.RANGES, Shape.RECORD: Shape.RECORDS}
        return lists.get(_shape(get_args(first)[0]), Shape.NUMBERS)
    if origin is dict:
        return Shape.BY_PRODUCT
    if first is str or origin is Literal:
        return Shape.TEXT
    if first is bool:
        return Shape.FLAG
    return Shape.RECORD if issubclass(first, Record) else Shape.NUMBER


@cache
def shapes_of(record: type[Record]) -> dict[str, Shape]:
    """By the names that files use."""
    return {info.alias or field: _shape(info.annotation) for field, info in record.model_fields.items()}


def inner_record(record: type[Record], field: str) -> type[Record]:
    """The record that a field holds one or several of."""
    first = _alternatives(record.model_fields[field].annotation)[0]
    inner: type[Record] = get_args(first)[0] if get_origin(first) is tuple else first
    return inner


def required_fields(record: type[Record]) -> list[str]:
    return [info.alias or field for field, info in record.model_fields.items() if info.is_required()]


@cache
def columns_of(record: type[Record]) -> dict[str, Column]:
    """The columns of a table with a row for each such record."""
    found = {}
    for field, shape in shapes_of(record).items():
        if shape is Shape.RECORD:
            for place, (key, inner) in enumerate(shapes_of(inner_record(record, field)).items()):
                found[f"{field}_{key}" if place else field] = Column((field, key), inner)
        elif field == "transitions":  # 'none' tells a plant that may never change from one that always may
            found[field] = Column((field,), Shape.NAMES)
        elif shape is not Shape.RECORDS and field != "commitment":
            found[field] = Column((field,), shape)
    return found
