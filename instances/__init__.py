"""The built-in instances, by name."""

from collections.abc import Callable
from functools import partial

from uccuts.instances import case118, example, ostrowski
from uccuts.problem import Instance

BUILT_IN: dict[str, Callable[[], Instance]] = {
    "example": example.build,
    **{f"ostrowski-{number:02}": partial(ostrowski.build, number) for number in range(1, 21)},
    **{f"case118-{number:02}": partial(case118.build, number) for number in range(1, 21)},
}
