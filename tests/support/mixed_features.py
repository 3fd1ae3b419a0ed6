"""Groups of fields that a mixed instance may have beside its basic ones.

Each is a function (dice, data, buses) that changes `data`, the fields of an Instance. To add a group, write
such a function and list it in FEATURES.
"""

from tests.support.mixed_links import add_link_outputs
from tests.support.mixed_parts import draw_penalty, draw_reserve, draw_store
from tests.support.mixed_units import (
    add_available,
    add_fuels,
    add_plants,
    add_profiles,
    add_series,
    add_zones,
    ordinary_units,
)


def add_cascades(dice, data, buses):
    stores = data["storage"]
    for number in range(len(stores), dice.choice((2, 2, 3))):
        stores.append({"name": f"s{number}", "bus": dice.choice(buses)} | draw_store(dice))
    river = dice.sample(stores, len(stores))
    river[0] |= dice.some(0.8, inflow=dice.series(0, 40, 0.7))
    for number, store in enumerate(river[:-1]):
        course = dice.some(0.6, delay=dice.choice((0, 1, 1, 2, 9)), factor=dice.choice((0, 0.5, 0.8, 2)))
        store["downstream"] = {"to": dice.choice(river[number + 1 :])["name"]} | course
    for store in river:
        store |= dice.some(0.2, arriving=dice.choices((0, 5, 30), k=dice.choice((1, 2, 9))))


def add_reserves(dice, data, buses):
    products = data["reserves"]
    for number in range(len(products), dice.choice((1, 2, 3, 3))):
        products.append(draw_reserve(dice, f"product {number}"))
    _add_product_fields(dice, products)
    names = [product["name"] for product in products]
    if not data["storage"] and dice.chance(0.5):
        data["storage"].append({"name": "battery", "bus": dice.choice(buses)} | draw_store(dice))
    if not all(product.get("spinning", True) for product in products) and dice.chance(0.6):
        data["units"].append(_peaker(dice, buses))
    for store in data["storage"]:
        store |= dice.some(0.8, reserves=[name for name in names if dice.chance(0.75)])
    for part in (*data["units"], *data["storage"]):
        costs = {name: dice.choice((0, 1, 4, 25)) for name in names if dice.chance(0.7)}
        limits = {name: dice.choice((0, 3, 8, 200)) for name in names if dice.chance(0.7)}
        part |= dice.some(0.35, reserve_costs=costs, reserve_limits=limits)
    for unit in ordinary_units(data):
        if not unit.get("startup_profile") and not unit.get("shutdown_profile"):
            unit |= dice.some(0.6, offline_reserve=dice.choice((0, 4, 15, 200)))


def _peaker(dice, buses):
    """A unit that is mostly off, and then holds reserve."""
    unit = {"name": "peaker", "bus": dice.choice(buses), "min_output": 8, "max_output": dice.series(7, 30)}
    if not isinstance(unit["max_output"], list):  # only in a list may it be below the minimum
        unit["max_output"] += 1
    costs = {"fixed_cost": dice.randint(100, 600), "linear_cost": dice.randint(20, 60)}
    return (
        unit
        | costs
        | {"offline_reserve": 12}
        | dice.some(0.3, count=2, ramp=6, min_down=3, initial_status=-1)
    )


def _add_product_fields(dice, products):
    for product in products:
        product |= dice.some(0.5, minutes=dice.choice((0, 5, 10, 10, 30, 120)))
        if product["direction"] == "up":
            product |= dice.some(0.5, spinning=False) | dice.some(0.3, largest_unit=True)
        if product.get("largest_unit"):  # so few units can seldom cover the largest
            product |= dice.some(0.7, shortfall_penalty=dice.choice((3, 15, 60)))
    ranked = dice.sample(products, len(products))
    for number, product in enumerate(ranked):
        parents = [
            other["name"]
            for other in ranked[number + 1 :]
            if other["direction"] == product["direction"]
            and (product.get("spinning", True) or not other.get("spinning", True))
        ]
        if parents and dice.chance(0.7):
            product["parent"] = dice.choice(parents)


def add_terms(dice, data, buses):
    """Rows on stops and starts, on reserve and on fuel, also of units that hold or burn none."""
    for variables, most in ((("stops",), 1), (("stops", "starts"), 1), (("reserve",), 15), (("fuel",), 120)):
        if dice.chance(0.5):
            data["constraints"].append(_row_on_units(dice, data, variables, most))


def _row_on_units(dice, data, variables, most):
    terms = [
        {"unit": unit["name"]} | {name: dice.choice((1, 1, 1, dice.series(-1, 2, 1))) for name in variables}
        for unit in dice.sample(data["units"], dice.randint(1, len(data["units"])))
    ]
    side = dice.choice(("min", "max"))
    row = {"name": " and ".join(variables), "terms": terms, side: dice.randint(0, most)}
    if side == "min" or dice.chance(0.6):
        row["penalty"] = dice.choice((20, 300, 2000)) / most
    return row | dice.some(0.3, over="horizon")


def add_over(dice, data, buses):
    """Rows for each so many periods: one new constraint, and some of those that there are."""
    quota = {"name": "quota", "terms": [{"unit": dice.choice(data["units"])["name"], "output": 1}]}
    quota |= dice.choice([{"max": dice.randint(0, 50)}, {"min": dice.randint(-10, 30)}])
    quota |= dice.some(0.85, penalty=draw_penalty(dice))
    for row in [*(row for row in data["constraints"] if dice.chance(0.5)), quota]:
        length = dice.choice((1, 2, 2, 3, 3, dice.periods, 9))
        scale = min(length, dice.periods) / (dice.periods if row.get("over") == "horizon" else 1)
        firsts = range(0, dice.periods, length)
        shares = [dice.choice((0.5, 1, 1.5)) for _ in firsts] if dice.chance(0.5) else None
        for side in row.keys() & {"min", "max"}:
            if isinstance(row[side], list):
                row[side] = [scale * row[side][t] for t in firsts]
            else:
                row[side] = [scale * row[side] * share for share in shares] if shares else scale * row[side]
        if "min" in row and "max" in row:
            _put_in_order(row, len(firsts))
        row["over"] = length
    if not any(isinstance(quota.get(side), list) for side in ("min", "max")):
        quota |= dice.some(0.4, first_row=dice.randint(1, quota["over"]))
    data["constraints"].append(quota)


def _put_in_order(row, rows):
    if isinstance(row["min"], list) or isinstance(row["max"], list):
        low, high = (
            limit if isinstance(limit, list) else [limit] * rows for limit in (row["min"], row["max"])
        )
        row["min"] = list(map(min, low, high))


def add_variables(dice, data, buses):
    """Each follows some unit's output in a row, which may also have its previous value."""
    data["variables"] = []
    for name in ("x", "y", "z")[: dice.randint(1, 3)]:
        variable = {"name": name, "max": dice.series(1, 4)} | dice.some(
            0.6,
            min=dice.series(-3, 0),
            integer=dice.chance(0.8),
            linear_cost=dice.series(-60, 200),
            initial_value=dice.choice((-1, 0.5, 2, 6)),
        )
        data["variables"].append(variable)
        own = {"variable": name, "value": dice.series(-25, -10)} | dice.some(0.6, previous=dice.series(-9, 9))
        row = {"name": name, "terms": [own, {"unit": dice.choice(data["units"])["name"], "output": 1}]}
        row |= dict.fromkeys(dice.choice((["max"], ["max"], ["min"], ["min", "max"])), dice.randint(0, 20))
        row |= dice.some(0.6, penalty=draw_penalty(dice)) | dice.some(0.15, over="horizon")
        data["constraints"].append(row)


# In the order in which they apply: those that add parts come before those that add fields to parts.
FEATURES = {
    "plants": add_plants,
    "cascades": add_cascades,
    "profiles": add_profiles,
    "reserves": add_reserves,
    "fuels": add_fuels,
    "series": add_series,
    "available": add_available,
    "zones": add_zones,
    "links": add_link_outputs,
    "terms": add_terms,
    "over": add_over,
    "variables": add_variables,
}
