"""The fields of a plant with several modes, such as a combined cycle."""

from collections import Counter
from itertools import permutations
from typing import Annotated

from pydantic import Field

from uccuts.errors import InputError, suggestion
from uccuts.records.fields import Amount, Name
from uccuts.records.record import Record


class Transition(Record):
    """A change from one mode to another. None stands for off."""

    from_mode: Annotated[Name | None, Field(alias="from")] = None
    to_mode: Annotated[Name | None, Field(alias="to")] = None
    cost: Amount = 0.0
    ramp: Amount | None = None

    def _check(self) -> None:
        if self.from_mode == self.to_mode:
            raise InputError(f"from and to are both {_state(self.from_mode)}")
        if self.ramp is not None and None in (self.from_mode, self.to_mode):
            raise InputError(
                "a change from or to off has no ramp: give the mode a startup_ramp or a shutdown_ramp"
            )


class Plant(Record):
    """Units of which at most one is on in a period. Without `transitions`, every change is allowed."""

    _noun = "plant"

    name: Name
    modes: tuple[Name, ...]
    transitions: tuple[Transition, ...] | None = None

    def _check(self) -> None:
        if not self.modes:
            raise InputError("modes is empty")
        for name, times in Counter(self.modes).items():
            if times > 1:
                raise InputError(f"modes: {name!r} is repeated")
        changes = Counter((change.from_mode, change.to_mode) for change in self.transitions or ())
        for (before, after), times in changes.items():
            for mode in (before, after):
                if mode is not None and mode not in self.modes:
                    raise InputError(f"transitions: unknown mode {mode!r}{suggestion(mode, self.modes)}")
            if times > 1:
                raise InputError(f"transitions: that from {_state(before)} to {_state(after)} is repeated")


def transitions_of(plant: Plant) -> tuple[Transition, ...]:
    """Every change that is allowed."""
    if plant.transitions is not None:
        return plant.transitions
    pairs = permutations((None, *plant.modes), 2)
    return tuple(Transition.model_validate({"from": before, "to": after}) for before, after in pairs)


def _state(mode: str | None) -> str:
    return "off" if mode is None else repr(mode)
