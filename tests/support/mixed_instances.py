"""Seeded instances that mix every field under every rule set, at odd but legal values too."""

from tests.support.mixed_features import FEATURES
from tests.support.mixed_parts import (
    draw_constraint,
    draw_flexible,
    draw_line,
    draw_link,
    draw_pairs,
    draw_penalty,
    draw_renewable,
    draw_reserve,
    draw_store,
    draw_unit,
)
from tests.support.random_instances import Dice
from uccuts import Instance

RULES = ("uccuts", "pglib-uc", "unitcommitment.jl", "pypsa")


def mixed(seed, features=None):
    """A few units over a few periods. About one in four has no schedule.

    `features` names the groups of FEATURES to add to the basic fields; by default, `features_of(seed)`.
    """
    return Instance(**mixed_data(seed, features))


def mixed_data(seed, features=None, eased=False):
    """The fields of that instance. If `eased`, it nearly always has dear ways out."""
    features = set(features_of(seed) if features is None else features)
    assert features <= FEATURES.keys(), f"the features are {', '.join(FEATURES)}"
    data, buses, periods = _basic(seed)
    dice = Dice(f"{seed} eased")
    if (features or eased) and not dice.chance(0.05 if eased else 0.25):
        _ease(dice, data, buses)
    for name, add in FEATURES.items():
        if name in features:
            dice = Dice(f"{seed} {name}")  # its own, so that it leaves the others' draws alone
            dice.periods = periods
            add(dice, data, buses)
    return data


def features_of(seed):
    """None for every third seed, and otherwise about half of them."""
    return [name for name in FEATURES if seed % 3 and Dice(f"{seed} has {name}").chance(0.5)]


def _ease(dice, data, buses):
    """Give dear ways out, without which the further fields would leave too few with a schedule."""
    for bus in buses:
        data["renewables"] += [
            {"name": f"import {bus}", "bus": bus, "max_output": 300, "linear_cost": 90},
            {"name": f"dump {bus}", "bus": bus, "min_output": -300, "max_output": 0, "linear_cost": -20},
        ]
    for product in data["reserves"]:
        product.setdefault("shortfall_penalty", 70)
    for row in data["constraints"]:
        if "penalty" not in row and dice.chance(0.7):
            row["penalty"] = 2
    if dice.chance(0.5):
        data.pop("reserve_factor", None)


def _basic(seed):
    """The fields of the instance, its buses and its number of periods."""
    dice, rules = Dice(seed), RULES[seed % len(RULES)]
    dice.periods = dice.choice((1, 2, 4, 5, 6, 7))
    buses = list("abcd"[: dice.choice((1, 1, 2, 3, 3, 4))])
    products = ["fast", "slow", "low"][: dice.choice((0, 0, 1, 2, 3))]

    def several(stem, draw, counts):
        return [
            {"name": f"{stem}{k}", "bus": dice.choice(buses)} | draw() for k in range(dice.choice(counts))
        ]

    data = {
        "units": several("g", lambda: draw_unit(dice, rules, products), (1, 2, 3, 3, 4)),
        "renewables": several("r", lambda: draw_renewable(dice), (0, 1, 2)),
        "storage": several("s", lambda: draw_store(dice), (0, 0, 1, 2)),
        "price_sensitive_loads": several("p", lambda: draw_flexible(dice), (0, 0, 1)),
        "reserves": [draw_reserve(dice, name) for name in products],
        "lines": [
            draw_line(dice, k, ends) for k, ends in enumerate(draw_pairs(dice, buses, (1, 2, 3, 4, 5)))
        ],
        "links": [draw_link(dice, k, ends) for k, ends in enumerate(draw_pairs(dice, buses, (0, 0, 1, 2)))],
    }
    for bus in (bus for bus in buses if dice.chance(0.7)):  # a market, without which few would be feasible
        trade = {"min_output": -dice.choice((0, 150, 150)), "max_output": dice.choice((0, 150, 150))}
        data["renewables"].append(
            {"name": f"market {bus}", "bus": bus, "linear_cost": dice.series(-5, 70, 0.8)} | trade
        )
    data["constraints"] = [draw_constraint(dice, k, data) for k in range(dice.choice((0, 0, 1, 2, 3)))]
    demand = {bus: dice.each_period(-15 if dice.chance(0.25) else 0, 150 // len(buses)) for bus in buses}
    data = dict(
        name=f"mixed {seed}",
        rules=rules,
        demand=demand["a"] if len(buses) == 1 else demand,
        **data,
        **dice.some(0.1, reserve_factor=dice.choice((0, 0.1, dice.choices((0, 0.3), k=dice.periods)))),
        **dice.some(0.7, shed_penalty=draw_penalty(dice, varying=0.3)),
        **dice.some(
            0.2,
            step_minutes=dice.choice((15, 180)),
            tangents=dice.choice((2, 3)),
            description="=1+1 <b>",
            period_labels=[f"p{t}" for t in range(dice.periods)],
        ),
    )
    return data, buses, dice.periods
