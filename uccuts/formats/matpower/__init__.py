"""MATPOWER's case files, by its DC model."""

import re

from uccuts.formats.matpower.case import read

__all__ = ["is_case", "read"]


def is_case(text: str) -> bool:
    return bool(re.search(r"(?m)^[ \t]*mpc\.bus[ \t]*=", text))
