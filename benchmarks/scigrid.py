"""PyPSA's German grid with committable plants, and PyPSA on it: python -m benchmarks.scigrid FILE GAP SECONDS

FILE is scigrid-de.nc, of the PyPSA Contributors' examples. The plants' figures are our own.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from uccuts import machine

# The least output and the hourly ramp as shares of capacity, hours up and down, and a start's cost per MW.
PLANTS = {
    "Nuclear": (0.5, 0.3, 8, 8, 140),
    "Brown Coal": (0.4, 0.3, 8, 6, 90),
    "Hard Coal": (0.35, 0.4, 5, 4, 70),
    "Gas": (0.3, 0.8, 2, 2, 35),
    "Oil": (0.2, 1.0, 1, 1, 25),
}


def network(path: Path, rating: float = 1.0, seed: int = 0) -> Any:
    """`rating` is the share of its capacity that a line may carry."""
    import pypsa

    grid, random = pypsa.Network(path), np.random.default_rng(seed)
    grid.lines["s_max_pu"] = rating
    grid.lines.loc[["316", "527", "602"], "s_nom"] = 1715
    plants = grid.generators
    for carrier, (least, ramp, up, down, start) in PLANTS.items():
        chosen = plants.carrier == carrier
        for column, value in {
            "committable": True,
            "p_min_pu": least,
            "ramp_limit_up": ramp,
            "ramp_limit_down": ramp,
            "ramp_limit_start_up": least + 0.1,
            "ramp_limit_shut_down": least + 0.1,
            "min_up_time": up,
            "min_down_time": down,
            "up_time_before": 24,
            "start_up_cost": start * plants.p_nom[chosen],
            "marginal_cost": plants.marginal_cost[chosen] * random.uniform(0.9, 1.1, chosen.sum()),
        }.items():
            plants.loc[chosen, column] = value
    return grid


def main(path: str, gap: float, seconds: float) -> None:
    grid, began = network(Path(path)), time.monotonic()
    options = {"time_limit": seconds, "mip_rel_gap": gap, "threads": machine.cores(), "output_flag": False}
    grid.optimize(solver_name="highs", solver_options=options)
    info = grid.model.solver_model.getInfo()
    figures = [x if np.isfinite(x) else None for x in (info.objective_function_value, info.mip_dual_bound)]
    print(json.dumps(["ended", time.monotonic() - began, *figures]))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
