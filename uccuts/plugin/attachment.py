"""`uccuts.attach`. The cuts are found in terms of x and y, then rewritten in the model's own variables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uccuts.callbacks.hook import Ledger
from uccuts.components.thermal.record import Unit
from uccuts.cut_families import PAPERS, Families, parse
from uccuts.cuts import Columns, two_period_rows
from uccuts.errors import InputError
from uccuts.options import listed_separators
from uccuts.plugin.grids import period_grids
from uccuts.plugin.owners import checked_units, envelope, row_owners
from uccuts.plugin.separators import separator_on, unit_costs
from uccuts.plugin.substitution import Host, RootHost, Substitution
from uccuts.separation.combined import Separator


@dataclass(frozen=True)
class Attachment:
    """What `attach` did, and what its cuts have done since."""

    two_period_rows: int  # how many rows (5)-(10) were added to the model
    _separator: Separator
    _ledger: Ledger
    callback: Callable[[Any, int], None] | None = None  # for gurobipy's `optimize`

    @property
    def counts(self) -> dict[str, int]:
        """For each family and each separator, by name, the cuts handed to the solver in all solves so far."""
        return dict(self._separator.counts)

    @property
    def seconds(self) -> float:
        """The time spent in finding cuts and handing them over."""
        return self._ledger.cut_seconds

    @property
    def error(self) -> BaseException | None:
        """The exception that stopped the last solve from inside a callback, if any did."""
        return self._ledger.error

    def __repr__(self) -> str:
        return f"Attachment(two_period_rows={self.two_period_rows}, counts={self.counts})"


def attach(
    model: Any,
    units: Iterable[Unit | Mapping[str, Any]],
    x: Any,
    y: Any,
    *,
    solver: Any = None,
    families: Families | None = None,
    separators: Sequence[str | Callable[..., Any]] = (),
    cost: Any = None,
) -> Attachment:
    """Add rows (5)-(10) to a model, and separate (13)-(22) at each node of its solves.

    The model is of docplex, PySCIPOpt, gurobipy or Pyomo. Gurobi must be handed the attachment's `callback`.
    Pyomo has no callbacks, so its model gets rounds of cuts on its LP, which `solver` solves, here and now.

    `x[g][t]` is unit g's total output in period t, and `y[g][t]` is 1 when it is on. Each may be a variable,
    a linear expression or a number. The model must already enforce the units' output limits, ramps, start-up
    and shut-down limits and minimum up times, or the cuts will remove solutions: see docs/attach.md.

    `families` chooses among our cuts, as in "13-22,hull", and `separators` adds functions of your own. With
    `cost[g]`, the whole cost of unit g as a linear expression, the cuts of `hull` bound that too.
    """
    host = _host(model, solver)
    fleet = checked_units(units)
    owners, x_rows, y_rows = row_owners(fleet, x, y)
    x_grid, y_grid = period_grids(x_rows, y_rows)
    limits = envelope(owners, periods=len(x_grid[0]))
    chosen = PAPERS if families is None else parse(families)
    grids = {"x": x_grid, "y": y_grid}
    if cost is not None:
        grids["cost"] = [[cell] for cell in unit_costs(cost, list(x_rows), chosen)]
    substitution = Substitution(host, grids, names=list(x_rows))
    columns = Columns(*np.arange(2 * len(owners) * len(x_grid[0])).reshape(2, len(owners), -1))
    separator = separator_on(
        owners, list(x_rows), columns, chosen, listed_separators(separators), cost is not None
    )
    rows = substitution.rewrite(two_period_rows(limits, columns))
    ledger = Ledger()
    host.separate_with(lambda point: substitution.rewrite(separator(substitution.evaluate(point))), ledger)
    host.add_rows(rows)
    if isinstance(host, RootHost):
        host.run_rounds()
    return Attachment(len(rows), separator, ledger, getattr(host, "callback", None))


def _host(model: Any, solver: Any) -> Host:
    """Go by the class's package, so that only the user's solver is imported."""
    ancestors = {(kind.__module__.split(".")[0], kind.__name__) for kind in type(model).__mro__}
    if ("pyomo", "BlockData") in ancestors:
        from uccuts.plugin.pyomo_host import PyomoHost

        return PyomoHost(model, solver)
    if solver is not None:
        raise InputError("solver: only a Pyomo model takes one")
    if ("gurobipy", "Model") in ancestors:
        from uccuts.plugin.gurobi_host import GurobiHost

        return GurobiHost(model)
    if ("docplex", "Model") in ancestors:
        from uccuts.plugin.docplex_host import DocplexHost

        return DocplexHost(model)
    if ("pyscipopt", "Model") in ancestors:
        from uccuts.plugin.scip_host import ScipHost

        return ScipHost(model)
    raise InputError(
        f"model: expected a docplex.mp or PySCIPOpt Model, or one of gurobipy or Pyomo, "
        f"found {type(model).__name__}"
    )
