"""A network's active components, one at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uccuts.errors import InputError
from uccuts.records.fields import Floats, Values

Fields = dict[str, Any]


class Table:
    """The active components of one kind, over some snapshots."""

    def __init__(self, network: Any, kind: str, snapshots: slice = slice(None)) -> None:
        self.snapshots = snapshots
        self.kind, self.network, static = kind, network, network.c[kind].static
        self.static = static[static["active"]] if "active" in static else static
        if network.has_periods and "build_year" in static:
            self.static = static[network.c[kind].get_active_assets(network.periods[0])]
        self._arrays: dict[str, Any] = {}

    def __iter__(self) -> Iterator["Component"]:
        return (Component(self, row, str(name)) for row, name in enumerate(self.static.index))

    def __getitem__(self, attribute: str) -> Any:
        """By component, and then by snapshot if the attribute may vary."""
        if attribute not in self._arrays:
            if attribute in self.network.c[self.kind].dynamic and attribute in self.static:
                dense = self.network.get_switchable_as_dense(
                    self.kind, attribute, self.network.snapshots[self.snapshots]
                )
                self._arrays[attribute] = dense[self.static.index].to_numpy(float).T
            else:
                self._arrays[attribute] = self.static[attribute].to_numpy()
        return self._arrays[attribute]

    def __setitem__(self, attribute: str, values: Any) -> None:
        """For our reading alone: the network stays as it is."""
        self._arrays[attribute] = values


class Component:
    def __init__(self, table: Table, row: int, name: str) -> None:
        self.table, self._row, self.name, self.kind = table, row, name, table.kind

    def __getitem__(self, attribute: str) -> Any:
        return self.table[attribute][self._row]

    def get(self, attribute: str, default: float) -> Any:
        """For an attribute that the network may lack."""
        return self[attribute] if attribute in self.table.static else default

    @property
    def sign(self) -> float:
        return 1.0 if self.kind == "Link" else float(self["sign"])

    @property
    def label(self) -> str:
        """The name of the unit and the bus that we add for it, if it needs them."""
        return f"{self.kind} {self.name}"

    def refusal(self, attribute: str, cause: str) -> InputError:
        return InputError(f"{self.kind} {self.name!r}: {attribute}: {cause}")


def compact(values: Floats | float) -> Values:
    """One number where all are the same."""
    flat = np.ravel(values) + 0.0
    return float(flat[0]) if (flat == flat[0]).all() else tuple(flat.tolist())


def names_of(first: Table, second: Table) -> dict[tuple[str, str], str]:
    """Our names for two kinds that we hold in one list. They keep their own unless some clash."""
    clash = len(first.static.index.intersection(second.static.index)) > 0
    return {(c.kind, c.name): f"{c.kind} {c.name}" if clash else c.name for c in (*first, *second)}
