"""Telling what a file or folder holds, without loading a reader."""

import os
import re
from pathlib import Path

EXTENSION = re.compile(
    r"(?i)(?<=.)\.(json|json\.gz|gz|xls[xm]|zip|nc|m)$"
)  # of a file that may be an instance


def is_other_matlab_code(path: Path) -> bool:
    """An .m file that does not so much as name a case's table of buses."""
    try:
        return (
            path.suffix.lower() == ".m" and path.is_file() and not re.search(rb"bus\s*=", path.read_bytes())
        )
    except OSError:
        return False


def foreign_kind(folder: Path) -> str | None:
    """ "pypsa", "rts-gmlc" or None."""
    try:
        names = set(os.listdir(folder))
    except OSError:
        return None
    if {name.lower() for name in names} & {"units.csv", "demand.csv"}:
        return None
    if "buses.csv" in names and names & {"network.csv", "snapshots.csv", "loads.csv"}:
        return "pypsa"
    tables = folder / "SourceData" if "SourceData" in names else folder
    return "rts-gmlc" if all((tables / name).exists() for name in ("gen.csv", "bus.csv")) else None
