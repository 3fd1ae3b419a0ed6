"""Every decision of a solution, as arrays."""

from collections.abc import Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

from uccuts.records.fields import Bools, Floats


class Schedule(Mapping[str, NDArray[Any]]):
    """The arrays [part, period] that each kind of part declares as its `decisions`, and the load shed.

    Units are in the order of `Instance.unit_names`, and all other parts in the instance's order.
    """

    def __init__(self, **arrays: NDArray[Any]) -> None:
        self._arrays = arrays

    def __getitem__(self, decision: str) -> NDArray[Any]:
        return self._arrays[decision]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def replace(self, **changes: NDArray[Any]) -> "Schedule":
        return Schedule(**self._arrays | changes)

    @property
    def on(self) -> Bools:
        return self["on"]

    @property
    def output(self) -> Floats:
        return self["output"]

    @property
    def reserve(self) -> Floats:
        """[product, unit, period]"""
        return self["reserve"]

    @property
    def shed(self) -> Floats:
        """[bus, period]"""
        return self["shed"]
