"""Schedules and results written out in a test."""

import numpy as np

from uccuts.problem import Result, Schedule


def schedule_of(instance, output, on=None, **decisions):
    """By default a unit is on where it has output, and every other decision is 0."""
    output, periods = np.array(output, dtype=float), instance.periods
    shapes = {
        "reserve": (len(instance.reserves), len(output)),
        "renewable": (len(instance.renewables),),
        "charge": (len(instance.storage),),
        "discharge": (len(instance.storage),),
        "served": (len(instance.price_sensitive_loads),),
        "link_flow": (len(instance.links),),
        "spill": (len(instance.storage),),
        "shed": (len(instance.buses) or 1,),
    }
    arrays = {name: np.zeros((*shape, periods)) + decisions.pop(name, 0) for name, shape in shapes.items()}
    arrays["first_level"] = np.zeros((len(instance.storage), 1)) + decisions.pop("first_level", 0)
    return Schedule(
        on=output > 0 if on is None else np.array(on, dtype=bool), output=output, **arrays, **decisions
    )


def result_of(instance, schedule, levels=(), **fields):
    """A result with the schedule's thermal units and storage."""
    units = {
        name: {
            "on": schedule.on[g].astype(int).tolist(),
            "output": schedule.output[g].tolist(),
            "reserve": {
                product.name: schedule.reserve[k, g].tolist() for k, product in enumerate(instance.reserves)
            },
        }
        for g, name in enumerate(instance.unit_names)
    }
    storage = {
        store.name: {
            "charge": list(schedule["charge"][s]),
            "discharge": list(schedule["discharge"][s]),
            "level": list(levels[s]),
        }
        for s, store in enumerate(instance.storage)
    }
    return Result(status="optimal", units=units, storage=storage, instance=instance, **fields)
