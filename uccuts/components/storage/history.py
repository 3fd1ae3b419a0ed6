"""A store's state from an earlier result, so that the two schedules join into a valid one."""

from typing import TYPE_CHECKING, Any

import numpy as np

from uccuts.components.series import earlier_series, snapped
from uccuts.components.storage.record import Storage
from uccuts.errors import InputError, located
from uccuts.records.limits import MAX_PERIODS

if TYPE_CHECKING:
    from uccuts.components.storage import Stores
    from uccuts.problem import Result


def continued(
    stores: "Stores", before: "Stores | None", result: "Result", periods: int | None
) -> list[Storage]:
    """The stores after so many of the result's periods, or all. `before` has those of its instance.

    A cyclic store returns to that level or, if the result's end is planned again, to its last one.
    """
    on_its_way, continuing = _on_its_way(stores, before, result, periods), []
    for store in stores.parts:
        with located(f"storage {store.name!r}"):
            levels = earlier_series("level", result.storage[store.name].get("level"), None)
        limits = np.ravel(store.min_level)[0], np.ravel(store.max_level)[0]
        first = snapped(levels[:periods][-1], *limits)
        changes: dict[str, Any] = {"initial_level": first}
        if store.cyclic:
            replanned = periods is not None and periods + stores.periods == len(levels)
            final = max(0.0, levels[-1]) if replanned else first
            changes |= {"cyclic": False, "min_final_level": final, "max_final_level": final}
        if store.arriving or on_its_way.get(store.name):
            changes["arriving"] = on_its_way.get(store.name, ())
        continuing.append(store.replace(**changes))
    return continuing


def _on_its_way(
    stores: "Stores", before: "Stores | None", result: "Result", periods: int | None
) -> dict[str, list[float]]:
    """By each store's name, the MWh released before the seam that arrive in each period after it."""
    if before is None:
        if any(channel.delay for channel in stores.cascade.channels):
            raise InputError("it does not hold its instance, so the water on its way downstream is unknown")
        return {}
    if not before.cascade.fed.any():
        return {}
    discharge, spill = [], []
    for name in before.names:
        with located(f"storage {name!r}"):
            row: Any = result.storage.get(name) or {}
            discharge.append(earlier_series("discharge", row.get("discharge"), periods))
            spill.append(earlier_series("spill", row.get("spill", [0] * len(discharge[-1])), periods))
            if not len(spill[-1]) == len(discharge[-1]) == len(discharge[0]) <= before.periods:
                raise InputError("discharge and spill must have one value for each period")
    done = len(discharge[0])
    longest_delay = max((channel.delay for channel in before.cascade.channels), default=0)
    end = max(done + min(longest_delay, MAX_PERIODS), *(len(store.arriving) for store in before.parts))
    later = before.arrivals(np.array(discharge), np.array(spill), end)[:, done:].clip(0)
    return {name: np.trim_zeros(own, "b").tolist() for name, own in zip(before.names, later, strict=True)}
