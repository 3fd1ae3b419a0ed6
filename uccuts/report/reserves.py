"""The sections on who holds the reserve."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from uccuts.problem.reserve import counts_towards
from uccuts.report import figures, page, schedule, series
from uccuts.report.layers import Layer
from uccuts.report.plan import Holdings, Plan

MOST_CHARTS = 8  # the table has every product
_HELD = 1e-6  # MW; less is a solver's rounding
_CHILD_COLOURS = ("#62b5c4", figures.GREEN, "#e3c34f", "#8c6d58")


def sections(plan: Plan) -> Iterator[str]:
    held = plan.reserve()
    for p in range(min(len(plan.instance.reserves), MOST_CHARTS)):
        yield _cover(plan, held, p)
    yield from _providers(plan, held)


def _cover(plan: Plan, held: Holdings, p: int) -> str:
    """All that counts towards product p, against its requirement."""
    products, result = plan.instance.reserves, plan.result
    product, towards = products[p], counts_towards(products) @ held.total
    children = [k for k, child in enumerate(products) if child.parent == product.name]
    missed = {product.name: result.shortfall[product.name]} if product.name in result.shortfall else {}
    layers = [
        Layer("running units", held.running[p].sum(axis=0), figures.BLUE),
        Layer("units that are off", held.offline[p].sum(axis=0), figures.ORANGE),
        Layer("stores", held.stores[p].sum(axis=0), figures.PURPLE),
        *(
            Layer(f"held as {products[k].name}", towards[k], colour)
            for k, colour in zip(children, cycle(_CHILD_COLOURS))
        ),
        Layer("shortfall", series.array(result, missed).sum(axis=0), figures.RED),
    ]
    traces = schedule.stacked([layer for layer in layers if layer.mw.max() > _HELD])
    traces.append(figures.steps("required", plan.requirement(p), line_color=figures.INK))
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    layout = {"barmode": "relative", "bargap": 0.08, "legend": legend, "showlegend": True}
    caption = f"{product.direction.capitalize()}ward"
    if product.minutes is not None:
        caption += f", within {product.minutes:g} minutes"
    if product.parent is not None:
        caption += f". It also counts towards {product.parent}"
    if product.largest_unit:
        caption += ". The requirement includes the output and reserve of the unit whose loss is worst"
    figure = figures.by_period(traces, series.timeline(result), "MW", 260, **layout)
    return page.chart(f"Reserve: {product.name}", f"{caption}.", figure, half=True)


def _providers(plan: Plan, held: Holdings) -> Iterator[str]:
    instance = plan.instance
    names = [*instance.unit_names, *(f"{store.name} (store)" for store in instance.storage)]
    amounts = np.concatenate([held.running + held.offline, held.stores], axis=1)
    product, provider = np.nonzero(amounts.max(axis=2) > _HELD)
    if not product.size:
        return
    megawatts = "{:z,.1f}".format
    columns = [
        page.Column("Provider", [names[k] for k in provider]),
        page.Column("Product", [instance.reserves[p].name for p in product]),
        page.Column("Mean (MW)", amounts.mean(axis=2)[product, provider].tolist(), megawatts),
        page.Column("Peak (MW)", amounts.max(axis=2)[product, provider].tolist(), megawatts),
    ]
    if held.offline.any():
        offline = np.concatenate([held.offline, np.zeros(held.stores.shape)], axis=1).mean(axis=2)
        columns.insert(3, page.Column("Of which while off", offline[product, provider].tolist(), megawatts))
    yield page.table("Reserve by provider", "Under the product held, not its parents.", columns)
