"""The fields of a link."""

from collections.abc import Iterator

from uccuts.errors import InputError
from uccuts.records.branch import Branch
from uccuts.records.fields import Amounts, Flag, Name, Number, Series, Values
from uccuts.records.limits import MAX_PERIODS
from uccuts.records.record import Record


class LinkOutput(Record):
    """A further bus, which gets the link's flow times the efficiency. At a negative one, the link takes."""

    to: Name
    efficiency: Series
    delay: Amounts = 0.0

    def _check(self) -> None:
        _check_delay(self.delay)


class Link(Branch):
    """A flow that is chosen, as on a DC cable. It leaves `from`; `to` gets it times the efficiency."""

    _noun = "link"

    max_flow: Series
    min_flow: Series = 0.0
    efficiency: Amounts = 1.0
    linear_cost: Series = 0.0
    delay: Amounts = 0.0  # what arrives in a period left so many periods before it
    outputs: tuple[LinkOutput, ...] = ()
    cyclic: Flag = False  # the periods before the first are the last ones
    initial_flows: tuple[Number, ...] = ()  # in the periods just before the first, in order of time

    def _series(self) -> Iterator[tuple[str, int]]:
        yield from super()._series()
        for number, output in enumerate(self.outputs, 1):
            yield from ((f"output {number} {field}", length) for field, length in output._series())

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min_flow", "max_flow")
        _check_delay(self.delay)
        if self.cyclic and self.initial_flows:
            raise InputError("give cyclic or initial_flows, not both")
        super()._check()


def ends_of(link: Link) -> list[Link | LinkOutput]:
    """All that has an efficiency and a delay: the link, for its `to`, and then its further outputs."""
    return [link, *link.outputs]


def is_delayed(link: Link) -> bool:
    return any(end.delay != 0 for end in ends_of(link))


def _check_delay(delay: Values) -> None:
    for periods in delay if isinstance(delay, tuple) else (delay,):
        if not periods.is_integer():
            raise InputError(f"delay: expected a whole number of periods, found {periods:g}")
        if periods > MAX_PERIODS:
            raise InputError(f"delay: {periods:,.0f} periods are above the limit of {MAX_PERIODS:,}")
