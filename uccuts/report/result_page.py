"""The page for one result."""

from collections.abc import Iterator

from plotly import graph_objects as go

from uccuts import __version__
from uccuts.problem import Result
from uccuts.problem.buses import bus_loads
from uccuts.report import (
    constraints,
    curves,
    figures,
    market,
    overview,
    page,
    plants,
    reserves,
    scenarios,
    schedule,
    series,
    spread,
    summary,
)
from uccuts.report.layers import Kinds
from uccuts.report.plan import Plan

TRACE_TITLE, CUTS_TITLE = "Bound and best cost", "Cuts by family"


def build(result: Result, file_name: str) -> str:
    title = result.instance.name if result.instance and result.instance.name else file_name
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    footer = f"Drawn by uccuts {__version__} from {file_name}." + f" Solved with {versions}." * bool(versions)
    return page.page(title, sections(result), footer)


def sections(result: Result) -> Iterator[str]:
    yield page.facts("Result", summary.outcome(result))
    yield page.facts("Search", [*summary.effort(result), *(("Note", note) for note in result.notes)])
    scheduled = bool(result.units or result.renewables) and series.periods(result) > 0
    plan = Plan.of(result)
    result = spread.against_the_mean(result)
    if scheduled:
        yield from scenarios.sections(result)
        kinds = Kinds(result)
        yield from overview.sections(result, kinds)
        yield schedule.dispatch(result, kinds)
        if result.units:
            yield schedule.commitment(result, plan)
        if plan:
            yield from plants.modes(plan)
            yield from plants.outages(plan)
            yield from plants.fuel(plan)
            yield from reserves.sections(plan)
        yield from curves.of_parts(result)
        yield from market.prices(result)
        yield from market.plan_prices(result)
        yield from market.reserve_prices(result)
        yield from constraints.sections(result)
        yield from market.loaded_lines(result)
    elif result.instance is not None:
        demand = figures.steps("demand", bus_loads(result.instance).sum(axis=0), line_color=figures.INK)
        figure = figures.by_period([demand], series.timeline(result), "MW")
        yield page.chart("Demand", "There is no schedule to show against it.", figure)
    if "step" not in result.options:  # a simulation has had many searches
        yield _trace(result)
        yield _cuts(result)
    if scheduled and result.units:
        yield schedule.unit_table(result, plan)
    yield from market.settlement(result)


def _trace(result: Result) -> str:
    moments = [*result.trace, (result.seconds, result.objective, result.bound)]
    seconds, costs, bounds = zip(*sorted(moments, key=lambda moment: moment[0]), strict=True)
    known = [value for value in (*costs, *bounds) if value is not None]
    if not known:
        return page.section(TRACE_TITLE, "The search found neither.")
    traces = [
        go.Scatter(x=seconds, y=values, name=name, mode="lines+markers", marker_size=4, line_shape="hv")
        for name, values in (("best cost", costs), ("bound", bounds))
    ]
    figure = figures.figure(traces, "Seconds", "Cost", hovermode="x unified")
    figure.update_layout(yaxis_hoverformat=",.2f", legend={"orientation": "h", "y": 1, "yanchor": "bottom"})
    caption = "The optimum lies between the two."
    if result.objective is not None and result.bound is not None:
        # A poor first schedule or bound would flatten all that follows.
        reach = max(0.02 * abs(result.objective), 3 * (result.objective - result.bound), 1.0)
        low, high = max(min(known), result.bound - reach), min(max(known), result.objective + reach)
        if (low, high) != (min(known), max(known)):
            figure.update_yaxes(range=[low - reach / 20, high + reach / 20])
            caption += " Double-click to see early values that are off the scale."
    return page.chart(TRACE_TITLE, caption, figure, half=True)


def _cuts(result: Result) -> str:
    if not any(result.cuts.values()):
        caption = "The result does not name their families." if result.user_cuts else "No cuts were added."
        return page.section(CUTS_TITLE, caption)
    bars = go.Bar(x=figures.labels(list(result.cuts)), y=list(result.cuts.values()), texttemplate="%{y:,}")
    figure = figures.figure([bars], "Family", "Cuts added", xaxis_type="category")
    return page.chart(CUTS_TITLE, "Families go by their numbers in the paper.", figure, half=True)
