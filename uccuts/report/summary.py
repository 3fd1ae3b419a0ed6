"""A result in a few labelled lines."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from uccuts.components.registry import other_kinds
from uccuts.components.thermal.record import real_names
from uccuts.problem import Instance, Result
from uccuts.problem.outcomes import scenario_result
from uccuts.report import spread, wording
from uccuts.report.plant_facts import plant_facts
from uccuts.report.wording import Fact, amount, counted, duration, money


def of_result(result: Result) -> list[Fact]:
    return [*outcome(result), *effort(result)]


def outcome(result: Result) -> Iterator[Fact]:
    """What was found."""
    if result.instance is not None:
        yield (
            "Instance",
            ": ".join(filter(None, (result.instance.name, contents(result.instance, _horizon(result))))),
        )
    yield "Status", _status(result)
    if result.reason:
        yield "Reason", result.reason
    if result.objective is not None:
        yield from costs(result.objective, result.costs, bool(result.scenarios))
    if result.bound is not None:
        width = len(money(result.objective or 0))
        yield "Bound", money(result.bound).rjust(width)
    if result.gap is not None:
        yield "Gap", wording.percent(result.gap)
    yield from spread.facts(result)
    yield from _tangents(result)
    yield from plant_facts(result)
    yield from _shortages(result)
    yield from spread.shedding(result)
    if excess := {name: np.max(missed) for name, missed in result.constraint_excess.items()}:
        worst = max(excess, key=excess.__getitem__)
        text = f"{counted(len(excess), 'constraint')}; at most {amount(excess[worst])}, of {worst!r}"
        yield "Limits missed", text + _expected(result)
    by_bus = result.prices.values() if isinstance(result.prices, dict) else [result.prices or []]
    if prices := [price for series in by_bus for price in series]:
        yield "Prices", f"{money(min(prices))} to {money(max(prices))}" + _expected(result) + _hull(result)
        if any(series != other for series, other in pairwise(by_bus)):
            yield "Dearest", dearest(result)
    planned = (
        result.plan_prices.values() if isinstance(result.plan_prices, dict) else [result.plan_prices or []]
    )
    if prices := [price for series in planned for price in series]:
        yield "Plan's prices", f"{money(min(prices))} to {money(max(prices))}"
    if result.uplift:
        whole = sum(row.get("make_whole", 0) for row in result.settlement.values())
        yield (
            "Uplift",
            f"{money(sum(result.uplift.values()))} of lost opportunity; {money(whole)} to make whole",
        )


def _tangents(result: Result) -> Iterator[Fact]:
    """By how much the quadratic costs exceed their tangents, if that is more than the gap."""
    if result.instance is None or result.objective is None:
        return
    if not any(unit.quadratic_cost for unit in result.instance.units):
        return
    count, missed = result.instance.tangents, 0.0 if result.scenarios else _beyond_tangents(result)
    for name, own in result.scenarios.items():
        missed += own["probability"] * _beyond_tangents(scenario_result(result, name))
    share = missed / max(1.0, abs(result.objective))
    if share > max(result.gap or 0, 1e-6):
        cause = (
            f"the true quadratic costs of this schedule are {money(missed)} ({wording.percent(share)}) higher"
        )
        yield "Tangents", f"{cause} than their {count} tangents; more --tangents come closer"


def _beyond_tangents(result: Result) -> float:
    if (instance := result.instance) is None:
        return 0.0
    missed = 0.0
    for unit in (unit for unit in instance.units if unit.quadratic_cost):
        spacing = np.maximum(np.subtract(unit.max_output, unit.min_output), 1e-9) / (instance.tangents - 1)
        for schedule in filter(None, map(result.units.get, real_names(unit))):
            if len(schedule["on"]) == instance.periods:
                steps = np.subtract(schedule["output"], unit.min_output) / spacing
                missed += unit.quadratic_cost * np.dot(
                    schedule["on"], ((steps - steps.round()) * spacing) ** 2
                )
    return missed


def _expected(result: Result) -> str:
    return " (expected values)" if result.scenarios else ""


def dearest(result: Result) -> str:
    """The bus and period of the highest price, in a result with a network."""
    assert isinstance(result.prices, dict)
    bus, prices = max(result.prices.items(), key=lambda item: max(item[1], default=-np.inf))
    t, labels = int(np.argmax(prices)), result.instance.period_labels if result.instance else None
    label = f" ({labels[t]})" if labels and len(labels) > t and labels[t] != str(t + 1) else ""
    return f"bus {bus!r} in period {t + 1}{label}, at {money(prices[t])}"


def _hull(result: Result) -> str:
    if result.dual_gap is None:
        return ""
    value = "each window's value" if result.dual_value is None else f"its value {money(result.dual_value)}"
    return f", by convex hull; {value} is within {result.dual_gap:.1e} of the maximum"


def effort(result: Result) -> Iterator[Fact]:
    """How it was found."""
    if result.solver:
        formulation = f", formulation {wording.formulation(result.formulation)}" if result.formulation else ""
        nodes = f", {counted(result.nodes, 'node')}" if result.nodes else ""
        yield "Solver", result.solver + formulation + nodes
    if result.method:
        yield "Method", result.method
    if result.size.keys() >= {"variables", "binaries", "rows"}:
        yield "Model", wording.model_size(result.size)
    if result.size or result.user_cuts:
        yield "Cuts", wording.cuts(result.user_cuts, result.cuts)
    phases = [f"{phase} {duration(seconds)}" for phase, seconds in result.timings.items() if seconds >= 0.05]
    yield "Time", duration(result.seconds) + (f": {', '.join(phases)}" if phases else "")


def costs(total: float, parts: Mapping[str, float], is_expected: bool = False) -> list[Fact]:
    figures = [("Expected cost" if is_expected else "Cost", money(total))]
    figures += [(f"  {part.replace('_', ' ')}", money(cost)) for part, cost in parts.items() if cost]
    width = max(len(text) for _, text in figures)
    return [(label, text.rjust(width)) for label, text in figures]


def _horizon(result: Result) -> int | None:
    """A simulation that stopped early holds only the kept periods, but records how many there were."""
    periods = result.options.get("horizon")
    return periods if isinstance(periods, int) else None


def contents(instance: Instance, periods: int | None = None) -> str:
    joined = instance.lines or any(len(kind.ports) > 1 and kind.parts_of(instance) for kind in other_kinds())
    optional = [(len(instance.plants), "plant with modes", "plants with modes")]
    optional += [(len(kind.parts_of(instance)), kind.noun, "") for kind in other_kinds()] + [
        (len(instance.buses) if joined else 0, "bus", "buses"),
        (len(instance.lines), "line", ""),
        (len(instance.constraints), "constraint", ""),
    ]
    parts = [counted(sum(unit.count for unit in instance.units), "unit")]
    parts += [counted(*entry) for entry in optional if entry[0]]
    step = "" if instance.step_minutes == 60 else f" of {instance.step_minutes:g} min"
    parts.append(counted(periods or instance.periods, "period") + step)
    if instance.scenarios:
        parts.append(counted(len(instance.scenarios), "scenario"))
    return ", ".join(parts)


def _status(result: Result) -> str:
    if result.objective is None and result.costs:
        kept = f" ({result.instance.periods:,})" if result.instance else ""
        return f"{result.status.replace('_', ' ')}; the periods before that{kept} are kept"
    if result.status in ("optimal", "infeasible"):
        return result.status
    if result.status == "feasible":
        return "feasible: every window is solved, and the gap is that of the whole horizon"
    schedule = "no schedule" if result.objective is None else "the best schedule so far"
    return f"{result.status.replace('_', ' ')}, with {schedule}"


def _shortages(result: Result) -> Iterator[Fact]:
    """The load, reserve and line limits that the schedule pays a penalty to miss."""
    hours = result.instance.step_minutes / 60 if result.instance else 1.0
    for label, by_name, place in (
        ("Load shed", result.shed, "at bus"),
        ("Reserve missed", result.shortfall, "of"),
        ("Line overload", result.overflow, "on"),
    ):
        cases = [
            (mw, t, name) for name, series in by_name.items() for t, mw in enumerate(series, 1) if mw > 0
        ]
        if not cases:
            continue
        worst, period, name = max(cases, key=lambda case: case[0])
        where = "" if name == "system" else f" {place} {name!r}"
        total = amount(hours * sum(mw for mw, _, _ in cases))
        periods = counted(len({t for _, t, _ in cases}), "period")
        text = f"{total} MWh in {periods}; at most {amount(worst)} MW{where} in period {period}"
        yield label, text + _expected(result)
