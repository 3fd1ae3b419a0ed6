"""RTS-GMLC's SourceData folder, with its day-ahead or its real-time series."""

from uccuts.formats.rts_gmlc.system import read, read_both

__all__ = ["read", "read_both"]
