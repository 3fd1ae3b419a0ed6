"""The reserve products. Where reserves.csv does not say more, a name such as Spin_Up_R2 does."""

import re
from dataclasses import dataclass
from typing import Any

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.rts_gmlc.files import TIMEFRAME, Row
from uccuts.formats.rts_gmlc.series import Series
from uccuts.formats.tables.columns import spelling

SHORTFALL_PENALTY = 1_000  # $/MWh; the data has none
_NAME = re.compile(r"(?i)(?P<kind>.*?(?P<direction>up|down)?)(_R(?P<area>[^_]+))?")


@dataclass(frozen=True)
class Product:
    name: str
    row: Row  # of reserves.csv, or else its pointer

    def _part(self, part: str) -> str | None:
        found = _NAME.fullmatch(self.name)
        return found[part] if found else None

    @property
    def regions(self) -> list[str]:
        """None are listed if all may hold it."""
        return self.row.items("Eligible Regions") or list(filter(None, [self._part("area")]))

    def is_among(self, kinds: list[str]) -> bool:
        return bool({spelling(self.name), spelling(self._part("kind") or "")} & set(map(spelling, kinds)))

    @property
    def minutes(self) -> float | None:
        return self.row[TIMEFRAME] / 60 if self.row.has(TIMEFRAME) else None

    def fields(self, series: Series, response_times: bool) -> dict[str, Any]:
        hourly = series.take("Reserve", self.name, "Requirement")
        direction = self.row.word("Direction") or (self._part("direction") or "").lower()
        if direction not in ("up", "down"):
            raise InputError(f"{self.row.place}: {self.name!r}: give its Direction as Up or Down")
        amount = self.row["Requirement (MW)"] if hourly is None else hourly
        return {
            "name": self.name,
            "amount": amount,
            "direction": direction,
            "shortfall_penalty": SHORTFALL_PENALTY,
            "minutes": self.minutes if response_times else None,
        }

    def eligible(self, units: list[Row], areas: dict[str, str], notes: Notes) -> set[str]:
        """`areas` has that of each bus."""
        regions, kinds = (
            set(self.regions),
            set(map(spelling, self.row.items("Eligible Device SubCategories"))),
        )
        left_out = set(areas.values()) - regions  # one of which an unknown region may have been meant as
        for region in sorted(regions - set(areas.values())) if left_out else ():
            notes.add("a reserve's region has no bus", f"{self.name!r}: {region!r}")
        names = {
            unit.text("GEN UID")
            for unit in units
            if (not regions or areas[unit.text("Bus ID")] in regions)
            and (not kinds or spelling(unit.text("Category")) in kinds)
        }
        if not names:
            raise InputError(
                f"{self.row.place}: no thermal unit is in the regions and categories of {self.name!r}"
            )
        return names


def products(
    tables: dict[str, list[Row]], settings: dict[str, Row], notes: Notes
) -> tuple[list[Product], set[str]]:
    """Those that are held a day ahead, and the names of the others."""
    every = [Product(row.text("Reserve Product"), row) for row in tables["reserves"]]
    for pointer in tables["timeseries_pointers"]:
        is_reserve = (pointer.word("Category"), pointer.word("Simulation")) == ("reserve", "dayahead")
        if is_reserve and pointer.text("Object") not in {product.name for product in every}:
            product = Product(pointer.text("Object"), pointer)
            every += [product] * product.is_among(["Spin_Up", "Reg_Up", "Reg_Down", "Flex_Up", "Flex_Down"])
    if not (listed := settings.get("reserveproducts")):
        return every, set()
    held = [product for product in every if product.is_among(listed.items("DAY_AHEAD"))]
    for product in (product for product in every if product not in held):
        notes.add(
            f"{listed.place}: Reserve_Products leaves these out, so they are not held", repr(product.name)
        )
    return held, {product.name for product in every if product not in held}
