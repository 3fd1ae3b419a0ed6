"""Limits on the size of an instance, set well above real use and checked before anything is allocated."""

from uccuts.errors import InputError

MAX_BYTES = 256 * 2**20  # of a file, and of what it unpacks to
MAX_NESTING = 32
MAX_VALUES = 50_000_000  # in a JSON file
MAX_UNITS = 100_000
MAX_PARTS = 300_000  # units, buses, lines and the like, together
MAX_PERIODS = 110_000  # a year of five-minute steps
MAX_CELLS = 20_000_000  # things that have a value in each period, times periods
MAX_TABLE_CELLS = 25_000_000
MAX_SCENARIOS = 100_000
MAX_SCENARIO_CELLS = 200_000_000  # units × periods × scenarios
MAX_TANGENTS = 1_000
MAX_MAGNITUDE = 1e12


def check_bytes(size: int, what: str = "its size") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is above the limit of {MAX_BYTES // 2**20} MiB")


def check_table(side: int, cells: int) -> None:
    if side > MAX_PARTS:
        raise InputError(f"a table is above the limit of {MAX_PARTS:,} rows or columns")
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"a table is above the limit of {MAX_TABLE_CELLS:,} cells, empty ones included")


def check_size(periods: int, units: int, others: int = 0) -> None:
    """Refuse too many periods, units (counts included) or both. `others` counts buses, lines and the like."""
    if periods > MAX_PERIODS:
        raise InputError(f"{periods:,} periods are above the limit of {MAX_PERIODS:,}")
    if units > MAX_UNITS:
        raise InputError(f"{units:,} units (every count included) are above the limit of {MAX_UNITS:,}")
    if units + others > MAX_PARTS:
        raise InputError(f"{units + others:,} units, buses and lines are above the limit of {MAX_PARTS:,}")
    if (units + others) * periods > MAX_CELLS:
        raise InputError(
            f"{units + others:,} units, buses and lines × {periods:,} periods "
            f"are above the limit of {MAX_CELLS:,}"
        )


def check_scenarios(scenarios: int, units: int, periods: int) -> None:
    if scenarios > MAX_SCENARIOS:
        raise InputError(f"{scenarios:,} scenarios are above the limit of {MAX_SCENARIOS:,}")
    if scenarios * units * periods > MAX_SCENARIO_CELLS:
        raise InputError(
            f"{scenarios:,} scenarios × {units:,} units × {periods:,} periods "
            f"are above the limit of {MAX_SCENARIO_CELLS:,}"
        )
