"""The LP relaxation of a formulation, grown by line limits and by rounds of cuts."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uccuts import cuts
from uccuts.formulation import Formulation
from uccuts.linear import Floats, Rows
from uccuts.search.lp.presolve import Presolved
from uccuts.search.lp.row_generation import RowGeneration
from uccuts.search.lp.symmetry import Quotient
from uccuts.separation.combined import Separator
from uccuts.solvers.base import Lp, LpOutcome, Settings, Solver

SLACK = 1e-6
WHOLE = 1e-6  # how far from an integer a level still counts as one


class Relaxation:
    """The LP, and its duals, are of a reduction of the model: by default, equal units share columns."""

    def __init__(
        self,
        solver: Solver,
        formulation: Formulation,
        settings: Settings,
        reduction: Presolved | None = None,
        row_generation: bool = False,
    ) -> None:
        self.formulation = formulation  # it gains the line limits that the LP has needed
        self.reduction = reduction or Quotient(formulation)
        model = self.reduction.model
        self.lp = RowGeneration(solver, model, settings) if row_generation else solver.relax(model, settings)

    @classmethod
    def presolved(cls, solver: Solver, formulation: Formulation, settings: Settings) -> "Relaxation":
        return cls(solver, formulation, settings, Presolved(formulation.model))

    def add(self, rows: Rows) -> None:
        self.lp.add_rows(self.reduction.rows(rows))

    def solve(self, cutoff: float = math.inf) -> LpOutcome:
        """The optimum within every line limit. One at the cutoff or above may be called infeasible."""
        while (solved := self.lp.solve(cutoff)).verdict == "optimal":
            point, held = self.reduction.expand(solved.point), len(self.formulation.model.rows)
            if self.formulation.lacks_limits:
                self.formulation = self.formulation.with_limits(self.formulation.parts.lines.violated(point))
            rows = self.formulation.model.rows
            if len(rows) == held:
                return replace(solved, point=point)
            self.add(rows.take(np.arange(held, len(rows))))
        return solved


@dataclass(frozen=True)
class PlainRelaxation:
    """The LP of a model that has all its rows."""

    lp: Lp

    def add(self, rows: Rows) -> None:
        self.lp.add_rows(rows)

    def solve(self) -> LpOutcome:
        return self.lp.solve()


@dataclass(frozen=True)
class Rounds:
    last: LpOutcome
    binding: Rows  # the cuts that the last optimum meets with equality
    counts: Counter[str]  # all that were added, by family


def cut_rounds(
    relaxation: Relaxation | PlainRelaxation,
    separator: Separator | None,
    pool: cuts.Pool | None,
    proved: Callable[[float], None],
    least_gain: float | None = None,
) -> Rounds:
    """Add cuts until none is violated, or a round raises the bound by less than the share `least_gain`."""
    added: list[Rows] = []
    counts: Counter[str] = Counter()
    unused = np.ones(len(pool.rows) if pool else 0, bool)
    point: Floats | None = None
    bound = -np.inf
    while (solved := relaxation.solve()).verdict == "optimal":
        proved(solved.objective)
        stalled = least_gain is not None and solved.objective - bound <= least_gain * abs(solved.objective)
        repeated = point is not None and np.array_equal(point, solved.point)  # the LP tolerates what is left
        point, bound = solved.point, solved.objective
        if stalled or repeated:
            break
        found = [separator(point)] if separator else []
        if pool:
            drawn = unused & (pool.rows.violation(point) > SLACK)
            unused &= ~drawn
            counts.update(pool.families[drawn].tolist())
            found.append(pool.rows.take(drawn))
        if not len(rows := Rows.stack(found)):
            break
        added.append(rows)
        relaxation.add(rows)
    rows = Rows.stack(added)
    binding = rows if point is None else rows.take(rows.violation(point) > -SLACK)
    return Rounds(solved, binding, counts + Counter(separator.counts if separator else ()))
