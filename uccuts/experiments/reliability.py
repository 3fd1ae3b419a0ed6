"""Loss of load over a batch's draws of breakdowns.

The draws are independent, so a mean has Student's t interval. That is only approximate where few draws shed
load, and says nothing where none does. The share of draws that shed any has Clopper and Pearson's interval,
which is exact.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any, NamedTuple

Row = dict[str, Any]

CONFIDENCE = 0.95
NOTICEABLE = 1e-3  # MW, shed at all buses together
FIGURES = ("loss_of_load_hours", "unserved_energy")  # of one draw
CASE = ("instance", "source", "periods", "step", "lookahead", "solver", "target_gap", "time_limit")
ESTIMATES = (*FIGURES, "share_with_loss")
COLUMNS = (
    *CASE,
    *("draws", "unfinished_draws"),
    *(name + end for name in ESTIMATES for end in ("", "_low", "_high")),
)


class Estimate(NamedTuple):
    mean: float | None = None
    low: float | None = None
    high: float | None = None  # None where the draws give no such limit


@dataclass(frozen=True)
class Reliability:
    """Of the runs that differ only in their seeds."""

    case: Row  # by CASE
    draws: int  # that reached the end of the horizon
    unfinished_draws: int  # that ended without a schedule, and are left out
    loss_of_load_hours: Estimate
    unserved_energy: Estimate  # MWh
    share_with_loss: Estimate

    def cells(self) -> list[Any]:
        """By COLUMNS."""
        estimates = (figure for name in ESTIMATES for figure in getattr(self, name))
        return [*self.case.values(), self.draws, self.unfinished_draws, *estimates]


def figures_of(result: Mapping[str, Any]) -> Row:
    """FIGURES, from the document of a finished simulation with outages. Any other has none."""
    if not result.get("options", {}).get("outages") or result.get("objective") is None:
        return {}
    hours = result["instance"].get("step_minutes", 60) / 60
    shed = [total for total in map(sum, zip(*result["shed"].values(), strict=True)) if total > NOTICEABLE]
    return dict(zip(FIGURES, (hours * len(shed), hours * sum(shed)), strict=True))


def reliabilities(rows: Iterable[Row]) -> list[Reliability]:
    """From those rows of a summary that are draws with a result."""
    cases: dict[tuple[Any, ...], dict[int, Row]] = {}
    for row in rows:
        if row.get("outages") and row.get("seconds") is not None and not row.get("superseded"):
            cases.setdefault(tuple(row[column] for column in CASE), {})[row["seed"]] = row
    return [_reliability(case, list(by_seed.values())) for case, by_seed in cases.items()]


def _reliability(case: tuple[Any, ...], rows: Sequence[Row]) -> Reliability:
    hours, energy = ([row[name] for row in rows if row[name] is not None] for name in FIGURES)
    return Reliability(
        dict(zip(CASE, case, strict=True)),
        len(hours),
        len(rows) - len(hours),
        mean_of(hours),
        mean_of(energy),
        share_of(sum(each > 0 for each in hours), len(hours)),
    )


def mean_of(values: Sequence[float]) -> Estimate:
    """Of a quantity that is never negative."""
    from scipy.special import stdtrit  # slow to import

    if not values:
        return Estimate()
    if len(values) < 2 or not any(values):
        return Estimate(fmean(values), 0.0)
    mean, error = fmean(values), stdev(values) / math.sqrt(len(values))
    margin = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)) * error
    return Estimate(mean, max(0.0, mean - margin), mean + margin)


def share_of(hits: int, draws: int) -> Estimate:
    from scipy.special import betaincinv

    if not draws:
        return Estimate()
    tail = (1 - CONFIDENCE) / 2
    low = float(betaincinv(hits, draws - hits + 1, tail)) if hits else 0.0
    high = float(betaincinv(hits + 1, draws - hits, 1 - tail)) if hits < draws else 1.0
    return Estimate(hits / draws, low, high)
