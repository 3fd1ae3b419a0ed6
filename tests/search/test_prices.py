import numpy as np
import pytest

import uccuts
from tests.support import oracle, random_instances
from tests.support.solving import installed
from uccuts.problem import Instance

pytestmark = pytest.mark.filterwarnings("ignore::uccuts.errors.InputWarning")

STEP = 1e-2  # MW


@pytest.mark.parametrize("solver", ["highs", "scip", "cplex"])
@pytest.mark.parametrize(
    ("number", "prices"),
    [
        (1, {"A": 50, "B": 50}),
        (2, {"A": 50, "B": 60}),
        (3, {"A": 50, "B": 70, "C": 100}),
        (4, {"A": 50, "B": 70, "C": 90}),
    ],
)
def test_prices_are_those_that_unitcommitment_jl_asserts(shared, number, prices, solver):
    instance = uccuts.read(shared / f"data/unitcommitment-jl/fixtures/lmp_simple_test_{number}.json.gz")
    result = uccuts.solve(instance, solver=installed(solver), threads=1)
    assert {bus: series[0] for bus, series in result.prices.items()} == pytest.approx(prices)


def test_the_reserve_price_is_the_profit_that_a_unit_gives_up():
    units = [
        {"name": "cheap", "min_output": 0, "max_output": 100, "linear_cost": 20},
        {"name": "dear", "min_output": 0, "max_output": 100, "linear_cost": 70, "reserves": []},
    ]
    instance = Instance(demand=[150], units=units, reserves=[{"name": "spin", "amount": 10}])
    assert uccuts.solve(instance, threads=1).reserve_prices == {"spin": [pytest.approx(50)]}


def test_prices_can_be_left_out():
    assert uccuts.solve(random_instances.papers(0), prices=False, threads=1).prices is None


def moved(series, periods, t, step):
    return np.broadcast_to(series, periods) + step * (np.arange(periods) == t)


def changes(instance, result):
    """Each price, with a function that gives the instance with a step more of what it prices."""
    periods = instance.periods
    for t in range(periods):
        if not instance.buses:
            yield result.prices[t], lambda step, t=t: {"demand": moved(instance.demand, periods, t, step)}
        for bus in instance.buses:
            yield (
                result.prices[bus][t],
                lambda step, t=t, bus=bus: {
                    "demand": instance.demand | {bus: moved(instance.demand[bus], periods, t, step)}
                },
            )
        for product in instance.reserves:
            yield (
                result.reserve_prices[product.name][t],
                lambda step, t=t, product=product: {
                    "reserves": [
                        each.replace(amount=moved(each.amount, periods, t, step * (each is product)).clip(0))
                        for each in instance.reserves
                    ]
                },
            )


def assert_prices_are_slopes(instance, result):
    """The cost is convex in each demand, so a price lies between the slopes on its two sides."""
    on = [result.units[name]["on"] for name in instance.unit_names]
    instance = instance.replace(reserve_factor=None)  # it restricts only the commitment
    cost = oracle.dispatch(instance, on).cost
    for price, change in changes(instance, result):
        for step in (STEP, -STEP):
            changed = instance.replace(**change(step))
            if changed != instance and (solution := oracle.dispatch(changed, on)):
                assert (solution.cost - cost) / STEP >= price * np.sign(step) - 1e-3, instance.name


@pytest.mark.parametrize("rules", random_instances.RULES)
def test_prices_match_finite_differences_of_the_cost(rules):
    priced = 0
    for seed in range(8):
        instance = random_instances.general(seed, rules, shape=(3, 3)).replace(storage=())
        if (result := uccuts.solve(instance, gap=0, solver="highs", threads=1)).units:
            assert_prices_are_slopes(instance, result)
            priced += 1
    assert priced > 4


def test_twins_that_make_short_runs_have_prices_even_at_the_time_limit():
    result = uccuts.solve(uccuts.read("ostrowski-01"), solver="highs", gap=0, time_limit=4, threads=1)
    assert len(result.prices) == 24
