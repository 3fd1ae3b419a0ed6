"""The right to raise the bound. Only provers get these types, and `make lint` keeps them from heuristics."""

import math
from dataclasses import dataclass

from uccuts.errors import SolverError
from uccuts.search.control.job import Job
from uccuts.search.control.state import PRECISION, SearchState


class ProvingState(SearchState):
    def prove(self, bound: float) -> None:
        """No schedule of the whole problem costs less than this."""
        with self._lock:
            if bound > self.bound:
                self._bound = float(bound)
                self._record()

    def refute(self, reason: str) -> None:
        """There is no schedule, and this is why."""
        self.reason = reason
        self.prove(math.inf)

    def finish(self) -> None:
        """The search has run its course, so only the solver's tolerances may be left of the gap."""
        if not self.best:
            raise SolverError(
                "the search ended without a schedule that passes the verifier; try another solver"
            )
        if self.bound >= self.target - 10 * PRECISION * self.scale:
            self.prove(self.target)
        else:
            self.notes.append("the search ended early: the solver's tolerances keep it from closing the gap")


@dataclass(frozen=True)
class ProvingJob(Job):
    state: ProvingState
