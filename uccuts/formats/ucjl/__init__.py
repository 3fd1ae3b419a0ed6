"""The format of UnitCommitment.jl, versions 0.2 to 0.4."""

from uccuts.formats.ucjl.system import read
from uccuts.formats.ucjl.unsupported import SCENARIOS

__all__ = ["SCENARIOS", "read"]
