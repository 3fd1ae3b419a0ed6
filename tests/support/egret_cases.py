"""Small seeded files in Egret's format, which mix all that the reader takes."""

from tests.support.random_instances import Dice

SERVICES = (
    ("regulation_up", "regulation_down"),
    ("spinning_reserve",),
    ("non_spinning_reserve",),
    ("supplemental_reserve",),
    ("flexible_ramp_up", "flexible_ramp_down"),
)


def series(*values):
    return {"data_type": "time_series", "values": list(values)}


def piecewise(points):
    return {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points}


def fuel_curve(points):
    return {"data_type": "fuel_curve", "values": points}


def _varying(dice, low, high, chance=0.4):
    return series(*dice.each_period(low, high)) if dice.chance(chance) else dice.randint(low, high)


def random_case(seed):
    dice = Dice(f"egret {seed}")
    dice.periods, minutes = dice.choice((4, 5, 6)), dice.choice((60, 60, 30, 15, 120))
    buses = list("abc"[: dice.choice((1, 1, 2, 3, 3))])
    generators = {f"g{k}": _thermal(dice, buses, minutes / 60) for k in range(3)}
    generators |= dice.some(0.5, wind=_renewable(dice, buses))
    elements = {
        "bus": {bus: {} for bus in buses},
        "generator": generators,
        "load": _loads(dice, buses),
        "fuel_supply": {
            "pipe": {
                "fuel_supply_type": "instantaneous",
                "fuel_available": series(
                    *(dice.choice((1e100, dice.randint(60, 600) * minutes / 60)) for _ in range(dice.periods))
                ),
            }
        },
        "storage": dice.some(0.35, battery=_storage(dice, buses)),
        "shunt": dice.some(0.15, coil={"bus": dice.choice(buses), "shunt_type": "fixed", "bs": 1, "gs": 4}),
    }
    if not any("fuel_supply" in unit for unit in generators.values()):
        del elements["fuel_supply"]
    elements |= _network(dice, buses)
    elements["security_constraint"] = dice.some(0.3, pocket=_security_constraint(dice, elements))
    system = {
        "time_keys": [str(t + 1) for t in range(dice.periods)],
        "time_period_length_minutes": minutes,
        "baseMVA": dice.choice((100.0, 10.0)),
        "load_mismatch_cost": dice.choice((150, 400, 1000)),
    }
    system |= dice.some(0.5, reserve_requirement=_varying(dice, 0, 40), reserve_shortfall_cost=30)
    system |= dice.some(0.5, contingency_flow_violation_cost=8, reserve_ramping_constraints=True)
    if dice.chance(0.5):
        system |= _requirements(dice, 0.5) | dice.some(0.3, spinning_reserve_penalty_price=7)
        elements |= {"area": {"north": _requirements(dice, 0.3)}, "zone": {"coast": _requirements(dice, 0.3)}}
    return {"system": system, "elements": elements}


def _requirements(dice, chance):
    """Egret fails on a region that requires only one direction of a service."""
    services = [service for service in SERVICES if dice.chance(chance)]
    return {f"{product}_requirement": _varying(dice, 0, 14) for service in services for product in service}


def _thermal(dice, buses, hours):
    least, most, down = dice.randint(8, 25), dice.randint(60, 100), dice.choice((1, 2, 3, 1.5)) * hours
    on, ramp = dice.chance(0.5), dice.randint(15, 70) / hours
    unit = {
        "generator_type": "thermal",
        "bus": dice.choice(buses),
        "p_min": _varying(dice, least - 3, least, 0.25),
        "p_max": _varying(dice, most, most + 9, 0.25),
        "ramp_up_60min": min(ramp, 55 / hours),
        "ramp_down_60min": dice.randint(15, 70) / hours,
        "min_up_time": dice.choice((0, 1, 2, 3, 2.25)) * hours,
        "min_down_time": down,
        "initial_status": (dice.choice((0.5, 1, 1.125, 4)) if on else -dice.choice((1, 2, 3, 7))) * hours,
        "initial_p_output": dice.choice((least - 6, least + 9, most, most + 11)) * on,
    }
    unit |= dice.some(0.5, startup_capacity=least + dice.randint(0, 50), shutdown_capacity=least + 15)
    unit |= dice.some(0.3, shutdown_cost=40, non_fuel_startup_cost=25, non_fuel_no_load_cost=33)
    if dice.chance(0.15):
        unit["fixed_commitment"] = series(None, None, None, *[1] * (dice.periods - 3))
    if down >= 2 * hours and dice.chance(0.5):
        rising = dice.randint(0, 2)
        unit |= {"startup_curve": [7, 3][:rising], "shutdown_curve": [6, 2][: round(down / hours) - rising]}
        unit |= dice.some(0.3, future_status=hours)
    return unit | _costs(dice, down, hours) | _offers(dice, least, most)


def _costs(dice, down, hours):
    def points():
        slope, start = dice.randint(3, 9), dice.randint(100, 160)
        return [[15, start], [45, start + 30 * slope], [80, start + 30 * slope + 35 * (slope + 2)]]

    starts = [[down, 20], [down + 2 * hours, 90], [down + 4 * hours, 150]][: dice.randint(1, 3)]
    if dice.chance(0.45):
        own = {"p_fuel": fuel_curve(points()), "fuel_cost": dice.randint(2, 6)}
        if dice.chance(0.7):
            own["startup_fuel"] = starts
        else:
            own |= {"fuel_cost": _varying(dice, 2, 6, 1), "startup_cost": 70}
        return own | dice.some(0.7, fuel_supply="pipe", fuel="G")
    powers = {"0": 90, "1": dice.randint(10, 40)} | dice.some(0.7, **{"2": 0.1})
    curves = [
        piecewise([[mw, 4 * cost] for mw, cost in points()]),
        series(*(piecewise(points()[: dice.randint(2, 3)]) for _ in range(dice.periods))),
        {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": powers},
    ]
    return {"p_cost": dice.choice(curves), "startup_cost": dice.choice((starts, starts, 120))}


def _offers(dice, least, most):
    own = {"area": dice.choice(("north", "south")), "zone": dice.choice(("coast", "hills"))}
    own |= {
        "agc_capable": True,
        "p_min_agc": least + 4,
        "p_max_agc": most - dice.randint(0, 25),
        "ramp_agc": 1,
    }
    own |= {"fast_start": True, "non_spinning_capacity": _varying(dice, 0, 20)}
    own |= dice.some(0.6, supplemental_start=True, supplemental_non_spinning_capacity=dice.randint(5, 30))
    own |= dice.some(0.3, spinning_capacity=_varying(dice, 0, 9), supplemental_spinning_capacity=12)
    own |= dice.some(0.1, fixed_regulation=series(*[None] * (dice.periods - 2), 0, 1))
    prices = (
        "agc_fixed_cost",
        "agc_marginal_cost",
        "spinning_cost",
        "non_spinning_cost",
        "supplemental_cost",
    )
    return own | dice.some(0.4, **{price: _varying(dice, 1, 12) for price in prices})


def _renewable(dice, buses):
    own = {"generator_type": dice.choice(("renewable", "virtual")), "bus": dice.choice(buses)}
    own |= {"p_max": _varying(dice, 12, 60, 0.8)}
    return own | dice.some(0.5, p_min=_varying(dice, -15, 12), p_cost=_varying(dice, -10, 30))


def _loads(dice, buses):
    shares = {"data_type": "load_distribution_factor", "values": dict.fromkeys(buses, 0.3)}
    loads = {"town": {"bus": buses[-1], "p_load": _varying(dice, 5, 190, 1)}}
    return loads | dice.some(
        0.35,
        farms={"bus": shares, "p_load": _varying(dice, -20, 40)},
        mill={"bus": buses[0], "p_load": _varying(dice, 0, 50), "p_price": _varying(dice, 10, 60)},
        closed={"bus": buses[0], "p_load": 500, "in_service": False},
    )


def _storage(dice, buses):
    ramps = [f"ramp_{way}_{side}_60min" for way in ("up", "down") for side in ("input", "output")]
    own = {"bus": dice.choice(buses), "energy_capacity": 60, "max_charge_rate": 25, "max_discharge_rate": 30}
    own |= {ramp: dice.choice((12, 200)) for ramp in ramps}
    own |= dice.some(0.5, charge_efficiency=0.9, discharge_efficienty=0.8, retention_rate_60min=0.95)
    own |= dice.some(0.4, charge_cost=2, discharge_cost=3, minimum_state_of_charge=0.2, min_discharge_rate=3)
    return own | dice.some(0.4, initial_state_of_charge=0.4, end_state_of_charge=0.55)


def _network(dice, buses):
    branches = {}
    for name, (start, end) in enumerate({1: [], 2: ["ab", "ba"], 3: ["ab", "bc", "ca", "ac"]}[len(buses)]):
        branch = {
            "from_bus": start,
            "to_bus": end,
            "branch_type": "line",
            "reactance": dice.randint(1, 4) / 10,
        }
        branch |= {"rating_long_term": dice.randint(20, 70)} | dice.some(0.3, violation_penalty=12)
        if dice.chance(0.25):
            transformer = {"transformer_tap_ratio": 1.1, "transformer_phase_shift": dice.choice((0.0, 2.0))}
            branch |= {"branch_type": "transformer"} | transformer
        branches[f"l{name}"] = branch | dice.some(0.7, rating_emergency=dice.randint(25, 80))
    if not branches:
        return {}
    interface = {
        "lines": ["l0", "l1"],
        "line_orientation": [1, -1],
        "minimum_limit": -25,
        "maximum_limit": 40,
    }
    cable = {"from_bus": "b", "to_bus": "a", "rating_long_term": 15}
    cable |= dice.some(0.5, planned_outage=series(*(dice.chance(0.3) for _ in range(dice.periods))))
    return {
        "branch": branches,
        "interface": dice.some(0.4, east=interface | dice.some(0.5, violation_penalty=9)),
        "dc_branch": dice.some(0.3, cable=cable),
        "contingency": {f"c{name}": {"branch_contingency": name} for name in branches if dice.chance(0.4)},
    }


def _security_constraint(dice, elements):
    coefficients = {
        kind: {name: dice.choice((1, 0.5, -1)) for name in elements[kind]}
        for kind in ("generator", "storage")
    }
    upper = series(*(dice.choice((30, 60)) for _ in range(dice.periods)))
    return {
        "security_constraint_type": "pg",
        "coefs": {"data_type": "coefs", "values": coefficients},
        "lower_bound": -20,
        "upper_bound": dice.choice((upper, 50)),
        "violation_penalty": dice.choice((5, 60)),
    }
