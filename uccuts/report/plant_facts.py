"""The summary's lines on fuel, reserve, modes and outages, where the instance has such fields."""

from collections.abc import Iterator, Sequence

import numpy as np

from uccuts.problem import Result
from uccuts.problem.reserve import counts_towards
from uccuts.report.plan import Plan
from uccuts.report.wording import Fact, amount, counted, money

MOST_NAMED = 6  # fuels or products


def plant_facts(result: Result) -> Iterator[Fact]:
    if (instance := result.instance) is None:
        return
    shared = any(store.reserves for store in instance.storage) or any(
        product.parent or not product.spinning for product in instance.reserves
    )
    derated = any(unit.available is not None for unit in instance.units)
    wanted = ((instance.fuels, _fuel), (shared, _reserve), (instance.plants, _modes), (derated, _outages))
    lines = [line for applies, line in wanted if applies]
    if lines and (plan := Plan.of(result)):
        for line in lines:
            yield from line(plan)


def _fuel(plan: Plan) -> Iterator[Fact]:
    use, fuels = plan.fuel(), plan.instance.fuels
    burnt, cost = use.burnt.sum(axis=1), use.cost.sum(axis=1)
    dearest_first = [f for f in np.argsort(-cost, kind="stable") if burnt[f]]
    texts = [f"{amount(burnt[f])} of {fuels[f].name!r} for {money(cost[f])}" for f in dearest_first]
    yield "Fuel burnt", _joined(texts) or "none"


def _reserve(plan: Plan) -> Iterator[Fact]:
    """With what is held of its children, each product's mean, and the parts that no running unit holds."""
    held, towards, texts = plan.reserve(), counts_towards(plan.instance.reserves), []
    for product, counting in zip(plan.instance.reserves, towards, strict=True):
        running, offline, stores = (part[counting].sum() / plan.instance.periods for part in held)
        others = ((stores, "by stores"), (offline, "by units that are off"))
        shares = ", ".join(f"{amount(mw)} {holders}" for mw, holders in others if mw >= 0.005)
        total = amount(round(running + offline + stores, 2))
        texts.append(f"{total} MW towards {product.name!r}" + (f" ({shares})" if shares else ""))
    yield "Mean reserve", _joined(texts)


def _modes(plan: Plan) -> Iterator[Fact]:
    yield "Plants", counted(plan.changes_of_mode(), "change") + " from one mode to another"


def _outages(plan: Plan) -> Iterator[Fact]:
    forced_off, lost = plan.outages()
    derated = (lost > 0) & ~forced_off
    texts = []
    for where, state in ((forced_off, "forced off"), (derated, "derated")):
        units, periods = int(where.any(axis=1).sum()), int(where.any(axis=0).sum())
        if units:
            texts.append(f"{counted(units, 'unit')} {state} in {counted(periods, 'period')}")
    if texts:
        total = lost.sum(axis=0)
        yield (
            "Outages",
            f"{', '.join(texts)}; at most {amount(total.max())} MW in period {total.argmax() + 1}",
        )


def _joined(texts: Sequence[str]) -> str:
    more = [f"and {len(texts) - MOST_NAMED:,} more"] if len(texts) > MOST_NAMED else []
    return "; ".join([*texts[:MOST_NAMED], *more])
