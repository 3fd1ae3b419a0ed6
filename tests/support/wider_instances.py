"""Tiny seeded instances with pumps, bumpy costs, couplers, links, reservoirs and the user's own rows."""

import random

from uccuts import Instance

PERIODS = 3


def _pump(draw, data):
    spans_zero = draw.random() < 0.3
    unit = {"min_output": -draw.randint(20, 40), "max_output": 15 if spans_zero else -draw.randint(0, 15)}
    unit |= {
        "linear_cost": draw.randint(25, 70),
        "min_up": draw.randint(1, 2),
        "startup_cost": draw.randint(0, 90),
    }
    unit |= {"ramp": draw.choice([None, 8]), "startup_ramp": draw.choice([None, 12, 22])}
    history = draw.choice(
        [{}, {"initial_status": -1}, {"initial_status": 1}, {"initial_status": 2, "initial_output": -18}]
    )
    data["units"][-1] = {"name": data["units"][-1]["name"], "bus": data["units"][-1]["bus"]} | unit | history


def _outage(draw, data):
    unit = data["units"][0]
    unit["max_output"] = [draw.choice([0, 5, unit["max_output"], unit["max_output"]]) for _ in range(PERIODS)]


def _bumpy(draw, data):
    unit, cost = data["units"][0], 0
    unit["cost_curve"] = []
    for mw in (0, *sorted(draw.sample(range(5, 60), 3)), 100):
        cost += (mw - unit["cost_curve"][-1]["mw"]) * draw.randint(0, 60) if mw else 0
        unit["cost_curve"].append({"mw": mw, "cost": cost})


def _couplers(draw, data):
    for line in draw.sample(data["lines"], draw.randint(1, 3)):
        line["reactance"] = 0


def _links(draw, data):
    data["demand"]["far"] = [draw.randint(0, 15) for _ in range(PERIODS)]
    data["links"] = [
        {"name": "out", "from": "a", "to": "far", "max_flow": draw.randint(10, 30), "efficiency": 0.9},
        {"name": "both", "from": "d", "to": "b", "min_flow": -12, "max_flow": [5, 20, 10], "linear_cost": 1},
    ]


def _reservoir(draw, data):
    store = {"name": "lake", "bus": "c", "max_level": draw.randint(5, 40), "max_discharge": 25, "loss": 0.1}
    store |= {
        "max_charge": draw.choice([0, 15]),
        "inflow": [draw.choice([0, 10, 50]) for _ in range(PERIODS)],
    }
    data["storage"] = [store | {"cyclic": draw.random() < 0.6, "simultaneous": draw.random() < 0.7}]


def _downward(draw, data):
    soft = {"shortfall_penalty": draw.choice([None, 40])}
    data["reserves"] = [{"name": "down", "direction": "down", "amount": draw.randint(5, 25)} | soft]
    data["reserves"] += [{"name": "up", "amount": 10, "shortfall_penalty": 30}] * draw.randint(0, 1)


def _rows(draw, data):
    first, second = (unit["name"] for unit in data["units"][:2])
    rows = [
        {
            "terms": [{"unit": first, "output": 0.9, "starts": 5}],
            "max": draw.randint(40, 130),
            "over": "horizon",
        },
        {"terms": [{"unit": first, "on": 1}, {"unit": second, "on": 1}], "max": [1, 2, 1]},
        {"terms": [{"unit": first, "starts": 1}, {"unit": second, "starts": 1}], "min": 1, "over": "horizon"},
        {
            "terms": [{"unit": second, "output": [1, 2, 1]}, {"renewable": "wind", "output": 1}],
            "min": 20,
            "max": 60,
        },
        {"terms": [{"unit": first, "output": 1000}], "min": 70_000, "max": 70_000, "over": "horizon"},
    ]
    if data["lines"]:
        interface = [{"line": "ab", "flow": 1}, {"line": "ac", "flow": 1}]
        rows += [
            {"terms": interface, "min": -15, "max": 25},
            {"terms": interface, "max": 30, "over": "horizon"},
        ]
    if "links" in data:
        rows.append({"terms": [{"link": "both", "flow": 1}, {"link": "out", "flow": 1}], "max": 14})
    if "storage" in data:
        rows.append({"terms": [{"storage": "lake", "level": 1, "discharge": -1, "charge": 2}], "min": 0})
    chosen = draw.sample(rows, 2)
    data["constraints"] = [
        {"name": f"row{k}", "penalty": draw.choice([None, None, 35])} | row for k, row in enumerate(chosen)
    ]


FEATURES = {
    f.__name__[1:]: f for f in (_outage, _bumpy, _pump, _couplers, _links, _reservoir, _downward, _rows)
}


def wider(seed, features, mixed=False):
    """With `mixed`, it has twins and a network whose lines may fail, one of them a spur."""
    draw = random.Random(f"{seed} {features} {mixed}")
    network = mixed or bool({"couplers", "links"} & set(features))
    buses = "abcd" if network else "a"
    units = [
        {
            "name": f"u{k}",
            "bus": draw.choice(buses),
            "min_output": draw.randint(10, 25),
            "max_output": draw.randint(40, 70),
            "ramp": draw.choice([None, 15, 25]),
            "min_down": draw.randint(1, 2),
            "linear_cost": draw.randint(10, 40),
            "fixed_cost": draw.randint(0, 200),
            "startup_cost": draw.randint(0, 300),
            "initial_status": draw.choice([None, 2, -2]),
        }
        for k in range(2)
    ]
    units[0]["count"] = 1 + mixed
    lines = [
        {
            "name": ends,
            "from": ends[0],
            "to": ends[1],
            "reactance": draw.uniform(0.1, 0.3),
            "limit": draw.randint(20, 50),
        }
        | {"contingency": draw.random() < 0.4, "penalty": draw.choice([None, 80])}
        for ends in ("ab", "bc", "ac", "ca", "cd")
    ]
    data = {
        "name": f"{'+'.join(features)} {seed}",
        "demand": {bus: [draw.randint(30, 110) / len(buses) for _ in range(PERIODS)] for bus in buses},
        "shed_penalty": draw.choice([None, 150, 150]),
        "units": units,
        "renewables": [
            {"name": "wind", "bus": buses[-1], "max_output": [draw.randint(0, 50) for _ in range(PERIODS)]}
        ],
        "lines": lines if network else [],
    }
    for name, add in FEATURES.items():
        if name in features:
            add(draw, data)
    for store in data.get("storage", []):
        store["bus"] = buses[-1]
    return Instance(**data)
