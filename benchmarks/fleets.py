"""Seeded instances for the benchmarks: fleets with identical units and without, and a large network."""

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.instances import ostrowski
from uccuts.problem import Instance, Line


def load_shape(random: np.random.Generator, periods: int) -> np.ndarray:
    """Shares of capacity, with a daily and a half-daily wave, and days that differ."""
    hours = np.arange(periods)
    daily = -np.cos(2 * np.pi * (hours - random.uniform(2, 5)) / 24)
    second = np.sin(4 * np.pi * (hours - random.uniform(0, 12)) / 24) * random.uniform(0.1, 0.4)
    days = np.interp(hours, np.arange(0, periods + 24, 24), random.uniform(-0.2, 0.2, -(-periods // 24) + 1))
    wave = daily + second + days + random.normal(0, 0.03, periods)
    return np.interp(wave, (wave.min(), wave.max()), (random.uniform(0.5, 0.62), random.uniform(0.82, 0.92)))


def _unit(random: np.random.Generator, kind: int, name: str, **fields: object) -> Unit:
    """One of the paper's types, with its size, ramps, times and costs drawn anew."""
    base, size = ostrowski.TYPES[kind], random.uniform(0.75, 1.25)
    least, most = (
        round(base["min_output"] * size * random.uniform(0.8, 1.2)),
        round(base["max_output"] * size),
    )
    ramp = round(most * random.uniform(0.14, 0.35))
    return Unit(
        name=name,
        min_output=least,
        max_output=most,
        ramp=ramp,
        startup_ramp=least + round(ramp * random.uniform(0.1, 0.9)),
        **{field: max(1, base[field] + int(random.integers(-2, 3))) for field in ("min_up", "min_down")},
        **{
            field: base[field] * size * random.uniform(0.7, 1.3)
            for field in ("startup_cost", "shutdown_cost")
        },
        fixed_cost=base["fixed_cost"] * size * random.uniform(0.8, 1.2),
        linear_cost=base["linear_cost"] * random.uniform(0.9, 1.1),
        quadratic_cost=base["quadratic_cost"] * random.uniform(0.5, 2),
        **fields,
    )


def _serving(units: list[Unit], random: np.random.Generator, periods: int) -> Instance:
    capacity = sum(unit.count * np.max(unit.max_output) for unit in units)
    return Instance(
        units=units, demand=(capacity * load_shape(random, periods)).round(1), reserve_factor=0.03
    )


def pooled_fleet(seed: int) -> Instance:
    """Eight types, with 30 to 200 units in all, for a day."""
    random = np.random.default_rng(seed)
    counts = 1 + random.multinomial(random.integers(22, 193), random.dirichlet([9, 9, 2, 2, 2, 2, 2, 2]))
    return _serving(
        [_unit(random, kind, f"type{kind + 1}", count=n) for kind, n in enumerate(counts)], random, 24
    )


def mixed_fleet(units: int, periods: int, seed: int = 0) -> Instance:
    """No two units are alike."""
    random = np.random.default_rng(seed)
    return _serving([_unit(random, number % 8, f"unit{number}") for number in range(units)], random, periods)


def network(buses: int, periods: int = 24, seed: int = 0) -> Instance:
    """A unit for every eight buses, on a mesh in which any line may fail.

    The lines form a ring, with short chords. Take the most that a line carries, in any outage, when every
    unit gives the same share of its capacity. A twentieth of the limits are 1.3 times that, the rest 4 times.
    """
    random = np.random.default_rng(seed)
    fleet = mixed_fleet(buses // 8, periods, seed)
    sources = np.append(np.arange(buses), random.integers(buses, size=buses // 2))
    reach = np.append(np.ones(buses, int), random.integers(2, max(3, buses // 20), size=buses // 2))
    targets, reactance = (sources + reach) % buses, random.uniform(0.02, 0.2, len(sources))
    places, shares = random.integers(buses, size=len(fleet.units)), random.dirichlet(np.full(buses, 2.0))
    capacity = np.bincount(places, [np.max(unit.max_output) for unit in fleet.units], buses)
    total = np.array(fleet.demand)

    incidence = np.eye(buses)[sources, 1:] - np.eye(buses)[targets, 1:]
    by_angle = incidence / reactance[:, None]
    factors = np.linalg.solve(incidence.T @ by_angle, by_angle.T).T
    flow, transfer = factors @ (capacity / capacity.sum() - shares)[1:] * total.max(), factors @ incidence.T
    worst = np.abs(flow[:, None] + transfer * flow / (1 - np.diag(transfer)) * (1 - np.eye(len(flow)))).max(
        axis=1
    )
    limits = (
        np.where(random.random(len(worst)) < 0.05, 1.3, 4) * np.maximum(worst, np.median(worst))
    ).round()
    return fleet.replace(
        units=[unit.replace(bus=int(bus)) for unit, bus in zip(fleet.units, places, strict=True)],
        demand={bus: (share * total).round(4) for bus, share in enumerate(shares)},
        lines=[
            Line(
                name=f"line{number}",
                from_bus=int(a),
                to_bus=int(b),
                reactance=x,
                limit=limit,
                contingency=True,
            )
            for number, (a, b, x, limit) in enumerate(zip(sources, targets, reactance, limits, strict=True))
        ],
    )


def similar_units(number: int, seed: int = 0) -> Instance:
    """One of the paper's instances, with each unit's costs moved by up to 1–3% and its size by up to 2%."""
    instance, random = ostrowski.build(number), np.random.default_rng([number, seed])
    spread, units = random.uniform(0.01, 0.03), []
    for unit in instance.units:
        for copy in range(unit.count):
            size = random.uniform(0.98, 1.02)
            sizes = {
                field: getattr(unit, field) * size
                for field in ("min_output", "max_output", "ramp", "startup_ramp")
            }
            costs = {
                field: getattr(unit, field) * random.uniform(1 - spread, 1 + spread)
                for field in ("fixed_cost", "linear_cost", "quadratic_cost")
            }
            units.append(unit.replace(name=f"{unit.name}-{copy}", count=1, **sizes, **costs))
    return instance.replace(units=units)
