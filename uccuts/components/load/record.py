"""The fields of a price-sensitive load."""

from uccuts.records.fields import Amounts, Name, Series
from uccuts.records.record import Record


class PriceSensitiveLoad(Record):
    """A load that takes up to `demand` and pays `revenue` for each MW served."""

    _noun = "price-sensitive load"

    name: Name
    bus: Name | None = None
    demand: Amounts
    revenue: Series
