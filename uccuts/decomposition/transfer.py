"""Cuts on the dual's columns, rewritten for another formulation of the same system."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from uccuts.formulation import Formulation
from uccuts.formulation.lines import Shedding
from uccuts.linear import ABSENT, Builder, Ints, Rows


def with_cuts_from(source: Formulation, cuts: Rows, target: Formulation) -> Formulation:
    """The target with these cuts. A column that stands for several relieves a cut as much as they could."""
    shape = len(source.model.cost), len(target.model.cost)

    def mapping(*pairs: tuple[Ints, Ints, ArrayLike]) -> sparse.csr_array:
        builder = Builder()
        builder.rows(np.ones(shape[0], bool), [])
        for before, after, factor in pairs:
            builder.add(before, [(factor, after)])
        return builder.matrix(shape[1])

    group, old, new = source.fleet.group_of[target.fleet.firsts], source.parts, target.parts
    alike = mapping(
        *(
            (before[group], after, factor)
            for name in ("on", "starts", "stops", "fuel")
            for _, before in old.units.variable(name)
            for factor, after in new.units.variable(name)
        ),
        *((source.units.above[group], after, factor) for factor, after in target.units.output),
        *(
            (before[:, group], after, 1)
            for before, after in zip(source.units.reserves, target.units.reserves, strict=True)
        ),
        (old.lines.overflow, new.lines.overflow, 1),
        (old.reserves.shortfall, new.reserves.shortfall, 1),
        (old.reserves.largest, new.reserves.largest, 1),
        (old.constraints.slack, new.constraints.slack, 1),
        *(
            (before, after, factor)
            for kind, block in old.others.items()
            for name, before in block.columns.items()
            for factor, after in new.others[kind].variable(name)
        ),
    )
    shared = mapping(
        (old.lines.overflow, np.where(new.lines.overflow == ABSENT, new.lines.relief, ABSENT), 1)
    )
    matrix = cuts.matrix(shape[0])
    zones = _in_zones(matrix, old.lines.shedding, new.lines.shedding, shape[1])
    rows = Rows.of(matrix @ alike + matrix.minimum(0) @ shared + zones, -np.inf, cuts.upper)
    return replace(target, model=target.model.with_rows(rows))


def _in_zones(matrix: sparse.csr_array, old: Shedding, new: Shedding, columns: int) -> sparse.csr_array:
    """The least entry of each zone's buses, or 0 if that is less."""
    zone = np.full(matrix.shape[1] + 1, ABSENT)
    zone[old.at_bus] = new.at_bus
    entries = matrix.tocoo()
    shed = zone[entries.col] != ABSENT
    keys, place = np.unique(
        entries.row[shed] * np.int64(columns) + zone[entries.col[shed]], return_inverse=True
    )
    np.minimum.at(least := np.zeros(len(keys)), place, entries.data[shed])
    return sparse.csr_array((least, np.divmod(keys, columns)), (matrix.shape[0], columns))
