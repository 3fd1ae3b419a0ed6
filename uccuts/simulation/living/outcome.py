"""The steps that were lived through as one result, verified and bounded on the actual data."""

from dataclasses import replace

import numpy as np

from uccuts.options import Options, Rolling
from uccuts.problem import Result
from uccuts.problem.result import ByName
from uccuts.simulation.joining import finished, unfinished
from uccuts.simulation.living.views import LivedWindows

_BASE_DATA = "no actual data was given, so the instance's own series are what happens, and no scenario's"


def lived(
    windows: LivedWindows,
    options: Options,
    rolling: Rolling,
    began: float,
    failure: Result | None,
    has_actual: bool,
    outages: bool,
) -> Result:
    """`failure` is what the step after the kept ones gave, if they do not reach the end."""
    hindsight = windows.in_hindsight()
    if failure:
        result = unfinished(hindsight, options, rolling, began, failure)
    else:
        result = finished(hindsight, options, rolling, began)
    notes = [_BASE_DATA] if windows.horizon.has_scenarios and not has_actual else []
    stated = result.options | {"actual": has_actual, "outages": outages}
    return replace(
        result, plan_prices=_plan_prices(windows, result), notes=notes + result.notes, options=stated
    )


def _plan_prices(windows: LivedWindows, result: Result) -> list[float] | ByName | None:
    tables = [piece.plan_prices for piece in windows.pieces if piece.plan_prices is not None]
    if not (result.prices and result.instance) or len(tables) < len(windows.pieces):
        return None
    rows, buses = np.hstack(tables)[:, : result.instance.periods].tolist(), windows.whole.buses
    return dict(zip(buses, rows, strict=True)) if buses else rows[0]
