"""The history of a window of snapshots, from the results of the ones before it."""

from typing import Any

import numpy as np

from uccuts.formats.pypsa.components import Table


def continue_from_results(network: Any, generators: Table) -> None:
    """As in PyPSA, levels are not carried over: the user sets each store's initial one."""
    first, results, names = (
        generators.snapshots.start,
        network.c["Generator"].dynamic,
        generators.static.index,
    )
    if not first:
        return
    if not results["p"].empty:
        generators["p_init"] = results["p"].reindex(columns=names).iloc[first - 1].to_numpy(float)
    if results["status"].empty:
        return
    up, down = generators["up_time_before"].copy(), generators["down_time_before"].copy()
    states = results["status"].reindex(columns=names).iloc[:first].fillna(1).to_numpy().T > 0.5
    for g, on in enumerate(states):
        changes = np.flatnonzero(on != on[-1])
        if len(changes):
            length = first - 1 - changes[-1]
        elif on[-1]:
            length = first + (0 if down[g] > 0 else up[g])
        else:
            length = first + (down[g] if down[g] > 0 or up[g] > 0 else generators["min_down_time"][g])
        up[g], down[g] = (length, 0) if on[-1] else (0, length)
    generators["up_time_before"], generators["down_time_before"] = up, down
