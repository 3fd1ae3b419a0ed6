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
    starts = source.units.start, target.units.start
    alike = mapping(
        (source.units.on[group], target.units.on, 1),
        (source.units.above[group], target.units.on, target.units.base),
        (source.units.above[group], target.units.above, 1),
        (source.units.reserve[:, group], target.units.reserve, 1),
        *([] if starts[0] is None or starts[1] is None else [(starts[0][group], starts[1], 1)]),
        (old.lines.overflow, new.lines.overflow, 1),
        (old.shortfall, new.shortfall, 1),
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
