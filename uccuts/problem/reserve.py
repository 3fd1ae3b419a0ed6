"""A reserve product."""

from typing import Literal

from uccuts.records.fields import Amount, Amounts, Name
from uccuts.records.record import Record


class Reserve(Record):
    """A spinning-reserve requirement. Without a penalty it must be met."""

    _noun = "reserve"

    name: Name
    amount: Amounts
    shortfall_penalty: Amount | None = None
    direction: Literal["up", "down"] = "up"
