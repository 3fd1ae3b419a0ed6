"""The parts of a mixed instance, with their basic fields.

A change to what these draw changes every seed's instance, so a new field belongs in mixed_features.py.
"""

from tests.support.random_instances import categories, history

KINDS = ("coal", "hydro", None)


def draw_penalty(dice, varying=0.0):
    return dice.choice((0, 3, dice.series(0, 200, varying), dice.series(20, 200, varying), 5000))


def draw_pairs(dice, buses, counts):
    return [dice.sample(buses, 2) for _ in range(dice.choice(counts) if len(buses) > 1 else 0)]


def draw_unit(dice, rules, products):
    least, most = dice.choice((0, 5, 10, 20)), dice.randint(40, 90)
    if rules in ("uccuts", "pypsa") and dice.chance(0.2):
        least, most = -dice.randint(20, 40), dice.choice((-10, 0, 15))
    elif dice.chance(0.08):
        least = most = dice.choice((0, 30))
    unit = {"min_output": least, "max_output": most, "linear_cost": dice.randint(-10, 45)}
    if most - least > 7:
        unit |= dice.some(0.15, min_output=dice.choices((least, least, least + 7), k=dice.periods))
    unit |= dice.some(
        0.2, max_output=dice.choices((most, most, most, most, (least + most) / 2, least - 1), k=dice.periods)
    )
    unit |= dice.some(0.2, count=dice.choice((2, 2, 3)), kind=dice.choice(KINDS))
    unit |= dice.some(0.5, min_up=dice.choice((0, 2, 3, 9)), min_down=dice.choice((0, 2, 3, 9)))
    ramps = dice.some(0.7, ramp_up=dice.choice((0, 8, 25, 40)), ramp_down=dice.choice((0, 8, 25, 40)))
    unit |= dice.choice([{}, {"ramp": dice.choice((0, 10, 20, 35))}, ramps])
    caps = [max(0, abs(least) + dice.choice((-2, 0, 0, 10, 35, 100))) for _ in range(2)]
    unit |= dice.some(0.5, startup_ramp=caps[0], shutdown_ramp=caps[1])
    unit |= dice.some(0.6, fixed_cost=dice.randint(-100, 300), shutdown_cost=dice.randint(0, 80))
    unit |= dice.choice([{}, {"quadratic_cost": 0.1}, {"cost_curve": _curve(dice, least, most)}])
    unit |= dice.choice([{"startup_cost": dice.randint(0, 200)}, {"startup_costs": categories(dice)}])
    unit |= dice.some(0.04, must_run=True, commitment=dice.choices((None, None, True, False), k=dice.periods))
    unit |= dice.some(0.3, reserves=[name for name in products if dice.chance(0.6)])
    unit |= history(dice, least, most) if dice.chance(0.75) else {}
    if rules != "uccuts" and least > 0 and "initial_output" in unit and dice.chance(0.2):
        unit["initial_output"] = least / 2
    return unit


def _curve(dice, least, most):
    """Convex or not, and perhaps changing with time."""
    inner = dice.sample(range(least + 1, most), dice.randint(0, 3)) if most - least > 4 else []
    outputs = [least - dice.choice((0, 5)), *sorted(inner), most + dice.choice((1, 10))]
    slopes = [dice.randint(-10, 40) for _ in outputs]
    slopes = sorted(slopes) if dice.chance(0.6) else slopes
    scales, cost, points = dice.each_period(1, 3) if dice.chance(0.2) else None, dice.randint(-50, 150), []
    for before, mw, slope in zip([outputs[0], *outputs], outputs, slopes, strict=False):
        cost += slope * (mw - before)
        points.append({"mw": mw, "cost": [cost * scale for scale in scales] if scales else cost})
    return points


def draw_renewable(dice):
    extras = dice.some(
        0.4, min_output=dice.series(-10, 0), linear_cost=dice.series(-20, 20), kind=dice.choice(KINDS)
    )
    return {"max_output": dice.series(0, 40, 0.8)} | extras


def draw_flexible(dice):
    return {"demand": dice.series(0, 50), "revenue": dice.series(-10, 60, 0.7)}


def draw_store(dice):
    store = {"max_level": dice.series(20, 50), "initial_level": dice.choice((0, 4, 20))}
    for rate in ("charge", "discharge"):
        store[f"max_{rate}"] = most = dice.choice((0, 25, dice.series(10, 25), dice.series(10, 25)))
        store |= dice.some(0.2 * (most != 0), **{f"min_{rate}": dice.series(0, 9)})
    return store | dice.some(
        0.25,
        min_level=dice.series(0, 4),
        min_final_level=dice.choice((0, 10)),
        max_final_level=dice.choice((10, 18)),
        charge_efficiency=dice.choice((0.3, 0.8)),
        discharge_efficiency=dice.choices((0.9, 1), k=dice.periods),
        loss=dice.choice((0.05, 0.05, 1)),
        charge_cost=dice.series(-8, 4),
        discharge_cost=dice.series(-4, 8),
        simultaneous=dice.choice((False, dice.choices((False, True), k=dice.periods))),
        inflow=dice.series(0, 40, 0.7),
        cyclic=True,
        level_cost=dice.series(-2, 2),
        spill_cost=dice.series(-3, 30),
        hours=dice.choices((0.5, 1, 2), k=dice.periods),
    )


def draw_reserve(dice, name):
    product = {"name": name, "amount": dice.series(0, 20), "direction": dice.choice(("up", "up", "down"))}
    return product | dice.some(0.9, shortfall_penalty=draw_penalty(dice))


def draw_line(dice, number, ends):
    reactance = dice.choice((0, 0.1, 0.13, 0.2, 0.37, 0.37, -0.023))
    line = {"name": f"l{number}", "from": ends[0], "to": ends[1], "reactance": reactance}
    line |= dice.some(
        0.75, limit=dice.choice((0, 20, 45, dice.series(10, 90))), penalty=draw_penalty(dice, 0.3)
    )
    line |= dice.some(0.3, emergency_limit=dice.series(0, 90), contingency=True)
    shift = dice.choice((1, -2, dice.series(-3, 3, 1), -60, dice.series(-100, 100)))
    return line | dice.some(0.3 * (reactance != 0), phase_shift=shift)


def draw_link(dice, number, ends):
    link = {"name": f"k{number}", "from": ends[0], "to": ends[1], "max_flow": dice.series(0, 40)}
    efficiency = dice.choice((0, 0.9, 2.5, dice.choices((0.5, 1), k=dice.periods)))
    return link | dice.some(
        0.5, min_flow=dice.series(-20, 0), efficiency=efficiency, linear_cost=dice.series(-5, 9)
    )


def draw_constraint(dice, number, data):
    choices = [
        {kind: part["name"], variable: None}
        for kind, group, variables in (
            ("unit", "units", ("output", "output", "on", "starts")),
            ("renewable", "renewables", ("output",)),
            ("storage", "storage", ("charge", "discharge", "level")),
            ("line", "lines", ("flow",)),
            ("link", "links", ("flow",)),
        )
        for part in data[group]
        for variable in variables
    ]
    scale, over, terms = dice.choice((1, 1, 0.001, 1000)), dice.choice(("period", "horizon")), []
    for term in dice.sample(choices, dice.randint(1, 3)):
        variable = list(term)[-1]
        size = scale * (20 if variable in ("on", "starts") else 1)
        terms.append(term | {variable: _times(size, dice.choice((1, 1, -1, dice.series(-2, 2, 1))))})
    scale *= dice.periods if over == "horizon" else 1
    low, high = (
        _times(scale, dice.series(*span, 0.3 * (over == "period"))) for span in ((-30, 10), (10, 60))
    )
    sides = dice.choice([{"min": low}, {"max": high}, {"min": low, "max": high}, {"min": high, "max": high}])
    soft = dice.some(0.65, penalty=draw_penalty(dice) / scale)
    return {"name": f"c{number}", "terms": terms, "over": over} | sides | soft


def _times(factor, series):
    return [factor * value for value in series] if isinstance(series, list) else factor * series
