"""What the Lagrangian decomposition asks of a kind of part that optimises itself at given prices."""

from typing import TYPE_CHECKING, Protocol

from uccuts.linear import Bools, Builder, Floats, Ints

if TYPE_CHECKING:
    from uccuts.components.base import Block

ON, INJECTION = 0, 1  # the first two linking variables of every subproblem


class Subproblem(Protocol):
    """Groups of identical parts, each at one bus. For prices π, one part of each group solves

        min  cost(z) - π·z   over its own feasible schedules z,

    where z[period, variable] holds the linking variables: those that appear in the shared rows.
    A subproblem may relax its parts' rules or understate their cost. But its value must never exceed the
    true minimum, as a heuristic's would: that makes the bound invalid.
    """

    @property
    def count(self) -> Ints:
        """[group]: how many parts it has."""

    @property
    def bus(self) -> Ints:
        """[group]"""

    def add_to(self, builder: Builder) -> tuple["Block", Ints]:
        """Write the linking variables alone, each as a sum over its group, with finite bounds and no cost.

        Returns them as a block, under names that `variable` of the kind's full block knows, and as columns
        [group, period, variable]. The variables begin with ON and INJECTION.
        """

    def solve(self, prices: Floats, groups: Ints | None = None) -> tuple[Floats, Floats]:
        """The optimal values [group], infinite where there is no schedule, and the schedules z.

        With `groups`, the rows of `prices` belong to those groups. One may be named several times.
        """

    def value(self, prices: Floats) -> Floats:
        """The optimal values alone, for a horizon of any length."""

    def flexibility(self) -> Floats:
        """[group, period, variable]: roughly how far a change in prices moves it. It scales the damping."""

    def allows(self, groups: Ints, schedules: Floats) -> Bools:
        """Which of these earlier schedules are still feasible, once the search has fixed some decisions."""
