"""The master's convexity sets. Most groups are one by themselves, but the modes of a plant share one.

A plant's column therefore has a row in `Columns` for each mode. The k-th row of each mode belongs to the k-th
column, so those rows must be kept, dropped and sorted alike.
"""

import numpy as np

from uccuts.linear import Floats, Ints


class Sets:
    def __init__(self, leader: Ints, count: Ints) -> None:
        """`leader` [group] is the group that stands for its set."""
        leaders, self.of_group, sizes = np.unique(leader, return_inverse=True, return_counts=True)
        self.totals, self.is_joint = count[leaders], (sizes > 1)[self.of_group]
        self._leader, self._any_joint = leader, len(leaders) < len(leader)

    def leading_rows(self, groups: Ints) -> Ints:
        """For each row, the one of the same column that belongs to the set's leader."""
        if not self._any_joint:
            return np.arange(len(groups))
        order = np.argsort(groups, kind="stable")
        in_order, leading = groups[order], np.empty(len(groups), np.int64)
        rank = np.arange(len(groups)) - np.searchsorted(in_order, in_order)
        leading[order] = order[np.searchsorted(in_order, self._leader[in_order]) + rank]
        return leading

    def columns(self, groups: Ints) -> tuple[Ints, Ints]:
        """The leading row of each column, in the order of their sets, and the column of each row."""
        leading = self.leading_rows(groups)
        rows = np.flatnonzero(leading == np.arange(len(groups)))
        rows = rows[np.argsort(groups[rows], kind="stable")]
        column = np.empty(len(groups), np.int64)
        column[rows] = np.arange(len(rows))
        return rows, column[leading]

    def summed(self, groups: Ints, by_row: Floats) -> Floats:
        """For each row, the sum over the rows of its column."""
        if not self._any_joint:
            return by_row
        leading = self.leading_rows(groups)
        return np.bincount(leading, by_row, len(groups))[leading].astype(float)
