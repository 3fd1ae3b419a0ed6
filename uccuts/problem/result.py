"""What a solve returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

from uccuts.problem.instance import Instance

if TYPE_CHECKING:
    import pandas

Status = Literal["optimal", "feasible", "time_limit", "interrupted", "infeasible"]
ByName = dict[str, list[float]]
SETTLED = ("revenue", "cost", "make_whole")
BY_SCENARIO = (
    *("costs", "units", "renewables", "storage", "price_sensitive_loads", "shed", "shortfall", "overflow"),
    *("flows", "link_flows", "prices", "reserve_prices", "constraint_prices", "constraint_excess"),
    "variables",
)


class UnitSchedule(TypedDict):
    on: list[int]
    output: list[float]
    reserve: NotRequired[ByName]


class StorageSchedule(TypedDict):
    charge: list[float]
    discharge: list[float]
    level: list[float]
    spill: NotRequired[list[float]]
    reserve: NotRequired[ByName]


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    phase: str
    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    periods_done: int | None = None  # in a simulation, whose other figures are those of a window
    periods_drafted: int = 0  # later ones, which spare threads have solved ahead


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / max(1.0, abs(objective))


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified schedule with its cost and a proven bound, or the reason that there is none."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    nodes: int = 0
    user_cuts: int = 0
    solver: str = ""
    formulation: str = ""
    method: str = ""
    reason: str | None = None  # why there is no schedule
    notes: list[str] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)  # parts that add up to the objective
    cuts: dict[str, int] = field(default_factory=dict)  # family -> cuts added
    timings: dict[str, float] = field(default_factory=dict)  # phase -> seconds
    size: dict[str, int] = field(default_factory=dict)  # variables, binaries and rows of the last model
    units: dict[str, UnitSchedule] = field(default_factory=dict, repr=False)
    renewables: ByName = field(default_factory=dict, repr=False)
    storage: dict[str, StorageSchedule] = field(default_factory=dict, repr=False)
    price_sensitive_loads: ByName = field(default_factory=dict, repr=False)
    shed: ByName = field(default_factory=dict, repr=False)  # only buses that shed; "system" without a network
    shortfall: ByName = field(default_factory=dict, repr=False)  # only reserves that fall short
    overflow: ByName = field(default_factory=dict, repr=False)  # only lines that exceed a soft limit
    flows: ByName = field(default_factory=dict, repr=False)
    link_flows: ByName = field(default_factory=dict, repr=False)
    variables: ByName = field(default_factory=dict, repr=False)
    prices: list[float] | ByName | None = field(default=None, repr=False)
    # In a simulation on actual data, those of each step's plan. `prices` are then the real-time ones.
    plan_prices: list[float] | ByName | None = field(default=None, repr=False)
    reserve_prices: ByName = field(default_factory=dict, repr=False)
    # By row, or one number for a row over the horizon. The second has only soft rows that are missed.
    constraint_prices: dict[str, list[float] | float] = field(default_factory=dict, repr=False)
    constraint_excess: dict[str, list[float] | float] = field(default_factory=dict, repr=False)
    settlement: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)  # by SETTLED
    uplift: dict[str, float] = field(default_factory=dict, repr=False)  # each generator's lost opportunity
    dual_value: float | None = field(default=None, repr=False)  # at convex-hull prices
    dual_gap: float | None = field(default=None, repr=False)  # how far below its maximum that may be
    # By name: its `probability`, its `cost`, and its own of the fields in BY_SCENARIO. The fields above then
    # hold the shared commitment, and the expected value of all else.
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    mean_plan_cost: float | None = field(default=None, repr=False)  # of the commitment for their mean
    # [seconds, best cost, bound] at each improvement
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    instance: Instance | None = field(default=None, repr=False)
    # The decisions of any registered kind of part that has no field above, by its `result_field`.
    _further: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)

    def to_frame(self) -> "pandas.DataFrame":
        """The schedule with one row per unit and period: unit, period (from 1), on, output and reserve.

        With scenarios, it has each one's rows, and its name and probability in two more columns.
        """
        import pandas

        if not self.scenarios:
            return _frame(self.units)
        frames = []
        for name, own in self.scenarios.items():
            frame = _frame(own.get("units", {})).astype({"output": float, "reserve": float})
            frame.insert(0, "scenario", name)
            frames.append(frame.assign(probability=own["probability"]))
        return pandas.concat(frames, ignore_index=True)


def _frame(units: dict[str, UnitSchedule]) -> "pandas.DataFrame":
    import pandas

    rows = [
        (name, t + 1, bool(on), output, sum(held[t] for held in unit.get("reserve", {}).values()))
        for name, unit in units.items()
        for t, (on, output) in enumerate(zip(unit["on"], unit["output"], strict=True))
    ]
    return pandas.DataFrame(rows, columns=["unit", "period", "on", "output", "reserve"])
