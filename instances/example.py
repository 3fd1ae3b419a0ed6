"""A fleet small enough for CPLEX's free edition, on which the cuts still have work to do."""

from uccuts.instances import ostrowski
from uccuts.problem import Instance


def build() -> Instance:
    return ostrowski.fleet(
        counts=(1, 1, 1, 1, 1, 1, 0, 0),
        load_percent=(58, 60, 64, 73, 82, 88, 80, 70, 62),
        tangents=2,
        name="example",
        description="Six of the paper's units; fits CPLEX's free edition",
    )
