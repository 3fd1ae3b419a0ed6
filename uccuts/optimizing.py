"""`uccuts.optimize`."""

from typing import TYPE_CHECKING, Any

from uccuts.errors import InputError
from uccuts.formats import pypsa, read
from uccuts.problem import Result
from uccuts.search import solve

if TYPE_CHECKING:
    from pypsa import Network


def optimize(network: "Network", **options: Any) -> Result:
    """Solve a PyPSA network, and write the schedule into it as its own `optimize` would.

    The options are those of `solve`. Without a schedule, the network keeps the results that it had.
    """
    if not pypsa.is_network(network):
        raise InputError(f"expected a pypsa.Network, found {type(network).__name__}")
    result = solve(read(network), **options)
    if result.objective is not None:
        from uccuts.formats.pypsa.solution import write_back

        write_back(network, result)
    return result
