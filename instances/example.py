"""A fleet on which the cuts have work to do, yet which fits CPLEX's free edition with its pool of cuts."""

from uccuts.instances import ostrowski
from uccuts.problem import Instance


def build() -> Instance:
    return ostrowski.fleet(
        counts=(1, 1, 1, 0, 1),
        load_percent=(37, 27, 24, 34, 20),
        tangents=2,
        name="example",
        description="Four of the paper's units; fits CPLEX's free edition",
    )
