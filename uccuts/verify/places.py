"""A system's buses and islands, and sums over them."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from uccuts.problem import Instance
from uccuts.records.fields import Floats, Ints


class Places:
    """An instance without a network has one bus and one island."""

    def __init__(self, instance: Instance) -> None:
        buses = instance.buses
        self._shape = len(buses) or 1, instance.periods
        self.incidence = _incidence(instance, self._shape[0])
        count, self._island = islands_of(self.incidence)
        _, self.references = np.unique(self._island, return_index=True)  # the first bus of each island
        self.islands = [f"island of bus {buses[b]!r}" for b in self.references] if count > 1 else ["system"]

    def by_bus(self, amounts: Iterable[tuple[Ints, Floats]]) -> Floats:
        """The sum [bus, period] of arrays [part, period], each with the buses of its parts."""
        total = np.zeros(self._shape)
        for buses, values in amounts:
            np.add.at(total, buses, values)
        return total

    def by_island(self, by_bus: Floats) -> Floats:
        total = np.zeros((len(self.islands), self._shape[1]))
        np.add.at(total, self._island, by_bus)
        return total


def _incidence(instance: Instance, buses: int) -> sparse.csr_array:
    """[line, bus]: 1 where a line leaves and -1 where it arrives."""
    number, lines = {bus: index for index, bus in enumerate(instance.buses)}, len(instance.lines)
    ends = np.array(
        [number[bus] for line in instance.lines for bus in (line.from_bus, line.to_bus)], dtype=int
    )
    return sparse.csr_array((np.tile([1.0, -1.0], lines), (np.arange(2 * lines) // 2, ends)), (lines, buses))


def islands_of(incidence: sparse.csr_array) -> tuple[int, Ints]:
    """How many islands there are, and the one of each bus."""
    lines, buses = incidence.shape
    if not lines:
        return buses, np.arange(buses)
    from scipy.sparse.csgraph import connected_components  # slow to import, and only lines need it

    return connected_components(incidence.T @ incidence, directed=False)
