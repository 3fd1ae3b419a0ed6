"""The lines whose loss would split a network."""

from collections import Counter
from collections.abc import Hashable, Sequence


def bridges(ends: Sequence[tuple[Hashable, Hashable]]) -> list[int]:
    """The positions in `ends` of the edges that lie on no cycle. Parallel edges form a cycle."""
    import networkx  # slow to import, and only outages need it

    edges = [frozenset(pair) for pair in ends]
    copies = Counter(edges)
    lone = set(map(frozenset, networkx.bridges(networkx.Graph(list(ends)))))
    return [index for index, edge in enumerate(edges) if edge in lone and copies[edge] == 1]
