"""The sections on the user's own rows."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from uccuts.errors import InputError
from uccuts.problem import Instance, Result
from uccuts.problem.constraint import row_ends, row_limits
from uccuts.problem.decisions import schedule_of
from uccuts.records.fields import Floats
from uccuts.report import market, page, series
from uccuts.report.curves import curves
from uccuts.verify import Verifier

_PRICE = "{:z,.4g}".format


def sections(result: Result) -> Iterator[str]:
    caption = "What raising its limit by 1 adds to the cost, " + market.price_rule(result)
    given = result.instance.constraints if result.instance else ()
    in_blocks = {constraint.name for constraint in given if isinstance(constraint.over, int)}
    by_period, sums = {}, {}
    for name, prices in result.constraint_prices.items():
        if name in in_blocks:
            continue
        if not isinstance(prices, list):
            sums[name] = prices
        elif result.instance or len(prices) == series.periods(result):
            by_period[name] = prices
        else:  # without the instance, the periods of its rows are unknown
            sums |= {f"{name}, row {row}": price for row, price in enumerate(prices, 1)}
    if by_period:
        yield curves(result, "Constraint prices", caption, by_period, "Cost")
    if result.instance and in_blocks:
        yield _blocks(result, result.instance, f"The price is {caption[0].lower()}{caption[1:]}")
    if sums:
        columns = [page.Column("Constraint", list(sums)), page.Column("Price", list(sums.values()), _PRICE)]
        yield page.table("Constraints over the horizon", caption, columns)


def _blocks(result: Result, instance: Instance, caption: str) -> str:
    """A line for each row of the constraints that sum over some periods at a time."""
    sums, rows = _sums(result, instance), []
    for constraint, by_period in zip(instance.constraints, sums, strict=True):
        if not isinstance(constraint.over, int):
            continue
        ends = row_ends(constraint, instance.periods) + 1
        begins = np.append(0, ends[:-1])
        figures = np.column_stack(
            [
                np.add.reduceat(by_period, begins),
                *row_limits(constraint, instance.periods),
                _by_row(result.constraint_prices, constraint.name, len(ends)),
            ]
        )
        for begin, end, values in zip(begins, ends, figures.tolist(), strict=True):
            known = [value if np.isfinite(value) else None for value in values]
            rows.append((constraint.name, f"{begin + 1} to {end}", *known))
    number = "{:z,.2f}".format
    heads = {
        "Constraint": None,
        "Periods": None,
        "Sum": number,
        "Min": number,
        "Max": number,
        "Price": _PRICE,
    }
    columns = [
        page.Column(title, values, form)
        for (title, form), values in zip(heads.items(), zip(*rows, strict=True), strict=True)
    ]
    return page.table("Constraints over several periods", caption, columns)


def _sums(result: Result, instance: Instance) -> Floats:
    """[constraint, period]. They are NaN for a part of a schedule, and for an expected one."""
    if not result.scenarios:
        with suppress(InputError):
            verifier, schedule = Verifier(instance), schedule_of(result, instance)
            return verifier.accounts(schedule, verifier.check(schedule)).sums
    return np.full((len(instance.constraints), instance.periods), np.nan)


def _by_row(figures: Mapping[str, list[float] | float], name: str, rows: int) -> Floats:
    values = np.ravel(figures.get(name, ()))
    return values if len(values) == rows else np.full(rows, np.nan)
