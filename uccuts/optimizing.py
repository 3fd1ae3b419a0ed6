"""`uccuts.optimize`."""

import inspect
from typing import TYPE_CHECKING, Any

from uccuts.errors import InputError
from uccuts.formats import pypsa
from uccuts.formats.notes import Notes
from uccuts.problem import Result
from uccuts.search import solve

if TYPE_CHECKING:
    from pypsa import Network


def optimize(network: "Network", snapshots: Any = None, **options: Any) -> Result:
    """Solve a PyPSA network, or some of its `snapshots`, and write the schedule into it as PyPSA would.

    The options are those of `solve`, or PyPSA's own where they have a meaning here. Without a schedule, the
    network keeps the results that it had.
    """
    if not pypsa.is_network(network):
        raise InputError(f"expected a pypsa.Network, found {type(network).__name__}")
    from uccuts.formats.pypsa import calling

    options = calling.our_options(options, list(inspect.signature(solve).parameters)[1:])
    span, notes = calling.span_of(network, snapshots), Notes()
    calling.refuse_added_rows(network)
    instance = pypsa.read(network, notes, span)
    notes.warn("the data")
    return pypsa.with_results(network, solve(instance, **options), span)
