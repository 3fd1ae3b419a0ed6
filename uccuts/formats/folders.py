"""Telling other programs' folders of CSV files from our own."""

import os
from pathlib import Path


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
