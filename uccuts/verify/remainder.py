"""What is left of each sum over several periods, where the rest of a result's periods are planned again."""

from uccuts.problem import Constraint, Instance, Result, Scenario
from uccuts.problem.alignment import offset
from uccuts.problem.constraint import row_limits, row_span, spent
from uccuts.problem.decisions import schedule_of
from uccuts.problem.excerpt import check_whole_rows, cut
from uccuts.verify.verifier import Verifier


def remainder(instance: Instance, periods: slice, earlier: Result) -> Instance | None:
    """These periods of the instance. None unless they begin within a row whose use the result shows.

    Raises InputError if they end within a row.
    """
    spans = {row.name: row_span(row, instance.periods, periods.start) for row in instance.constraints}
    begun = {name: span for name, span in spans.items() if span.start < periods.start}
    if not (begun and (planned := earlier.instance) and earlier.objective is not None):
        return None
    rest = cut(instance, periods)
    shift = offset(rest, earlier) or 0
    places = {row.name: place for place, row in enumerate(planned.constraints)}
    if shift <= 0 or not begun.keys() <= places.keys():
        return None
    for row in instance.constraints:
        check_whole_rows(row, instance.periods, slice(spans[row.name].start, periods.stop))
    verifier, schedule = Verifier(planned), schedule_of(earlier, planned)
    sums, rows = verifier.accounts(schedule, verifier.check(schedule)).sums, []
    scenarios = rest.scenarios
    for row in rest.constraints:
        if row.name in begun:
            # The row's first period and its end, counted as the earlier result counts them.
            first, end = (t - periods.start + shift for t in (begun[row.name].start, begun[row.name].stop))
            used = sums[places[row.name], max(0, first) : shift].sum()
            if any(row.name in (scenario.constraints or ()) for scenario in scenarios):
                if first < 0:
                    return None
                scenarios = tuple(_spent_in(scenario, row, used) for scenario in scenarios)
            if first < 0:  # that result was itself a new plan, and had only what was left then
                source = planned.constraints[places[row.name]]
                if source.over != row.over or row_span(source, planned.periods, 0).stop != end:
                    return None
                row = _with_first_limits(row, source, planned.periods)
            row = spent(row, used)
        rows.append(row)
    return rest.replace(constraints=rows, scenarios=scenarios)


def _spent_in(scenario: Scenario, row: Constraint, used: float) -> Scenario:
    """With what is left of the scenario's own limits on that row."""
    if not scenario.constraints or row.name not in scenario.constraints:
        return scenario
    sides = scenario.constraints[row.name]
    left = spent(row.replace(**sides), used)
    own = {side: getattr(left, side) for side in sides}
    return scenario.replace(constraints=scenario.constraints | {row.name: own})


def _with_first_limits(row: Constraint, source: Constraint, periods: int) -> Constraint:
    """With the limits of the first row of `source`, which has so many periods, for its own first."""
    changes: dict[str, float | tuple[float, ...]] = {}
    for side, limits in zip(("min", "max"), row_limits(source, periods), strict=True):
        own = getattr(row, side)
        if own is not None and getattr(source, side) is not None:
            changes[side] = (limits[0], *own[1:]) if isinstance(own, tuple) else limits[0]
    return row.replace(**changes)
