"""The outages that count: a line whose loss would split the network is left out."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache

from uccuts.problem.line import Line


def splitting(lines: Sequence[Line]) -> list[int]:
    """The positions of the lines that may fail, and that lie on no cycle."""
    if not any(line.contingency for line in lines):
        return []
    lone = _bridges(tuple((line.from_bus, line.to_bus) for line in lines))
    return [index for index in lone if lines[index].contingency]


def outages(lines: Sequence[Line]) -> list[int]:
    """The positions of the lines whose loss the flows must survive."""
    left_out = set(splitting(lines))
    return [index for index, line in enumerate(lines) if line.contingency and index not in left_out]


@lru_cache(maxsize=1)
def _bridges(ends: tuple[tuple[Hashable, Hashable], ...]) -> list[int]:
    """Parallel edges form a cycle."""
    import networkx  # slow to import, and only outages need it

    edges = [frozenset(pair) for pair in ends]
    copies = Counter(edges)
    lone = set(map(frozenset, networkx.bridges(networkx.Graph(list(ends)))))
    return [index for index, edge in enumerate(edges) if edge in lone and copies[edge] == 1]
