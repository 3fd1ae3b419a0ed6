"""The tuning of the heuristics and the provers. No value here can make a bound invalid.

Work is counted on `solvers.base.Meter`, in what would be about seconds on one core. A degradation tolerance
is the share of the cost that rounding may add in a dive before other ways are tried. A cell is one group of
units in one period. The thresholds that choose a strategy are in `auto`.
"""

from dataclasses import dataclass


@dataclass
class DualParameters:
    first_rounding_gap: float = 1e-2  # the barrier gap at which the master's solution is first rounded
    cutting_gap: float = 5e-4  # and that at which cuts are separated
    worthwhile_share: float = 0.1  # of what the bound still lacks, that two rounds of cuts should close
    most_steps: int = 400
    few_limits: int = 500  # line limits that the master takes even where they outnumber the cells
    few_constraint_rows: int = 5000  # likewise for the user's rows, since the master's matrix is dense


@dataclass
class InitialParameters:
    quick_tolerance: float = 1e-3  # degradation tolerances
    careful_tolerance: float = 2e-4
    sub_mip_work: float = 1.0  # for completing the master's solution
    poor_gap: float = 0.01  # above this, the dives are followed by plain rounding
    poor_warm_start: float = 0.02  # likewise for the schedule of the window before
    # Output bands: the change in the price of energy, as a share of its mean, that a unit can still follow.
    price_band: float = 0.1


@dataclass
class LpDiveParameters:
    patience: float = 6.0  # the work after which the tolerance grows quickly, so that the dive ends
    greedy_from: float = 1.5e-3  # the tolerance from which a cheap rounding is taken without trying the other
    count_priority: float = 3  # the count of a class ranks as a unit of so many times its units' size
    retries: int = 3  # of a dive that fails while there is no schedule yet
    roll_from: int = 100  # periods, from which a dive goes through the horizon in windows
    window_step: int = 32
    window_lookahead: int = 16


@dataclass
class LagrangianDiveParameters:
    # For each pass: the least share that counts as fractional, and the barrier gap over the tolerance. Small
    # shares show only under a small barrier, yet may be all that keeps a load pocket from shedding.
    passes: tuple[tuple[float, float], ...] = ((0.1, 1.5), (0.02, 0.4), (0.003, 0.1))
    widest_barrier: float = 1e-3
    steps: int = 12  # of column generation after one fixing, at most
    round_up_from: float = 0.4
    # Rises of the bound, in tolerances, from which the dive fixes one period alone, releases earlier
    # fixings, and backtracks.
    single_period_rise: float = 2
    release_rise: float = 6
    backtrack_rise: float = 30
    most_releases: int = 20
    most_backtracks: int = 3
    # The tolerance grows after this work or so many steps, whichever is more, or a third of what is left.
    patience: float = 20.0
    patient_steps: int = 250
    highest_tolerance: float = 1e-2


@dataclass
class NeighbourhoodParameters:
    step_work: float = 3.0
    small_lp_share: float = 0.15  # of that work, and of the patience with failures, where LPs are small
    least_work: float = 0.05  # of a step: building its model, even if the solver then has nothing to do
    longest: float = 6  # times a step's work, once short steps no longer gain
    least_time_share: float = 0.15  # of a thread that also proves
    margin: int = 3  # periods beside a free one in which outputs may change
    coarse_costs_from: float = 2e-3  # the gap from which costs may have fewer pieces


@dataclass
class TreeParameters:
    most_trials: int = 8  # of strong branching, at one node
    shallow: int = 3  # the depth down to which all those trials are made
    retrials: int = 2  # below that, of variables that have pseudocosts already
    least_gain: float = 0.01  # the share of the gap that each side of a branch is credited with
    plunge: float = 0.5  # how far from the bound towards the cutoff a child may be, and still go next
    turn: float = 0.2  # the work between two callbacks
    first_review: float = 12.0  # the work that a tree may do before its progress is judged
    stalled: float = 0.88  # it gives up if doubling the work leaves more than this share of the gap


@dataclass
class BranchAndPriceParameters:
    least_fraction: float = 0.05  # of a unit that is branched on
    trials: int = 3  # of strong branching, at one node
    trial_steps: int = 4  # of column generation, on each side of a trial
    steps: int = 8  # on each side of the branch that is taken, before its cuts and again after them
    optimism: float = 2  # the factor on the gain that is expected of a unit without a trial
    least_gain: float = 0.01  # the share of the gap that each side of a branch is credited with
    barrier_share: float = 0.1  # a node's barrier gap, as a share of the search's gap
    first_review: float = 40.0  # as for the tree
    stalled: float = 0.9
    most_bytes: float = 1.5e9  # of the open nodes


@dataclass
class ProofParameters:
    restart: float = 0.25  # fix again, and begin anew, once better schedules have cut the gap to this share
    most_periods_for_runs: int = 72  # for modelling identical units by their runs
    root_gain: float = 1e-7  # the relative rise of the bound for which another round of cuts is worth it


@dataclass
class ScenarioParameters:
    handful: int = 2  # scenarios that are always one whole model
    whole_model_cells: int = 2500  # and more of them, up to so many cells in all
    dive_from: int = 400  # cells, from which a scenario's fast starters are first committed by a dive alone
    doubt_share: float = 0.2  # of the gap, that those dives may leave before branch-and-cut takes over
    mean_plan_gap: float = 1e-3  # the plan on the mean is solved no closer than this, unless it is small
    groups: int = 10  # into which each period sorts a cluster's scenarios
    sets: int = 3  # of groups, that have Benders cuts of their own
    penalty: float = 1e4  # at which a Benders subproblem may miss a row, in typical marginal costs
    usual_cost: float = 500.0  # the typical marginal cost beyond which the cuts are scaled down
    first_share: float = 0.7  # of each unit that is on at the first centre
    pull: float = 0.4  # the centre's share of the point at which cuts are taken
    nudge: float = 1e-4  # towards the first centre, so that no unit is wholly off
    most_rounds: int = 100
    warm_entries: int = 15_000_000  # of the subproblems whose LPs are kept from round to round
    # Shares of the gap: that the cuts may lack, that a search of the master may leave, and by which the
    # master may understate a commitment's cost before its clusters are split.
    cut_share: float = 0.1
    search_share: float = 0.3
    error_share: float = 0.6
    kept_slack: float = 0.3  # of what the cuts may lack: the slack up to which a search gets a cut
    free_periods: tuple[int, ...] = (1,)  # beside each fractional cell, in each sub-MIP in turn
    sub_mip_work: float = 20.0
    least_saving: int = 3  # scenarios to each dispatch in the master, below which they all get their own
    attempts: int = 3  # at one search, each after the cuts at the last one's solution


DUAL = DualParameters()
INITIAL = InitialParameters()
LP_DIVE = LpDiveParameters()
LAGRANGIAN_DIVE = LagrangianDiveParameters()
NEIGHBOURHOODS = NeighbourhoodParameters()
TREE = TreeParameters()
BRANCH_AND_PRICE = BranchAndPriceParameters()
PROOF = ProofParameters()
SCENARIOS = ScenarioParameters()
