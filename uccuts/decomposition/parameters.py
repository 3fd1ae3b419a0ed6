"""The tuning of the decomposition. No value here can make a bound invalid; each only changes the time."""

from dataclasses import dataclass


@dataclass
class BarrierParameters:
    """The barrier gap is the cost by which the barrier keeps the master from its optimum, over the bound."""

    first_gap: float = 0.03
    reduction: float = 0.4  # the factor on its weight, once the multipliers are centred
    multiplier_range: float = 100  # times the dearest MW: where a quadratic term outweighs the barrier
    least_share: float = 0.02  # the barrier leaves about so much on columns that play no part


@dataclass
class NewtonParameters:
    first_damping: float = 0.1
    # One step moves a multiplier by at most about radius × (its size + radius_floor × a typical multiplier).
    radius: float = 3
    radius_floor: float = 6
    single_precision_from: int = 400  # rows, from which forming the matrix takes most of a step
    least_remainder: float = 0.1  # what one step leaves of a share, or of a multiplier that has a sign
    # Without a schedule the dual is unbounded. Multipliers stop at the larger of a price and a multiple of
    # the dearest MW.
    highest_multiplier: float = 1e7
    highest_multiple: float = 2000


@dataclass
class ColumnParameters:
    samples: int = 200  # further columns in each step, from perturbed prices
    most_samples: int = 12  # of one group
    drop_below: float = 3e-4  # the share under which a column leaves the master
    new_shedding: int = 10  # variables of shed load that one period may gain in a step


@dataclass
class RowParameters:
    drop_limit_slack: float = 0.2  # the share of its rating that a line must have to spare for its row to go
    monitor_slack: float = 0.03  # likewise, for the limit to be left out of the search's models
    drop_cut_slack: float = 10.0  # MW
    new_limits: int = 40  # that one period may gain in a step
    most_limits: int = 6000  # a Newton step takes their cube


@dataclass
class MirParameters:
    fractional: float = 0.03  # the least distance from a whole number that counts
    most_rows: int = 60  # of one period that are aggregated: those with the least slack
    most_targets: int = 30  # fractional units that one period looks at
    most_terms: int = 250  # variables away from their bounds that an aggregation tries to cancel
    most_cuts: int = 6  # for one period in one round
    least_violation: float = 0.03  # in units that are on
    parallel: float = 0.95  # the cosine from which a cut repeats another


BARRIER = BarrierParameters()
NEWTON = NewtonParameters()
COLUMNS = ColumnParameters()
ROWS = RowParameters()
MIR = MirParameters()
