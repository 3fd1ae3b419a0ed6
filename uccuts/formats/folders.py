"""Telling what a file or folder holds, without loading a reader."""

import os
import re
from pathlib import Path

EXTENSION = re.compile(
    r"(?i)(?<=.)\.(json|json\.gz|gz|xls[xm]|zip|nc|m)$"
)  # of a file that may be an instance
_TABLE = re.compile(r"([^.~].*?)\.(csv|tsv|txt)(\.gz)?", re.IGNORECASE)


def is_other_matlab_code(path: Path) -> bool:
    """An .m file that does not so much as name a case's table of buses."""
    try:
        return (
            path.suffix.lower() == ".m" and path.is_file() and not re.search(rb"bus\s*=", path.read_bytes())
        )
    except OSError:
        return False


def table_files(folder: Path) -> dict[str, str]:
    """The name of each file that may be a table, with its stem."""
    matches = filter(None, map(_TABLE.fullmatch, sorted(os.listdir(folder))))
    return {match[0]: match[1] for match in matches}


def find(folder: Path, name: str) -> Path:
    """The file or folder of that name, or else one whose name differs only in letter case."""
    if not (folder / name).exists() and folder.is_dir():
        return next(
            (path for path in sorted(folder.iterdir()) if path.name.lower() == name.lower()), folder / name
        )
    return folder / name


def foreign_kind(folder: Path) -> str | None:
    """ "pypsa", "rts-gmlc" or None."""
    try:
        files, source_data = table_files(folder), find(folder, "SourceData")
        stems = {stem.lower() for stem in files.values()}
        inner = (
            {stem.lower() for stem in table_files(source_data).values()} if source_data.is_dir() else stems
        )
    except OSError:
        return None
    ours = {name.lower() for name in files} & {"units.csv", "demand.csv"}
    if "units.csv" in ours or (ours and not {"buses", "snapshots"} <= stems):
        return None
    # Our own tables may be called Buses, Generators and Loads too.
    only_pypsas = (
        stems & {"network", "snapshots", "loads-p_set"} or {"buses.csv", "loads.csv"} <= files.keys()
    )
    if "buses" in stems and only_pypsas:
        return "pypsa"
    return "rts-gmlc" if {"gen", "bus"} <= inner else None
