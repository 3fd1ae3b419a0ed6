"""What each kind of part declares and does. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from uccuts.components.periods import Blocks, resampled
from uccuts.components.schedule import Schedule
from uccuts.components.series import named, table
from uccuts.components.subproblem import Subproblem
from uccuts.errors import InputError, suggestion
from uccuts.linear import Builder, Floats, Ints, Term, values
from uccuts.records.fields import by_period
from uccuts.records.record import Record

if TYPE_CHECKING:
    from uccuts.problem import Instance, Result


class Injection(NamedTuple):
    """What each part gives to a bus. Power that it takes is negative."""

    buses: Ints  # [part]
    terms: Sequence[Term]  # [part, period]


class Committed(NamedTuple):
    """What the units that are on can give, in integer columns alone, for the knapsack rows."""

    most: Sequence[Term]  # output plus upward reserve
    least: Sequence[Term]  # output less downward reserve


@dataclass(frozen=True, kw_only=True)
class Block:
    """A kind's columns in a model, and its terms in the rows that all parts share."""

    # All of them, by [part, period]. Each needs finite bounds, or the Lagrangian bound would be infinite.
    columns: Mapping[str, Ints]
    injections: Sequence[Injection]
    reserve: Sequence[Term] = ()  # [part, product, period]
    capacity: Sequence[Term] = ()  # what counts towards reserve_factor, beyond its envelope's
    committed: Committed | None = None
    # [part, period]: equations that carry a state from one period to the next, in its own columns alone.
    state_rows: Ints = field(default_factory=lambda: np.empty((0, 1), np.int64))

    def variable(self, name: str) -> Sequence[Term]:
        """One of its columns, or its "injection". The user's constraints and the dual's cuts use these."""
        if name == "injection":
            return self.injections[0].terms
        return [(1.0, self.columns[name])]

    def entries(self, variable: str) -> Ints:
        """For each row of its arrays, the part's place in the instance's list."""
        return np.arange(len(self.columns[variable]))


class Port(NamedTuple):
    """The least and the most that each part can give to a bus, by [part, period]."""

    buses: Ints
    least: Floats
    most: Floats


@dataclass(frozen=True)
class Envelope:
    """Limits that every schedule keeps. The knapsack rows and the quick diagnosis rest on them.

    Limits that are too wide only cost time. Too narrow ones cut off schedules, and make the bound invalid.
    """

    ports: Sequence[Port]
    least: Floats  # [period]: the net injection of all the parts, over all buses
    most: Floats
    reserve: Floats | float = 0.0  # [product, period]: the most that they can hold
    capacity: Floats | float = 0.0  # [period]: what counts towards reserve_factor whatever the schedule

    @classmethod
    def at_one_bus(cls, port: Port, **further: Any) -> "Envelope":
        return cls([port], port.least.sum(axis=0), port.most.sum(axis=0), **further)


class Chart(NamedTuple):
    """Of the report, with a curve for each part."""

    title: str
    caption: str
    unit: str
    series: str = ""  # its key in a part's result, where that has several


class Component(ABC):
    """All of an instance's parts of one kind."""

    name: ClassVar[str]  # of its list in an instance, and of its table
    record: ClassVar[type[Record]]  # the fields of one part
    noun: ClassVar[str]  # what a summary counts them as
    ports: ClassVar[tuple[str, ...]] = ("bus",)  # the fields that name a bus
    # Each of its arrays in a Schedule, with its name in `Block.columns` and in a result.
    decisions: ClassVar[Mapping[str, str]]
    result_field: ClassVar[str]
    term: ClassVar[str | None] = None  # the field by which a constraint's Term names one
    variables: ClassVar[tuple[str, ...]] = ()  # that such a term may have
    holds_reserve: bool = False  # a kind may set it for each instance, from its parts
    # For diagnosis: the fields that only cost, and those that can leave no schedule, the likeliest first.
    cost_fields: ClassVar[tuple[str, ...]] = ()
    limiting_fields: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # For outputs: its `kind` in a result's CSV, and the report's layers for what it gives and takes.
    label: ClassVar[str]
    layers: ClassVar[tuple[str, str]]
    chart: ClassVar[Chart | None] = None

    def __init__(self, instance: "Instance") -> None:
        self.instance, self.parts, self.periods = instance, self.parts_of(instance), instance.periods

    @classmethod
    def parts_of(cls, instance: "Instance") -> tuple[Any, ...]:
        return getattr(instance, cls.name, ())

    @property
    def names(self) -> list[str]:
        return [part.name for part in self.parts]

    def series(self, field: str, default: float = np.inf) -> Floats:
        """[part, period]. `default` stands in for None."""
        return by_period((getattr(part, field) for part in self.parts), self.periods, default)

    def buses(self, port: str = "bus") -> Ints:
        """[part]: the number of its bus. An instance without a network has the one bus 0."""
        number = {bus: index for index, bus in enumerate(self.instance.buses)}
        return np.array([number.get(getattr(part, port), 0) for part in self.parts], np.int64)

    # The model

    @abstractmethod
    def add_to(self, builder: Builder) -> Block:
        """Write its columns and its own rows. Each row is an equation, or has only one side."""

    @abstractmethod
    def envelope(self) -> Envelope: ...

    def subproblem(self) -> Subproblem | None:
        """Its own solver for the Lagrangian dual. Without one, the master holds the LP of `add_to`."""
        return None

    def decided(self, block: Block, point: Floats) -> dict[str, Floats]:
        """Its arrays of the schedule at a solution of the model."""
        return {key: values(point, block.columns[name]) for key, name in self.decisions.items()}

    def integers(self, schedule: Schedule) -> Mapping[str, Floats]:
        """The values in a schedule of the block's integer columns, by name. Prices hold them fixed."""
        return {name: schedule[key] for key, name in self.decisions.items()}

    def range_of(self, variable: str) -> tuple[Floats, Floats]:
        """[part, period]: the least and the most that a variable can be."""
        columns = self.add_to(builder := Builder()).columns[variable]
        model = builder.model()
        return values(model.lower, columns), values(model.upper, columns)

    def aggregated(self, blocks: Blocks) -> list[Any]:
        """The parts with a period for each block. The caller weighs their costs by the blocks' lengths."""
        return [resampled(part, blocks.means) for part in self.parts]

    def oddities(self) -> Iterator[tuple[str, str]]:
        """Data that is valid but seldom meant: a word for each kind of it, and a message."""
        return iter(())

    # Results

    @classmethod
    def results_in(cls, result: "Result") -> dict[str, Any]:
        """By each part's name: its series if the kind has one decision, or else its series by name."""
        return getattr(result, cls.result_field, None) or result._further.get(cls.result_field, {})

    def to_result(self, schedule: Schedule) -> dict[str, Any]:
        """The schedule may end before the instance does."""
        tables = {name: named(self.names, schedule[key]) for key, name in self.decisions.items()}
        if len(tables) == 1:
            return next(iter(tables.values()))
        return {part: {name: rows[part] for name, rows in tables.items()} for part in self.names}

    def from_result(self, result: "Result") -> dict[str, Floats]:
        """Its arrays of the schedule. Raises InputError unless they fit the instance's names and periods."""
        rows, arrays = self.results_in(result), {}
        for key, name in self.decisions.items():
            if len(self.decisions) == 1:
                arrays[key] = table(self.result_field, rows, self.names, self.periods)
            else:
                own = {part: series.get(name) for part, series in rows.items()}
                arrays[key] = table(f"{self.result_field}: {name}", own, self.names, self.periods)
        return arrays

    @classmethod
    def net_output(cls, result: "Result") -> Mapping[str, Sequence[float]]:
        """What each part gives to the system, less what it takes. By default, that is its first decision."""
        first, *others = cls.decisions.values()
        rows = cls.results_in(result)
        return {part: series[first] for part, series in rows.items()} if others else rows

    # From one horizon to the next

    def after(self, result: "Result", periods: int | None) -> list[Any]:
        """The parts, in the state that they have after so many of a result's periods, or at its end."""
        return list(self.parts)

    def earlier(self, result: "Result") -> dict[str, Any]:
        """`results_in`, for a kind with a state, which needs the result to have exactly its parts."""
        rows = self.results_in(result)
        _check_names(self.record._noun, self.names, rows)
        return rows


def _check_names(noun: str, names: Collection[str], earlier: Collection[str]) -> None:
    missing = [name for name in names if name not in earlier]
    unknown = sorted(set(earlier) - set(names))
    if missing:
        raise InputError(f"it has no {noun} {missing[0]!r}{suggestion(missing[0], unknown)}")
    if unknown:
        raise InputError(f"it has a {noun} {unknown[0]!r} that the instance lacks")
