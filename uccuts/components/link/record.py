"""The fields of a link."""

from uccuts.records.branch import Branch
from uccuts.records.fields import Amounts, Series


class Link(Branch):
    """A flow that is chosen, as on a DC cable. It leaves `from`; `to` gets it times the efficiency."""

    _noun = "link"

    max_flow: Series
    min_flow: Series = 0.0
    efficiency: Amounts = 1.0
    linear_cost: Series = 0.0

    def _check(self) -> None:
        self._check_equal_lengths()
        self._check_order("min_flow", "max_flow")
        super()._check()
