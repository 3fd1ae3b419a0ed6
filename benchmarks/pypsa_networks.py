"""Our instances as PyPSA networks. A cost becomes its chord, and reserves are left out."""

from typing import Any

import numpy as np
import pandas

from uccuts import Instance, Unit
from uccuts.components.thermal.record import ramps_of
from uccuts.formats.priced import in_money
from uccuts.formulation import Fleet
from uccuts.problem.buses import bus_loads


def network(instance: Instance) -> Any:
    import pypsa

    instance = in_money(instance) or instance  # so that a start's cost includes its fuel
    grid, buses, fleet = pypsa.Network(), instance.buses or ["system"], Fleet.of(instance)
    grid.set_snapshots(pandas.date_range("2020", periods=instance.periods, freq="h"))

    def series(values: Any) -> Any:
        return pandas.Series(values, grid.snapshots) if np.ndim(values) else values

    for bus, load in zip(buses, bus_loads(instance), strict=True):
        grid.add("Bus", bus)
        grid.add("Load", bus, bus=bus, p_set=series(load))
        if instance.shed_penalty is not None and load.max() > 0:
            grid.add(
                "Generator", f"shed {bus}", bus=bus, p_nom=load.max(), marginal_cost=instance.shed_penalty
            )
    lows, tops = fleet.knots[..., 0], fleet.knots[..., -1]
    slopes = (fleet.cost_at(tops) - fleet.cost_at(lows)) / (tops - lows)
    for unit, slope, idle in zip(
        instance.units, slopes[:, 0], (fleet.cost_at(lows) - slopes * lows)[:, 0], strict=True
    ):
        grid.add(
            "Generator",
            unit.name,
            bus=unit.bus or buses[0],
            marginal_cost=slope,
            stand_by_cost=idle,
            **_plant(unit),
        )
    for part in instance.renewables:
        size = max(1.0, np.max(part.max_output))
        limits = {
            f"p_{end}_pu": series(np.divide(getattr(part, f"{end}_output"), size)) for end in ("min", "max")
        }
        grid.add("Generator", part.name, bus=part.bus, p_nom=size, **limits)
    for store in instance.storage:
        size = np.max(store.max_discharge)
        rates = {"p_min_pu": -np.max(store.max_charge) / size, "efficiency_store": store.charge_efficiency}
        level = {"max_hours": np.max(store.max_level) / size, "state_of_charge_initial": store.initial_level}
        grid.add(
            "StorageUnit",
            store.name,
            bus=store.bus,
            p_nom=size,
            inflow=series(store.inflow),
            **rates,
            **level,
        )
    for line in instance.lines:
        grid.add("Line", line.name, bus0=line.from_bus, bus1=line.to_bus, x=line.reactance, s_nom=line.limit)
    for link in instance.links:
        grid.add("Link", link.name, bus0=link.from_bus, bus1=link.to_bus, p_nom=link.max_flow, p_min_pu=-1)
    return grid


def _plant(unit: Unit) -> dict[str, Any]:
    size = float(np.max(unit.max_output))
    names = "ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"
    return {name: min(1, np.max(ramp) / size) for name, ramp in zip(names, ramps_of(unit), strict=True)} | {
        "committable": True,
        "p_nom": size,
        "p_min_pu": np.max(unit.min_output) / size,
        "min_up_time": unit.min_up,
        "min_down_time": unit.min_down,
        "up_time_before": unit.min_up + 1,
        "start_up_cost": unit.startup_costs[-1].cost if unit.startup_costs else unit.startup_cost,
        "shut_down_cost": unit.shutdown_cost,
    }
