"""The built-in instances, by name."""

from collections.abc import Callable
from functools import partial

from uccuts.instances import example, ostrowski
from uccuts.problem import Instance

BUILT_IN: dict[str, Callable[[], Instance]] = {
    "example": example.build,
    **{f"ostrowski-{number:02}": partial(ostrowski.build, number) for number in range(1, 21)},
}
