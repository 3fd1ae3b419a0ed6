"""The base of every part that joins two buses."""

from typing import Annotated

from pydantic import Field

from uccuts.errors import InputError
from uccuts.records.fields import Name
from uccuts.records.record import Record


class Branch(Record):
    """What joins two buses."""

    name: Name
    from_bus: Annotated[Name, Field(alias="from")]
    to_bus: Annotated[Name, Field(alias="to")]

    def _check(self) -> None:
        if self.from_bus == self.to_bus:
            raise InputError(f"from and to are both {self.from_bus!r}")
