"""The 20 instances of the paper's first two experiments.

The figures are Tables 1-3 of Tian, Pan and Li, who take them from Ostrowski, Anjos and Vannelli (2012)
and Pan and Guan (2016).
"""

from collections.abc import Sequence
from typing import Any

from uccuts.components.thermal.record import Unit
from uccuts.problem import Instance

# fmt: off
_FIELDS = ("min_output", "max_output", "min_up", "min_down", "ramp", "startup_ramp",
           "startup_cost", "shutdown_cost", "quadratic_cost", "linear_cost", "fixed_cost")
_TABLE_1 = (
    (150, 455, 8, 8, 91, 180, 2000, 2000, 0.00048, 16.19, 1000),
    (150, 455, 8, 8, 91, 180, 2000, 2000, 0.00031, 17.26, 970),
    (20, 130, 5, 5, 26, 35, 500, 500, 0.00200, 16.6, 700),
    (20, 130, 5, 5, 26, 35, 500, 500, 0.00211, 16.5, 680),
    (25, 162, 6, 6, 32.4, 40, 700, 700, 0.00398, 19.7, 450),
    (20, 80, 3, 3, 16, 28, 150, 150, 0.00712, 22.26, 370),
    (25, 85, 3, 3, 17, 33, 200, 200, 0.00079, 27.74, 480),
    (10, 55, 1, 1, 11, 15, 60, 60, 0.00413, 25.92, 660),
)
COUNTS = (
    (12, 11, 0, 0, 1, 4, 0, 0), (13, 15, 2, 0, 4, 0, 0, 1),
    (15, 13, 2, 6, 3, 1, 1, 3), (15, 11, 0, 1, 4, 5, 6, 3),
    (15, 13, 3, 7, 5, 3, 2, 1), (10, 10, 2, 5, 7, 5, 6, 5),
    (17, 16, 1, 3, 1, 7, 2, 4), (17, 10, 6, 5, 2, 1, 3, 7),
    (12, 17, 4, 7, 5, 2, 0, 5), (13, 12, 5, 7, 2, 5, 4, 6),
    (46, 45, 8, 0, 5, 0, 12, 16), (40, 54, 14, 8, 3, 15, 9, 13),
    (50, 41, 19, 11, 4, 4, 12, 15), (51, 58, 17, 19, 16, 1, 2, 1),
    (43, 46, 17, 15, 13, 15, 6, 12), (50, 59, 8, 15, 1, 18, 4, 17),
    (53, 50, 17, 15, 16, 5, 14, 12), (45, 57, 19, 7, 19, 19, 5, 11),
    (58, 50, 15, 7, 16, 18, 7, 12), (55, 48, 18, 5, 18, 17, 15, 11),
)
LOAD_PERCENT = (71, 65, 62, 60, 58, 58, 60, 64, 73, 80, 82, 83,
                82, 80, 79, 79, 83, 91, 90, 88, 85, 84, 79, 74)
# fmt: on
RESERVE_FACTOR = 0.03
TYPES: list[dict[str, Any]] = [dict(zip(_FIELDS, row, strict=True)) for row in _TABLE_1]


def fleet(counts: Sequence[int], load_percent: Sequence[float] = LOAD_PERCENT, **fields: Any) -> Instance:
    """So many units of each type, serving a load given as percentages of their capacity."""
    present = [(number, count) for number, count in enumerate(counts) if count]
    capacity = sum(count * TYPES[number]["max_output"] for number, count in present)
    return Instance(
        demand=tuple(capacity * percent / 100 for percent in load_percent),
        reserve_factor=RESERVE_FACTOR,
        units=tuple(
            Unit(name=f"type{number + 1}", count=count, **TYPES[number]) for number, count in present
        ),
        **fields,
    )


def build(number: int) -> Instance:
    return fleet(
        COUNTS[number - 1], name=f"ostrowski-{number:02}", description=f"The paper's instance {number}"
    )
