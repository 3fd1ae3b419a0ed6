"""The paper's inequalities (5)-(10) and (13)-(22), as rows over any model's columns.

Only calling a `Separator` loads numba.
"""

from uccuts.cuts.envelope import Columns, Envelope
from uccuts.cuts.passes import FAMILIES
from uccuts.cuts.separator import EXHAUSTIVE, NODE, Selection, Separator
from uccuts.cuts.static import pool, two_period_hull, two_period_rows
from uccuts.cuts.stencil import Pool

__all__ = [
    "EXHAUSTIVE",
    "FAMILIES",
    "NODE",
    "Columns",
    "Envelope",
    "Pool",
    "Selection",
    "Separator",
    "pool",
    "two_period_hull",
    "two_period_rows",
]
