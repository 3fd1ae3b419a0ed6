"""A window at its best. If even that has no schedule, no other choices in the earlier windows would help.

So it must allow all that any schedule of the whole horizon does in its periods.
"""

import numpy as np

from uccuts.components.renewable.record import Renewable
from uccuts.components.storage import OPEN_ENDED, Stores
from uccuts.components.storage.record import Storage
from uccuts.components.thermal.record import Unit
from uccuts.problem import Constraint, Instance
from uccuts.records.limits import MAX_MAGNITUDE
from uccuts.simulation.targets import MARK


def without_history(window: Instance) -> Instance:
    return window.replace(
        units=[unit.replace(initial_status=None, initial_output=None) for unit in window.units]
    )


def eased(window: Instance, units_too: bool) -> Instance:
    """As if the earlier windows had used up nothing and, perhaps, left the units free."""
    rows = [
        row
        for row in window.constraints
        if row.over == "period" and not any(term.level or term.previous for term in row.terms)
    ]
    window = window.replace(storage=_ample(Stores(window)), constraints=rows)
    if not units_too:
        return window
    # A profile may belong to a start or a stop outside the window, so free output takes its place.
    profiled = {unit.name: unit for unit in window.units if unit.startup_profile or unit.shutdown_profile}
    free_output = [
        Renewable(
            name=MARK + name,
            bus=unit.bus,
            max_output=unit.count * max(unit.startup_profile + unit.shutdown_profile),
        )
        for name, unit in profiled.items()
    ]
    return window.replace(
        units=list(map(_free, window.units)),
        renewables=[*window.renewables, *free_output],
        constraints=[row for row in rows if not _needs_history(row, set(profiled))],
    )


def _ample(stores: Stores) -> list[Storage]:
    """Each is half full, and so large that its rates alone limit it and its reserve."""
    rates = stores.series("max_charge") + stores.series("max_discharge")
    most_used = np.max(stores.hours * rates / stores.series("discharge_efficiency"), axis=1)
    ample = []
    for store, fed, used in zip(stores.parts, stores.cascade.fed, most_used, strict=True):
        per_period = np.max(store.max_level) + (used if fed or store.reserves else 0.0)
        size = min(per_period * (stores.periods + 1), MAX_MAGNITUDE / 2)
        ample.append(store.replace(**OPEN_ENDED, min_level=0, initial_level=size, max_level=2 * size, loss=0))
    return ample


def _free(unit: Unit) -> Unit:
    """After an earlier outage, a must_run unit may still be waiting out its min_down."""
    return unit.replace(
        initial_status=None,
        initial_output=None,
        must_run=unit.must_run and unit.available is None,
        startup_profile=(),
        shutdown_profile=(),
    )


def _needs_history(row: Constraint, profiled: set[str]) -> bool:
    """Without history there is no start or stop in period 1, and none of a start's fuel."""
    return any(term.starts or term.stops or term.fuel or term.unit in profiled for term in row.terms)
