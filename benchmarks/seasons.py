"""Simulations beside perfect foresight, on generated systems with reservoirs, caps, contracts and outages."""

import argparse
import time
from typing import Any

import numpy as np

import uccuts
from uccuts import Instance


def season(seed: int, days: int = 8, size: int = 6) -> Instance:
    """Half of them can shed no load. Their limits are tight, so a few have no schedule."""
    random, t = np.random.default_rng(seed), np.arange(24 * days)
    trend = np.repeat(1 + np.cumsum(random.normal(0, 0.07, days)).clip(-0.3, 0.2), 24)
    shape = trend * (0.8 + 0.2 * np.sin((t - 9) * np.pi / 12))
    units = [_unit(random, k, size) for k in range(size)]
    capacity = sum(np.max(unit["max_output"]) for unit in units)
    demand = (shape / shape.max() * random.uniform(0.62, 0.8) * capacity).round(1)
    for unit in random.choice(np.array(units), 2, replace=False):
        first = random.integers(30, len(t) - 10)
        out = (first <= t) & (t < first + random.integers(8, 40))
        if unit.get("must_run") or random.random() < 0.5:
            unit["max_output"] = np.where(
                out, unit["min_output"] * unit.get("must_run", 0), unit["max_output"]
            )
        else:
            unit["commitment"] = [False if is_out else None for is_out in out]
    stores = [_reservoir(random, k, 0.15 * capacity, len(t)) for k in range(random.integers(1, 3))]
    dirty, dear = units[: size // 2], units[-1]
    emissions = [{"unit": unit["name"], "output": random.uniform(0.7, 1)} for unit in dirty]
    take = random.uniform(0.1, 0.5) * np.max(dear["max_output"]) * len(t)
    constraints = [
        {
            "name": "co2",
            "over": "horizon",
            "max": random.uniform(0.3, 0.6) * demand.sum(),
            "terms": emissions,
        },
        {"name": "take", "over": "horizon", "min": take, "terms": [{"unit": dear["name"], "output": 1}]},
    ]
    return Instance(
        name=f"season {seed}",
        demand=demand,
        units=units,
        storage=stores,
        constraints=[row for row in constraints if random.random() < 0.8],
        reserves=[{"name": "spin", "amount": 0.04 * demand}] * (seed % 3 == 0),
        shed_penalty=5000 if seed % 2 else None,
    )


def _unit(random: np.random.Generator, rank: int, size: int) -> dict[str, Any]:
    """The first are large, cheap and slow."""
    slow = 1 - rank / size
    most = round(random.uniform(0.7, 1.3) * (80 + 200 * slow))
    least, wait = round(most * random.uniform(0.2, 0.45)), 1 + int(slow**2 * random.choice([6, 12, 30]))
    unit = {
        "name": f"u{rank}",
        "min_output": least,
        "max_output": most,
        "min_up": wait,
        "min_down": 1 + wait // 2,
        "ramp": round(most * (1 - 0.9 * slow)),
        "startup_ramp": least + round(most * (1 - slow)),
        "linear_cost": round(15 + 55 * (1 - slow) * random.uniform(0.8, 1.2)),
        "fixed_cost": round(2 * most * random.uniform(0.5, 1.5)),
        "startup_cost": round(30 * most * slow),
        "initial_status": 40 if slow > 0.5 else -40,
    }
    return unit | ({"must_run": True} if rank == 1 and random.random() < 0.4 else {})


def _reservoir(random: np.random.Generator, number: int, power: float, periods: int) -> dict[str, Any]:
    volume, t = power * random.choice([10, 60, 200]), np.arange(periods)
    wet = random.integers(periods)
    inflow = power * np.where(np.abs(t - wet) < periods / 5, random.uniform(0.3, 1.2), 0.05)
    level = min(volume * random.uniform(0.3, 0.7), power * periods / 3)
    rule_curve = np.where(t >= random.integers(periods // 2, periods), level * random.uniform(0.5, 1), 0)
    ends: list[dict[str, Any]] = [
        {"min_final_level": level},
        {"cyclic": True, "initial_level": 0},
        {"min_level": rule_curve},
        {},
    ]
    store = {"name": f"lake {number}", "max_level": volume, "initial_level": level, "inflow": inflow}
    rates = {"max_discharge": power, "max_charge": power * (random.random() < 0.3), "charge_efficiency": 0.8}
    return store | rates | ends[random.integers(len(ends))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(100, 140), metavar=("FIRST", "END"))
    parser.add_argument("--days", type=int, default=8)
    args, excess = parser.parse_args(), []
    print(
        "| Seed | Above solve | Gap | Shed, and in solve | Windows solved again | Seconds |\n"
        + "|---" * 6
        + "|"
    )
    for seed in range(*args.seeds):
        instance = season(seed, args.days)
        best = uccuts.solve(instance, solver="highs", gap=2e-3, time_limit=30, threads=1, prices=False)
        if best.objective is None:
            print(f"| {seed} | solve: {best.status} | | | | |")
            continue
        began = time.monotonic()
        rolled = uccuts.simulate(instance, solver="highs", gap=1e-3, threads=1)
        excess.append((rolled.objective or np.inf) / best.objective - 1)
        shed = ", ".join(f"{sum(map(sum, each.shed.values())):.0f}" for each in (rolled, best))
        again = "; ".join(note for note in rolled.notes if "again" in note)
        cells = (
            f"{excess[-1]:.2%}",
            f"{rolled.gap or 0:.2%}",
            shed,
            again,
            f"{time.monotonic() - began:.1f}",
        )
        print(f"| {seed} | {' | '.join(cells)} |", flush=True)
    print(f"\n{len(excess)} have a schedule: median {np.median(excess):.2%}, worst {max(excess):.2%}")


if __name__ == "__main__":
    main()
