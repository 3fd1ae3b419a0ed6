"""Reading and writing instances and results. docs/formats.md describes every format.

Importing this is cheap, so that `output` can be used before numpy or pydantic are loaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from uccuts.formats.reading import read, read_result
    from uccuts.formats.writing import write

__all__ = ["INSTANCE_EXTENSIONS", "RESULT_EXTENSIONS", "read", "read_result", "write"]

INSTANCE_EXTENSIONS = (".json", ".json.gz", ".xlsx")  # or none, for a folder of CSV tables
RESULT_EXTENSIONS = (".json", ".json.gz", ".csv", ".xlsx")

_HOMES = {"read": "reading", "read_result": "reading", "write": "writing"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'uccuts.formats' has no attribute {name!r}")
        return getattr(import_module(f"uccuts.formats.{_HOMES[name]}"), name)
