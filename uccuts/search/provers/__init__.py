"""Everything that raises the bound. Each model here holds every schedule that could still matter."""

from collections.abc import Callable
from typing import Protocol

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.linear import Floats
from uccuts.search.control.proving import ProvingJob

# Lets a heuristic take a turn. It may be given a node's fractional commitment [group, period].
Callback = Callable[[Floats | None], None]


class Prover(Protocol):
    """A way to close the gap. It is made from the Lagrangian solution, or from None if there is none."""

    def helpers(self, threads: int) -> int:
        """How many of the solve's threads, beside the first, should call `run` too."""

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        """Work until the gap is closed, the job is over, or it gives up. The first thread has `number` 0."""


MakeProver = Callable[[LagrangianSolution | None], Prover]


class SideBySide:
    """Two provers, each on half of the threads, or only the first on a single one."""

    def __init__(self, solution: LagrangianSolution | None, first: MakeProver, others: MakeProver) -> None:
        self._first, self._others = first(solution), others(solution)

    def helpers(self, threads: int) -> int:
        return threads // 2

    def run(self, job: ProvingJob, callback: Callback, number: int) -> None:
        (self._others if number else self._first).run(job, callback, number)
