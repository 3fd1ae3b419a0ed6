"""The first cuts of the family `hull`: one row for each unit, which give the LP the Lagrangian bound."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from uccuts import cuts
from uccuts.cut_families import HULL
from uccuts.errors import LicenceError
from uccuts.formulation import Formulation
from uccuts.linear import Rows
from uccuts.machine import serial_blas
from uccuts.options import Options
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.search.provers.convex_hull import best_multipliers
from uccuts.separation.hull import HullSeparator
from uccuts.solvers.base import Settings, Solver


def with_hull_rows(
    formulation: Formulation, options: Options, solver: Solver, settings: Settings
) -> Formulation:
    rows = hull_rows(formulation, options, solver, settings)
    return replace(
        formulation, model=formulation.model.with_named_rows(rows, HULL, np.arange(len(rows))[:, None])
    )


def hull_rows(formulation: Formulation, options: Options, solver: Solver, settings: Settings) -> Rows:
    """There are none unless the options ask for `hull`. The multipliers get at most half of the time.

    Their own bound goes to a state that is thrown away: the formulation must prove it through these rows.
    """
    if HULL not in options.chosen_families or not len(formulation.fleet):
        return Rows.stack()
    separator, system = HullSeparator.of(formulation, cuts.NODE), formulation.parts.system
    fleet, halfway = system.thermal.fleet.pooled(), time.monotonic() + settings.seconds_left() / 2
    state = ProvingState(system.instance, 0.0, time.monotonic())
    job = ProvingJob(options, state, replace(settings, verbose=False, bare=False), solver, system, fleet)
    prices = None
    # Where the licence refuses the master's LP, the barrier's multipliers are nearly as good.
    with serial_blas(), suppress(LicenceError):
        for dual, best, _ in best_multipliers(job.limited(until=lambda: time.monotonic() > halfway)):
            prices = dual.thermal_prices(best)[..., separator.places_in(dual.thermal.linking)]
    return Rows.stack() if prices is None else separator.rows_at(prices[fleet.group_of])
