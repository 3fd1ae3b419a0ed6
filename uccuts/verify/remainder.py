"""What is left of each sum over the horizon, where the rest of a result's periods are planned again."""

from uccuts.problem import Instance, Result
from uccuts.problem.alignment import offset
from uccuts.problem.decisions import schedule_of
from uccuts.problem.excerpt import cut
from uccuts.verify.verifier import Verifier


def remainder(instance: Instance, periods: slice, earlier: Result) -> Instance | None:
    """These last periods of the instance. None without such sums, or a result that shows their use."""
    planned, summed = earlier.instance, [row for row in instance.constraints if row.over == "horizon"]
    if not (summed and planned and earlier.objective is not None and periods.stop == instance.periods):
        return None
    rest, limits = cut(instance, periods), {row.name: row for row in planned.constraints}
    shift = offset(rest, earlier)
    if not shift or shift + rest.periods != planned.periods or any(row.name not in limits for row in summed):
        return None
    verifier, schedule = Verifier(planned), schedule_of(earlier, planned)
    used = dict(
        zip(
            limits,
            verifier.accounts(schedule, verifier.check(schedule)).sums[:, :shift].sum(axis=1),
            strict=True,
        )
    )
    rows = []
    for row in rest.constraints:
        if row.over == "horizon":  # a result that was itself a new plan has only what was left then
            source = row if planned.periods == instance.periods else limits[row.name]
            sides = {"min": source.min, "max": source.max}
            row = row.replace(
                **{side: limit - used[row.name] for side, limit in sides.items() if limit is not None}
            )
        rows.append(row)
    return rest.replace(constraints=rows)
