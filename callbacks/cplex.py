"""CPLEX's generic callback: user cuts at every node, and lazy rows at every solution."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from cplex.callbacks import Context, UserCutCallback

from uccuts.callbacks.hook import Ledger, RowFinder, wants_round
from uccuts.linear import Rows

Handler = tuple[int, Callable[[Context], None]]  # a mask of contexts, and what to do in them
Pair = tuple[list[int], list[float]]


class Callback:
    """CPLEX takes one generic callback. This one serves several handlers, from any number of threads."""

    def __init__(self, handlers: Sequence[Handler], ledger: Ledger) -> None:
        self._handlers = handlers
        self._ledger = ledger

    def install(self, engine: Any) -> None:
        mask = 0
        for contexts, _ in self._handlers:
            mask |= contexts
        engine.set_callback(self, mask)

    def invoke(self, context: Context) -> None:
        with self._ledger.guarding(context.abort):
            for contexts, handle in self._handlers:
                if contexts & context.get_id():
                    handle(context)


def user_cuts(separator: RowFinder, ledger: Ledger) -> Handler:
    """Add the separator's cuts, as globally valid, at every node."""
    rounds: dict[
        int, tuple[int, int]
    ] = {}  # each thread writes only its own entry: its node, and rounds there

    def separate(context: Context) -> None:
        with ledger.timing():
            thread = context.get_int_info(Context.info.thread_id)
            node = context.get_long_info(Context.info.node_uid)
            last_node, done = rounds.get(thread, (node, 0))
            done = done if node == last_node else 0
            rounds[thread] = node, done + 1
            if wants_round(context.get_long_info(Context.info.node_depth), done):
                _add_cuts(context, separator(np.array(context.get_relaxation_point())))

    return Context.id.relaxation, separate


def lazy_rows(finder: RowFinder) -> Handler:
    """Reject each solution that violates some of the finder's rows."""

    def check(context: Context) -> None:
        if context.is_candidate_point() and len(rows := finder(np.array(context.get_candidate_point()))):
            context.reject_candidate(*one_sided(rows))

    return Context.id.candidate, check


def legacy_user_cuts(separator: RowFinder, ledger: Ledger) -> type:
    """`user_cuts` for a model with legacy callbacks, beside which CPLEX allows no generic one."""

    class LegacyUserCuts(UserCutCallback):
        def __call__(self) -> None:
            with ledger.guarding(self.abort), ledger.timing():
                for cut in zip(*one_sided(separator(np.array(self.get_values()))), strict=True):
                    self.add(*cut, use=self.use_cut.purge)

    return LegacyUserCuts


def pairs(rows: Rows) -> Iterator[Pair]:
    """Each row's columns and coefficients."""
    index, value = rows.index.tolist(), rows.value.tolist()
    return ((index[first:end], value[first:end]) for first, end in pairwise(rows.start.tolist()))


def one_sided(rows: Rows) -> tuple[list[Pair], str, list[float]]:
    """Terms, senses and right-hand sides. A cut cannot be ranged, so each finite side makes its own."""
    terms, senses, sides = [], [], []
    for pair, lower, upper in zip(pairs(rows), rows.lower.tolist(), rows.upper.tolist(), strict=True):
        for sense, side in (("G", lower), ("L", upper)):
            if math.isfinite(side):
                terms.append(pair)
                senses.append(sense)
                sides.append(side)
    return terms, "".join(senses), sides


def _add_cuts(context: Context, cuts: Rows) -> None:
    terms, senses, sides = one_sided(cuts)
    purgeable, local = [UserCutCallback.use_cut.purge] * len(terms), [False] * len(terms)
    context.add_user_cuts(terms, senses, sides, purgeable, local)
