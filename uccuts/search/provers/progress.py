"""When a tree should give way to the next prover."""

import math


class ProgressReview:
    """Each time that the work has doubled, the gap must have shrunk to the share `stalled` or less."""

    def __init__(self, first_review: float, stalled: float) -> None:
        self._stalled, self._next_review = stalled, first_review / 2
        self._spent, self._reviewed_gap = 0.0, math.inf

    def has_stalled(self, work: float, gap: float) -> bool:
        """`work` is what was done since the last call."""
        self._spent += work
        if self._spent < self._next_review:
            return False
        stalled = gap > self._stalled * self._reviewed_gap
        self._next_review, self._reviewed_gap = 2 * self._spent, gap
        return stalled
