"""The paper's third experiment on any network: 20 random peaks, each under three demand settings."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from uccuts.components.thermal.record import Unit
from uccuts.instances.ostrowski import RESERVE_FACTOR
from uccuts.problem import Instance, Line
from uccuts.records.fields import Floats

DEMAND_SETTINGS = {"base": 1.0, "low": 0.9, "high": 1.1}  # "low" and "high" are Appendix D.1
PAPER_PEAKS = (0.5, 1.0)  # as fractions of capacity
# Above this, the high setting leaves no room for the reserve.
HIGHEST_PEAK = 1 / (DEMAND_SETTINGS["high"] * (1 + RESERVE_FACTOR))


@dataclass(frozen=True)
class System:
    name: str
    description: str
    units: tuple[Unit, ...]
    lines: tuple[Line, ...]
    loads: Mapping[str, float]  # by bus; only their proportions matter
    profile: Sequence[float]  # by period; likewise
    peaks: tuple[float, float]  # the fractions of capacity that it can serve under every setting

    def peak(self, number: int) -> float:
        """The paper's uniform draw, seeded by `number` and repeated until the system can serve it."""
        draws = random.Random(number)  # Python keeps this stream the same in every version
        while not self.peaks[0] <= (peak := draws.uniform(*PAPER_PEAKS)) <= self.peaks[1]:
            pass
        return peak

    def instance(self, number: int, setting: str = "base") -> Instance:
        # Appendix D.1 also caps a bus's demand at the total capacity, which `peaks` keeps it below.
        peak = self.peak(number) * DEMAND_SETTINGS[setting]
        hourly = peak * capacity(self.units) * np.array(self.profile) / max(self.profile)
        total = sum(self.loads.values())
        return Instance(
            name=f"{self.name}-{number:02}" + ("" if setting == "base" else f"-{setting}"),
            description=f"{self.description}; peak at {peak:.0%} of capacity",
            demand={
                bus: np.round(hourly * load / total, 3).tolist() for bus, load in self.loads.items() if load
            },
            reserve_factor=RESERVE_FACTOR,
            units=self.units,
            lines=self.lines,
        )


def capacity(units: Sequence[Unit]) -> float:
    return float(np.sum([unit.max_output for unit in units]))


def flows(lines: Sequence[Line], buses: Sequence[str], injections: Floats) -> Floats:
    """DC flows [line, ...] for injections [bus, ...]. The first bus takes up any imbalance."""
    names = np.array(buses)
    incidence = np.array([1.0 * (names == line.from_bus) - (names == line.to_bus) for line in lines])[:, 1:]
    weighted = incidence / np.array([[line.reactance] for line in lines])
    return weighted @ np.linalg.solve(incidence.T @ weighted, injections[1:])
