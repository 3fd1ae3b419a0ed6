"""The windows' kept parts as one result, verified and bounded on the whole horizon."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from uccuts import solvers
from uccuts.decomposition.multipliers import Multipliers
from uccuts.errors import SolverError
from uccuts.linear import Floats
from uccuts.options import Options, Rolling
from uccuts.problem import Constraint, Instance, Result
from uccuts.problem.constraint import row_ends
from uccuts.search.control.job import settings_for
from uccuts.search.control.proving import ProvingJob, ProvingState
from uccuts.search.control.result import result_of
from uccuts.search.control.state import Prices
from uccuts.search.provers.horizon import bound_from
from uccuts.search.settlement import settle
from uccuts.search.solving import side_step
from uccuts.simulation.budgets import open_from
from uccuts.simulation.pieces import Piece, end_to_end, joined
from uccuts.simulation.targets import owner
from uccuts.simulation.windows import Windows
from uccuts.verify import check_schedule


def finished(windows: Windows, options: Options, rolling: Rolling, began: float) -> Result:
    whole, pieces = windows.whole, windows.pieces
    state, solver = (
        _state(whole, whole, pieces, options, rolling, began),
        solvers.load(pieces[-1].effort.solver),
    )
    settings = settings_for(replace(options, time_limit=None, verbose=False), began, Event())
    job = ProvingJob(options, state, settings, solver, windows.horizon.system, windows.horizon.fleet.pooled())
    if len(pieces) == 1 and pieces[0].effort.bound is not None:
        state.prove(pieces[0].effort.bound)
    else:
        side_step(job, "the whole horizon's bound", partial(bound_from, candidates=_multipliers(windows)))
    if windows.horizon.planning_seconds:
        state.spend("planning", windows.horizon.planning_seconds)
    if state.prices:
        paid = end_to_end([vars(piece.prices) for piece in pieces])["constraint"]
        side_step(job, "settlement", partial(settle, step=rolling.step, constraint_prices=paid))
    result = result_of(state, options, solver, "feasible")
    gaps = [piece.effort.dual_gap for piece in pieces if piece.effort.dual_gap is not None]
    return replace(result, options=result.options | vars(rolling), dual_gap=max(gaps, default=None), trace=[])


def _multipliers(windows: Windows) -> list[Multipliers]:
    """Those of the windows end to end, and those of the plan."""
    joined = Multipliers.joined([piece.multipliers.at(np.arange(piece.periods)) for piece in windows.pieces])
    series = dict(joined.series)
    for row in windows.whole.constraints:
        if row.over != "period":
            series |= dict.fromkeys((f"min {row.name}", f"max {row.name}"), _of_sum(windows, row, joined))
    if not (plan := windows.horizon.first_plan):
        return [replace(joined, series=series)]
    for (
        name,
        planned,
    ) in plan.multipliers.series.items():  # a window may have run out of time before it had any
        series[name] = np.where(np.isnan(series.get(name, np.nan)), planned, series.get(name, 0))
    return [replace(joined, series=series), plan.multipliers]


def _of_sum(windows: Windows, constraint: Constraint, joined: Multipliers) -> Floats:
    """[period]: the multipliers of all the windows' rows that serve this constraint then, added up."""
    is_open, done = np.zeros(joined.periods, bool), 0
    for piece in windows.pieces:
        first = open_from(constraint, joined.periods, slice(done, done + piece.on.shape[1]))
        is_open[done + first : done + piece.periods] = True
        done += piece.periods
    sides, total = (f"min {constraint.name}", f"max {constraint.name}"), np.zeros(joined.periods)
    for name, series in joined.series.items():
        if name in sides:
            total += np.nan_to_num(series)
        elif owner(name) in sides:
            total += np.nan_to_num(series) * is_open
    return total


def unfinished(windows: Windows, options: Options, rolling: Rolling, began: float, last: Result) -> Result:
    """It has no objective, as that would be the cost of only some periods."""
    if last.status == "interrupted":
        reason = f"interrupted in {windows.name}"
    else:
        cause = re.sub(r"(?<=\bperiod )\d+", lambda t: str(int(t[0]) + windows.done), last.reason or "")
        reason = f"{windows.name} have no schedule: {cause}".replace(
            " have ", " has ", windows.name[6] == " "
        )
    windows = _before_any_profile(windows)
    if windows.pieces:
        state = _state(windows.finished_part(), windows.whole, windows.pieces, options, rolling, began)
    else:
        state = ProvingState(windows.whole, options.gap, began)
    state.notes += [note for note in last.notes if note not in state.notes]
    result = result_of(state, options, None, last.status)
    stated = result.options | vars(rolling) | {"horizon": windows.whole.periods}
    return replace(result, objective=None, reason=reason, options=stated, trace=[])


def _before_any_profile(windows: Windows) -> Windows:
    """Without the last pieces, if they end in a startup_profile: no result has one without its start."""
    has_profiles, end = any(unit.startup_profile for unit in windows.whole.units), windows
    while has_profiles and end.pieces:
        if check_schedule(end.finished_part(), joined([piece.schedule for piece in end.pieces])).ok:
            break
        end = end.merged(1)
    return end


def _state(
    instance: Instance, whole: Instance, pieces: list[Piece], options: Options, rolling: Rolling, began: float
) -> ProvingState:
    """`instance` is the whole, or its finished part."""
    state, efforts = ProvingState(instance, options.gap, began), [piece.effort for piece in pieces]
    with state.during("joining"):
        verdict = state.offer(joined([piece.schedule for piece in pieces]))
    if not verdict.ok:
        raise SolverError(f"the windows' schedules do not join: {verdict.violations[0]}")
    state.tell(
        f"{len(pieces):,} window{'s' * (len(pieces) > 1)} of {rolling.step:,} + {rolling.lookahead:,} periods"
    )
    for effort in efforts:
        state.count(effort.nodes)
        for method in effort.methods:
            state.tell(re.sub(r"^[\d,]+ units pooled into [\d,]+", "units pooled into", method))
        for phase, seconds in effort.timings.items():
            state.spend(phase, seconds)
    state.notes += _notes(pieces)
    if len(prices := [piece.prices for piece in pieces if piece.prices]) == len(pieces):
        state.prices = Prices(**end_to_end([vars(each) for each in prices]))
        table, names = state.prices.constraint, {row.name for row in instance.constraints}
        sums = np.hstack([piece.sums for piece in pieces])
        for row, used, constraint in zip(table, sums, whole.constraints, strict=True):
            if constraint.over != "period":  # each window has had a price of its own
                ends, weights = row_ends(constraint, len(row)), np.abs(used) + 1e-12
                firsts = np.append(0, ends[:-1] + 1)
                row[ends] = np.add.reduceat(row * weights, firsts) / np.add.reduceat(weights, firsts)
        state.prices = replace(
            state.prices, constraint=table[[row.name in names for row in whole.constraints]]
        )
    return state


def _notes(pieces: list[Piece]) -> list[str]:
    """Notes that differ only in their figures are given once."""
    firsts: dict[str, str] = {}
    times: Counter[str] = Counter()
    for piece in pieces:
        late = ["a window reached its time limit before its gap"] * (piece.effort.status == "time_limit")
        for note in piece.effort.notes + late:
            firsts.setdefault(kind := re.sub(r"[\d,]+|more than ", "", note), note)
            times[kind] += 1
    return [
        note + f" ({times[kind]:,} of {len(pieces):,} windows)" * (len(pieces) > 1)
        for kind, note in firsts.items()
    ]
