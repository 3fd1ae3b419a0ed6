"""Plan, then live through it: each step is committed on the forecast, and dispatched on what happens."""

from uccuts.simulation.living.knowledge import UncertainHorizon
from uccuts.simulation.living.outcome import lived
from uccuts.simulation.living.steps import LivingStepper
from uccuts.simulation.living.views import LivedWindows

__all__ = ["LivedWindows", "LivingStepper", "UncertainHorizon", "lived"]
