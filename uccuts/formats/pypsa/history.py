"""The history of a window of snapshots, from the results of the ones before it."""

from typing import Any

import numpy as np

from uccuts.formats.pypsa.components import Table


def continue_from_results(network: Any, table: Table) -> None:
    """For generators or links. As in PyPSA, levels are not carried over: the user sets each store's first."""
    first, results, names = table.snapshots.start, network.c[table.kind].dynamic, table.static.index
    if not first:
        return
    dispatch = results["p0" if table.kind == "Link" else "p"]
    if not dispatch.empty:
        table["p_init"] = dispatch.reindex(columns=names).iloc[first - 1].to_numpy(float)
    if results["status"].empty:
        return
    up, down = table["up_time_before"].copy(), table["down_time_before"].copy()
    states = results["status"].reindex(columns=names).iloc[:first].fillna(1).to_numpy().T > 0.5
    for g, on in enumerate(states):
        changes = np.flatnonzero(on != on[-1])
        if len(changes):
            length = first - 1 - changes[-1]
        elif on[-1]:
            length = first + (0 if down[g] > 0 else up[g])
        else:
            length = first + (down[g] if down[g] > 0 or up[g] > 0 else table["min_down_time"][g])
        up[g], down[g] = (length, 0) if on[-1] else (0, length)
    table["up_time_before"], table["down_time_before"] = up, down
