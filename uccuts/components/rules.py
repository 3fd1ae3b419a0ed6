"""The rule sets: the details in which the formats disagree. docs/formats.md describes each."""

from dataclasses import dataclass
from typing import Literal

RuleName = Literal["uccuts", "pglib-uc", "unitcommitment.jl", "pypsa"]


@dataclass(frozen=True, kw_only=True)
class RuleSet:
    # What a ramp limits: total output between two periods on; or output above the minimum, also across a
    # start or a stop, either always or only while the minimum stays the same.
    ramps: Literal["total", "above minimum", "above a steady minimum"] = "total"
    reserve_uses_ramp_down: bool = False  # upward reserve counts against the next period's fall
    # A start must reach shutdown_ramp - ramp_down, and a stop come from startup_ramp - ramp_up or above.
    ramps_set_floors: bool = False
    unknown_output_limits_nothing: bool = False  # if not, it is some one output within the unit's limits
    # Which category a start may pay: that of its time off; or any whose window of lags holds a stop, where
    # the stop before period 1 counts as one, or alone decides until the window lies within the horizon.
    startup_category: Literal["time off", "window", "window after history"] = "time off"
    negative_output: bool = True
    initial_output_below_minimum: bool = True
    limit_holds_after_outage: bool = True  # where a line has no emergency_limit


RULE_SETS: dict[RuleName, RuleSet] = {
    "uccuts": RuleSet(initial_output_below_minimum=False),
    "pglib-uc": RuleSet(
        ramps="above minimum", startup_category="window after history", negative_output=False
    ),
    "unitcommitment.jl": RuleSet(
        ramps="above a steady minimum",
        reserve_uses_ramp_down=True,
        startup_category="window",
        negative_output=False,
        limit_holds_after_outage=False,
    ),
    "pypsa": RuleSet(ramps_set_floors=True, unknown_output_limits_nothing=True),
}
