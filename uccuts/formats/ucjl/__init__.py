"""The format of UnitCommitment.jl, versions 0.2 to 0.4."""

from uccuts.formats.ucjl.scenarios import File, join
from uccuts.formats.ucjl.system import read

__all__ = ["File", "join", "read"]
