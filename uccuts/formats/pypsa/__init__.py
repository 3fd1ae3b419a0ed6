"""PyPSA's networks. PyPSA is optional, and reads its own files."""

import logging
import warnings
from pathlib import Path
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.problem import Instance, Result

NETCDF = (b"\x89HDF\r\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
OLDEST = (1, 4)  # its rules for ramps and history are those that we follow
INSTALL = "pip install 'uccuts[pypsa]'"


def is_network(source: Any) -> bool:
    return any(
        (kind.__module__.split(".")[0], kind.__name__) == ("pypsa", "Network")
        for kind in type(source).__mro__
    )


def load(path: Path, notes: Notes) -> Any:
    pypsa, log = _pypsa(), logging.getLogger("pypsa")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with pypsa.option_context("general.allow_network_requests", False), warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # about its own interface, not the data
            network = pypsa.Network()
            if path.is_dir():
                from uccuts.formats.pypsa.folder import Folder

                Folder(path, network, notes).fill()
            else:
                (network.import_from_hdf5 if path.suffix == ".h5" else network.import_from_netcdf)(path)
    except InputError:
        raise
    except Exception as error:  # it has no exception of its own for a damaged file
        raise InputError(f"PyPSA cannot read it: {type(error).__name__}: {error}") from None
    finally:
        log.setLevel(level)
    return network


def read(network: Any, notes: Notes, snapshots: slice = slice(None)) -> Instance:
    """Later `snapshots` begin from the results that the network holds, as in PyPSA."""
    _pypsa()
    from uccuts.formats.pypsa.system import instance_of

    return instance_of(network, notes, snapshots)


def with_results(network: Any, result: Result, snapshots: slice = slice(None)) -> Result:
    """Write the result into the network, if it has a schedule."""
    if result.objective is not None:
        from uccuts.formats.pypsa.solution import write_back

        write_back(network, result, snapshots)
    return result


def _pypsa() -> Any:
    try:
        import pypsa
    except ImportError:
        raise InputError(f"it is a PyPSA network, and reading one needs PyPSA: {INSTALL}") from None
    if tuple(map(int, pypsa.__version__.split(".")[:2])) < OLDEST:
        raise InputError(f"PyPSA {pypsa.__version__} is too old: {INSTALL}")
    return pypsa
