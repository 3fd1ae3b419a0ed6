"""The fields of a renewable."""

from uccuts.records.fields import Name, Series
from uccuts.records.record import Record


class Renewable(Record):
    """A renewable or profiled unit: any output between its limits, with no commitment and no reserve."""

    _noun = "renewable"

    name: Name
    bus: Name | None = None
    min_output: Series = 0.0
    max_output: Series
    linear_cost: Series = 0.0
    kind: Name | None = None

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min_output", "max_output")
