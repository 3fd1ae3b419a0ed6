"""What one window of a simulation hands to the next."""

from collections.abc import Callable
from dataclasses import dataclass

from uccuts.decomposition.multipliers import Multipliers
from uccuts.formulation import Fleet
from uccuts.linear import Bools


@dataclass(frozen=True)
class WarmStart:
    """The multipliers and commitment of the window before, if there is one, moved to these periods."""

    multipliers: Multipliers | None = None
    on: Bools | None = None  # [unit, period]
    restrict: Callable[[Fleet], Fleet] = lambda fleet: fleet  # to what the periods after the window allow
    is_dispatch: bool = False  # whether the window keeps that commitment, but for its fast starters
