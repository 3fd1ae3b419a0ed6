"""What a UnitCommitment.jl file can say and we do not model. Each is refused by name, never dropped."""

from typing import Any

from uccuts.errors import InputError

SCENARIOS = "for one commitment over several scenarios, give their files together, one for each"
ADDED_IN_05 = "it was added in UnitCommitment.jl 0.5, and versions 0.2 to 0.4 are read"

_SECTIONS = ("Branches", "Interfaces", "Virtual transactions", "Shunt devices")
# Each key with the value at which it changes nothing.
_KEYS: dict[str, Any] = {
    "Base MVA": 100,
    "Investment cost weight": 1,
    "Investment cost ($)": 0,
    "Shutdown cost ($)": 0,
    "Non-spinning reserve capacity (MW)": 0,
    "Parent": None,
    "Affected branches": [],
    "Bus type": None,
    "Maximum parallel circuits": 1,
}
_AC_UNITS = ("(MVAr)", "(MVA)", "(p.u.)", "(rad)")


def refuse_additions(document: dict[str, Any]) -> None:
    for section, parts in document.items():
        if section in _SECTIONS and parts:
            raise InputError(f"{section!r} is not supported: {ADDED_IN_05}")
        if section == "Scenarios" and parts:
            raise InputError(f"{section!r} is not supported: {SCENARIOS}")
    for section, parts in document.items():
        if isinstance(parts, dict):
            if section == "Parameters":
                _refuse_keys(section, parts)
            for name, members in parts.items():
                if isinstance(members, dict):
                    _refuse_keys(f"{section}: {name!r}", members)


def _refuse_keys(place: str, members: dict[str, Any]) -> None:
    for key, value in members.items():
        if (key in _KEYS or key.endswith(_AC_UNITS)) and value not in (None, _KEYS.get(key)):
            raise InputError(f"{place}: {key!r} is not supported: {ADDED_IN_05}")
