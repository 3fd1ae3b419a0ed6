"""Each further feature against enumeration: alone, and mixed with others, twins and a network."""

import random
from functools import cache, partial

import pytest

import uccuts
from tests.support import oracle
from tests.support.jobs import job_for
from tests.support.solving import assert_optimum, installed
from tests.support.wider_instances import FEATURES, wider
from uccuts.search import auto
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.verify import check_schedule

ALONE = [(seed, (feature,), False) for feature in FEATURES for seed in range(4)]
MIXED = [(seed, tuple(random.Random(seed).sample(list(FEATURES), 4)), True) for seed in range(4, 14)]


@cache
def case(key):
    instance = wider(*key)
    return instance, oracle.optimum(instance)


@pytest.mark.parametrize("key", ALONE + MIXED, ids=str)
def test_the_verifier_the_prices_and_every_solver_agree_with_enumeration(key, tmp_path):
    instance, best = case(key)
    if best:
        verdict = check_schedule(instance, best.schedule)
        assert (verdict.violations, verdict.cost) == ([], pytest.approx(best.cost, abs=1e-4))
        solve_dual(job := job_for(instance), 1e-4)
        assert job.state.bound <= best.cost + 1e-4
    for solver in ("highs", "scip", "cplex"):
        result = assert_optimum(instance, best and best.cost, solver=installed(solver))
        assert not best or (result.prices and len(result.constraint_prices) == len(instance.constraints))
    uccuts.write(result, tmp_path / "result.json")
    stored = uccuts.read_result(tmp_path / "result.json")
    assert stored.instance == instance
    assert not best or uccuts.check(instance, stored).ok
    uccuts.write(instance, tmp_path / "tables")  # it reads them back, and refuses any difference


@pytest.mark.parametrize("key", MIXED[:6], ids=str)
def test_the_method_for_large_instances_takes_them_too(key, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    instance, best = case(key)
    assert_optimum(instance, best and best.cost, solver="highs")


@pytest.mark.parametrize(
    "key",
    [key for key in ALONE + MIXED if "rows" in key[1] and not {"bumpy", "reservoir"} & set(key[1])],
    ids=str,
)
def test_a_price_lies_between_the_costs_of_a_little_less_and_a_little_more(key):
    instance, best = case(key)
    result = uccuts.solve(instance, gap=0, solver="highs")
    if not best:
        assert result.status == "infeasible"
        return
    on, step = [result.units[name]["on"] for name in instance.unit_names], 0.01

    def slopes(changed):
        costs = [oracle.dispatch(changed(sign * step), on) for sign in (-1, 1)]
        return [
            sign * ((found.cost if found else 1e12) - result.objective) / step
            for sign, found in zip((-1, 1), costs, strict=True)
        ]

    def moved(values, by):
        return (
            None if values is None else [v + by for v in values] if isinstance(values, tuple) else values + by
        )

    def with_moved(row, by):
        others = [other for other in instance.constraints if other is not row]
        return instance.replace(
            constraints=[*others, row.replace(min=moved(row.min, by), max=moved(row.max, by))]
        )

    for row in instance.constraints:
        below, above = slopes(partial(with_moved, row))
        price = result.constraint_prices[row.name]
        assert below - 1e-2 <= (sum(price) if isinstance(price, list) else price) <= above + 1e-2
    if not result.shed:
        below, above = slopes(
            lambda by: instance.replace(demand=instance.demand | {"a": moved(instance.demand["a"], by)})
        )
        assert below - 1e-2 <= sum(result.prices["a"]) <= above + 1e-2
