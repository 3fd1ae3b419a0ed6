"""What a strategy is, and how its heuristics and provers share the threads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from uccuts.decomposition.solution import LagrangianSolution
from uccuts.formulation import general
from uccuts.search.control.job import Job
from uccuts.search.control.proving import ProvingJob
from uccuts.search.control.workers import WorkerPool
from uccuts.search.heuristics.initial import InitialHeuristic, last_resort
from uccuts.search.heuristics.lp_diving import LpDive
from uccuts.search.heuristics.neighbourhoods import Neighbourhoods, NeighbourhoodSearch
from uccuts.search.heuristics.rolling import roll
from uccuts.search.parameters import LP_DIVE
from uccuts.search.provers import MakeProver, Prover
from uccuts.search.provers.lp_bound import whole_lp


@dataclass(frozen=True, kw_only=True)
class Strategy:
    name: str
    # Heuristics for a first good schedule, the quickest first. Spare threads take the later ones.
    heuristics: Sequence[InitialHeuristic] = ()
    # The later ones are skipped once the incumbent is within so many times the gap of the bound.
    good_enough: float = 0.0
    spare_heuristic: Callable[[Job, LagrangianSolution, int], None] | None = (
        None  # for threads still idle then
    )
    dive_in_whole_lp: bool = True  # if there is still no schedule after all those
    neighbourhoods: NeighbourhoodSearch | None = None  # improve the incumbent beside the provers
    polish: bool = False  # whether they run before the provers too, for as long as they gain
    provers: Sequence[MakeProver]  # each takes over if the last gives up


class Scheduler:
    """The calling thread does the steps in order, and the pool's threads help."""

    def __init__(self, job: ProvingJob, pool: WorkerPool) -> None:
        self._job, self._pool = job, pool
        self.spare_job = job.limited(until=pool.ended, threads=1)

    def find_schedule(self, strategy: Strategy, solution: LagrangianSolution | None) -> None:
        job = self._job
        if solution and not job.over:
            self._run_heuristics(strategy, solution)
            last_resort(job, solution)
        if strategy.dive_in_whole_lp and not job.state.best and not job.over:
            self._dive_in_whole_lp()

    def _run_heuristics(self, strategy: Strategy, solution: LagrangianSolution) -> None:
        job, state, spare = self._job, self._job.state, self._pool.size
        first, *later = strategy.heuristics
        for heuristic in later[:spare]:
            self._pool.offer(partial(heuristic, self.spare_job.for_thread(), solution))
        if strategy.spare_heuristic:
            for number in range(spare - len(later)):
                self._pool.offer(
                    partial(strategy.spare_heuristic, self.spare_job.for_thread(), solution, number)
                )
        good_enough = solution.bound + strategy.good_enough * state.gap * state.scale
        for heuristic in (first, *later[spare:]):
            heuristic(job, solution)
            if job.over or state.closed or state.cost <= good_enough:
                return

    def _dive_in_whole_lp(self) -> None:
        job = self._job
        job.state.tell("an LP dive")
        if job.fleet.periods >= LP_DIVE.roll_from:
            roll(job, general(job.system, job.fleet.coarse()), job.state.gap / 2)
        else:
            dive = LpDive(job, whole_lp(job))
            dive.offer(dive.dive(job.state.gap))

    def close_gap(
        self,
        strategy: Strategy,
        solution: LagrangianSolution | None,
        strengthen: Callable[[LagrangianSolution], LagrangianSolution],
    ) -> None:
        """Half of the threads search neighbourhoods, and the others prove. A single thread takes turns.

        `strengthen` goes on with the dual, while the first of those searches are already under way.
        """
        job, threads = self._job, self._job.settings.threads
        searchers = threads // 2 if strategy.neighbourhoods else 0
        helpers = strategy.provers[0](solution).helpers(threads)
        for number in range(1 + helpers, 1 + searchers):
            if search := self._search(self.spare_job.for_thread(), strategy, solution, number):
                self._pool.offer(search.run)
        if solution:
            solution = strengthen(solution)

        own = self._search(job.limited(threads=1), strategy, solution, 0)
        if own and strategy.polish:
            own.polish()
        callback = own.take_turn if own and not searchers else _no_turn
        callback(None)
        provers = [make(solution) for make in strategy.provers]
        for number in range(1, 1 + helpers):
            helper = self.spare_job.for_thread()
            search = self._search(helper, strategy, solution, number) if number <= searchers else None
            self._pool.offer(partial(_help, helper, provers[0], search, number))
        for prover in provers:
            if not (job.over or job.state.closed):
                prover.run(
                    job.limited(threads=threads - max(searchers, prover.helpers(threads))), callback, 0
                )

    @staticmethod
    def _search(
        job: Job, strategy: Strategy, solution: LagrangianSolution | None, number: int
    ) -> Neighbourhoods | None:
        if not (strategy.neighbourhoods and solution):
            return None
        job.state.tell("neighbourhood search")
        return Neighbourhoods(job, solution, strategy.neighbourhoods, number)


def _no_turn(fractional: object) -> None:
    pass


def _help(job: ProvingJob, prover: Prover, search: Neighbourhoods | None, number: int) -> None:
    """A thread that also searches neighbourhoods gives the prover more of its time the less they gain."""
    callback = search.take_turn if search else _no_turn
    callback(None)
    prover.run(job, callback, number)
    if search:
        search.run()
