"""Figures in words, for the terminal and the pages alike. Importing this is cheap."""

from collections.abc import Mapping
from typing import Any

from uccuts.options import RECONSTRUCTED

Fact = tuple[str, str]  # a label and its text; a label that begins with a space details the one before


def money(value: float) -> str:
    return f"{value:z,.2f}"


def percent(fraction: float) -> str:
    return f"{fraction:z.4%}" if abs(fraction) < 0.01 else f"{fraction:,.2%}"


def amount(value: float) -> str:
    """Two decimals at most, but never 0 for what is not."""
    return f"{value:z,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.01 else f"{value:z.2g}"


def duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def formulation(name: str) -> str:
    """These two are rebuilt from descriptions of Pan and Guan's inequalities, and must say so."""
    return f"{name} (reconstructed)" if name in RECONSTRUCTED else name


def model_size(size: Mapping[str, Any]) -> str:
    return f"{size['variables']:,} variables ({size['binaries']:,} binary), {size['rows']:,} rows"


def cuts(total: int, by_family: Mapping[str, int]) -> str:
    families = ", ".join(f"{count:,} of {family}" for family, count in by_family.items() if count)
    return f"{total:,}: {families}" if families else f"{total:,}" if total else "none added"
