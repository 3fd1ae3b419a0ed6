"""The limit and revenue of price-sensitive loads."""

from uccuts.components.load.record import PriceSensitiveLoad
from uccuts.problem import Schedule
from uccuts.verify.findings import Findings
from uccuts.verify.parts import Activity, PartCheck


class PriceSensitiveLoadCheck(PartCheck, record=PriceSensitiveLoad):
    def check(self, schedule: Schedule, found: Findings) -> Activity:
        parts, served = self.parts, schedule["served"]
        found.within(parts.places, "served load", served, high=parts.limit("demand"))
        return Activity(takes=[(self.buses(), served)], costs={"revenue": -parts["revenue"] * served})
