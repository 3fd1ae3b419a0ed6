"""The page for a batch, from the rows of its summary."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from uccuts import __version__
from uccuts.experiments.reliability import reliabilities
from uccuts.report import page, profile, reliability
from uccuts.report.methods import Row
from uccuts.report.wording import formulation, money, percent

_WHOLE = "{:,.0f}".format
_COLUMNS: tuple[tuple[str, str, Callable[[Any], str] | None], ...] = (
    ("instance", "Instance", None),
    ("formulation", "Formulation", None),
    ("solver", "Solver", None),
    ("cuts", "Cut mode", None),
    ("families", "Families", None),
    ("separators", "Separators", None),
    ("seed", "Seed", str),
    ("periods", "Periods", None),
    ("step", "Step", str),
    ("lookahead", "Lookahead", str),
    ("target_gap", "Target gap", percent),
    ("time_limit", "Time limit", "{:,g}".format),
    ("threads", "Threads", str),
    ("status", "Status", None),
    ("objective", "Cost", money),
    ("bound", "Bound", money),
    ("gap", "Gap", percent),
    ("seconds", "Seconds", "{:,.2f}".format),
    ("nodes", "Nodes", _WHOLE),
    ("user_cuts", "Cuts", _WHOLE),
    ("loss_of_load_hours", "Loss-of-load hours", "{:,g}".format),
    ("unserved_energy", "Unserved MWh", "{:,.1f}".format),
    ("remarks", "Remarks", None),
)


def build(rows: Sequence[Row], name: str) -> str:
    rows = [row | {"formulation": formulation(row["formulation"])} for row in rows]
    statuses = Counter(row["status"].replace("_", " ") for row in rows)
    facts = [
        ("Runs", ", ".join(f"{count:,} {status}" for status, count in statuses.items())),
        ("Instances", f"{len({row['source'] for row in rows}):,}"),
        *(("Machine", machine) for machine in dict.fromkeys(row["machine"] for row in rows) if machine),
    ]
    losses = [page.facts("Loss of load", reliability.facts(found)) for found in reliabilities(rows)]
    sections = [page.facts("Batch", facts), *losses, profile.section(rows), _table(rows)]
    return page.page(name, sections, f"Drawn by uccuts {__version__}.")


def _table(rows: Sequence[Row]) -> str:
    rows = [row | {"remarks": _remarks(row), "status": row["status"].replace("_", " ")} for row in rows]
    columns = [page.Column(title, [row.get(key) for row in rows], number) for key, title, number in _COLUMNS]
    return page.table("Runs", "", [column for column in columns if set(column.values) != {None}])


def _remarks(row: Row) -> str | None:
    remarks = [
        row["kind"] == "bound" and "LP bound only",
        row.get("outages") and "outages",
        row["bare"] and "bare",
        row["traditional"] and "traditional",
        row["superseded"]
        and f"the instance{' or a separator' * bool(row.get('separators'))} has changed since",
        row["error"],
        row["reason"],
        row["warnings"],
    ]
    return "; ".join(filter(None, remarks)) or None
