"""Egret's contingencies.

Egret charges for every pair of outage and overloaded branch, even where the branch's own limit is hard. A
line of ours pays only for its worst excess, so each pair is a constraint instead:

    |flow[line] + factor[line, lost] flow[lost]| <= rating_emergency[line]

where the factor is the share of the lost flow that moves to that line.
"""

from collections.abc import Collection, Sequence
from functools import cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from uccuts.errors import InputError
from uccuts.formats.egret.element import Element
from uccuts.formats.egret.rows import Rows, Sum
from uccuts.formats.entries import one_of
from uccuts.problem import Line
from uccuts.records import fields
from uccuts.records.fields import Floats, Ints

MOST_ROWS = 500_000  # pairs × periods, all of which are in the model from the start
_ROUNDING = 1e-10  # of a factor


class Topology:
    def __init__(self, buses: Sequence[str], lines: Sequence[Line]) -> None:
        number = {bus: k for k, bus in enumerate(buses)}
        ends = np.array([(number[line.from_bus], number[line.to_bus]) for line in lines], int).reshape(-1, 2)
        entries = np.tile([1.0, -1.0], len(lines)), (np.repeat(np.arange(len(lines)), 2), ends.ravel())
        self._incidence = sparse.csr_array(entries, shape=(len(lines), len(buses)))
        self._susceptance = np.array([1 / line.reactance for line in lines])
        self.island: Ints = connected_components(self._incidence.T @ self._incidence, directed=False)[1]

    def transfers(self, lines: Sequence[int]) -> Floats:
        """[line, given line]: the flow for each MW that is sent between the ends of the given line."""
        references = np.unique(self.island, return_index=True)[1]
        incidence = self._incidence[:, np.setdiff1d(np.arange(len(self.island)), references)]
        flows = sparse.diags_array(self._susceptance) @ incidence
        try:
            factors = splu(sparse.csc_array(incidence.T @ flows))
        except RuntimeError:
            raise InputError("the reactances cancel, so they do not decide the flows") from None
        return flows @ factors.solve(incidence[lines].toarray().T)


def add_contingencies(
    elements: Element, lines: Sequence[Line], topology: Topology, penalty: float, rows: Rows
) -> None:
    place = {line.name: k for k, line in enumerate(lines)}
    outages = [pair for pair in elements.in_service("contingency", partial(_outage, place)) if pair[1]]
    watched = [k for k, line in enumerate(lines) if line.emergency_limit is not None]
    if outages and not watched:
        elements.notes.add("no branch has a rating_emergency, so the contingencies limit nothing")
    if not (outages and watched):
        return
    if (count := len(outages) * len(watched) * rows.periods) > MOST_ROWS:
        raise InputError(
            f"contingency: Egret prices each outage, branch and period apart, and {count:,} of those are not "
            f"supported: the limit is {MOST_ROWS:,}. Convert the file without them, and mark the lines that "
            "may fail with our own field contingency"
        )
    flow = cache(lambda k: _flow(lines[k], rows))
    lost_lines = [place[line] for _, line in outages]
    for (name, _), lost, transfer in zip(outages, lost_lines, topology.transfers(lost_lines).T, strict=True):
        if abs(1 - transfer[lost]) < _ROUNDING:
            raise InputError(f"contingency: {name!r}: the outage of {lines[lost].name!r} splits the network")
        for k in (k for k in watched if k != lost):
            factor, emergency = transfer[k] / (1 - transfer[lost]), np.asarray(lines[k].emergency_limit)
            moves = abs(factor) > _ROUNDING
            if _most_flow(lines[k]) + (abs(factor) * _most_flow(lines[lost]) if moves else 0) > emergency:
                after = flow(k) + factor * flow(lost) if moves else flow(k)
                rows.within(f"contingency {name}: {lines[k].name}", after, -emergency, emergency, penalty)


def _flow(line: Line, rows: Rows) -> Sum:
    """A variable where the flow is bounded. A row on a line's flow itself has an entry for each generator."""
    flow, most = Sum.of("line", line.name, "flow"), _most_flow(line)
    if np.isinf(most):
        return flow
    copy = rows.variable(f"flow on {line.name}", most, least=-most)
    rows.within(f"flow on {line.name}", copy - flow, 0.0, 0.0)
    return copy


def _most_flow(line: Line) -> float:
    return np.inf if line.limit is None or line.penalty is not None else float(np.max(line.limit))


def _outage(lines: Collection[str], name: str, element: Element) -> tuple[str, str]:
    """Its name, and that of the branch that fails, which is empty if it has none."""
    key, line = "branch_contingency", partial(one_of, lines, "branch in service")
    if fields.is_list(element.members.get(key)):
        lost = element.items(key, line)
    else:
        lost = [element.get(key, line)] if element.has(key) else []
    if len(lost) > 1:
        raise InputError(f"{key} names several branches, but only single outages are modelled")
    if not lost:
        element.notes.add("a contingency that names no branch is ignored, as in Egret", repr(name))
    return name, "".join(lost)
