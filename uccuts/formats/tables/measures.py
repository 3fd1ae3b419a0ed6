"""The units of measure of fuel: what is burnt is converted to that in which its price is given."""

import re
import unicodedata
from typing import NamedTuple

from uccuts.errors import InputError
from uccuts.formats.tables import columns

_GJ_IN_MMBTU = 1.05505585262
# The size of each in GJ, tonnes or cubic metres. MBtu is a thousand Btu to some and a million to others,
# and a ton may be short, so like any unknown word they match only themselves.
_SIZES = {
    "energy": {
        **dict.fromkeys(("mmbtu", "dth"), _GJ_IN_MMBTU),
        "therm": _GJ_IN_MMBTU / 10,
        "btu": _GJ_IN_MMBTU / 1e6,
        "tj": 1e3,
        "gj": 1.0,
        "mj": 1e-3,
        "kj": 1e-6,
        "gcal": 4.1868,
        "kcal": 4.1868e-6,
        **dict.fromkeys(("mwh", "mwhth"), 3.6),
        **dict.fromkeys(("kwh", "kwhth"), 3.6e-3),
    },
    "mass": {"t": 1.0, "tonne": 1.0, "kg": 1e-3, "g": 1e-6},
    "volume": {"m3": 1.0, **dict.fromkeys(("l", "litre", "liter"), 1e-3)},
}
# What each column may be for, and how many of those make one of ours.
_HOURLY = {"": 1, "period": 1, "h": 1, "hr": 1, "hour": 1}
_PER = {
    "heat_rate": {"": 1, "mw": 1, "mwh": 1, "mwhe": 1, "kwh": 1000, "kwhe": 1000},
    "fixed_fuel": _HOURLY,
    "fuel_curve": _HOURLY,
    "startup_fuel": {"": 1, "start": 1, "startup": 1},
}
_EXAMPLES = {"heat_rate": "MMBtu/MWh, Btu/kWh or GJ/MWh", "startup_fuel": "MMBtu or GJ"}
_MONEY = re.compile(r"[$€£¥]|[a-z]{3}|[a-z]{1,2}\$|rs")


class Measure(NamedTuple):
    word: str  # as it was written
    quantity: str
    size: float


class Burn(NamedTuple):
    """The unit of a column of fuel that is burnt."""

    measure: Measure | None
    factor: int  # 1000 for a heat rate that is for each kWh


def burn(unit: str, field: str, step_minutes: float) -> Burn:
    what, per = _halves(unit)
    per = columns.spelling(per)
    if (
        per not in _PER[field]
        or re.search(r"[%$€£¥]|^[\d\W]", what)
        or columns.spelling(what) in ("mw", "kw")
    ):
        raise InputError(f"expected a unit such as {_EXAMPLES.get(field, 'MMBtu/h or GJ/h')}, found {unit!r}")
    if "h" in per:
        columns.check_hours(unit, step_minutes)
    return Burn(_measure(what), _PER[field][per])


def of_price(unit: str) -> Measure | None:
    """From '$/MMBtu', or from 'MMBtu' alone."""
    money, per = _halves(unit)
    if not per:
        return None if re.fullmatch(r"(?i)[$€£¥]|usd|eur|gbp", money) else _measure(money)
    if money and (not _MONEY.fullmatch(money.casefold()) or money.casefold() in ("k$", "m$", "cts")):
        raise InputError(f"the unit {unit!r} is not converted: give prices in whole currency, as in $/MMBtu")
    return _measure(per)


def ratio(given: Measure, wanted: Measure) -> float | None:
    """How many of `wanted` make one `given`, or None if that depends on the fuel."""
    return given.size / wanted.size if given.quantity == wanted.quantity else None


def _halves(unit: str) -> tuple[str, str]:
    plain = unicodedata.normalize("NFKC", unit)
    first, *second = re.split(r"(?i)/|(?:^|[\s_])per[\s_]|_(?!th)", plain, maxsplit=1)
    return first.strip(), "".join(second).strip()


def _measure(word: str) -> Measure | None:
    if not (spelt := columns.spelling(word).removesuffix("s")):
        return None
    for quantity, sizes in _SIZES.items():
        if spelt in sizes:
            return Measure(word, quantity, sizes[spelt])
    return Measure(word, spelt, 1.0)
