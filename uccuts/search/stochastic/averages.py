"""The scenarios' data as arrays, and scenarios that are means of others.

For a given commitment, the cost of a dispatch LP is convex in its right-hand sides. So by Jensen's inequality
the cost at the mean of some scenarios is at most their mean cost, if they differ in nothing else.
"""

from typing import Any, NamedTuple

import numpy as np

from uccuts.linear import Floats, Ints
from uccuts.problem import Instance, Scenario
from uccuts.problem.scenario import OWN_SERIES, changes_of, realised
from uccuts.problem.stages import Stages
from uccuts.records.fields import per_period

# The fields that only set right-hand sides and bounds of their own period, with their sign in the net load.
_RIGHT_HAND_SIDES = {
    ("demand", "demand"): 1,
    ("renewables", "min_output"): 0,
    ("renewables", "max_output"): -1,
    ("price_sensitive_loads", "demand"): 0,
    ("reserves", "amount"): 1,
    ("storage", "inflow"): 0,
    ("lines", "limit"): 0,
    ("lines", "emergency_limit"): 0,
    ("constraints", "min"): 0,
    ("constraints", "max"): 0,
}


class Key(NamedTuple):
    """A series. The instance's own have their field as the list, and demand has the bus as its name."""

    group: str
    name: str
    field: str


class Averages:
    def __init__(self, stages: Stages) -> None:
        self.stages, self._instance = stages, stages.instance
        given = [self._given(scenario) for scenario in self._instance.scenarios]
        keys = list(dict.fromkeys(key for own in given for key in own))
        self._parts = {
            group: {part.name: part for part in getattr(self._instance, group)}
            for group in {key.group for key in keys} - set(OWN_SERIES)
        }
        self._series: dict[Key, Floats] = {}  # [scenario, period]
        for key in keys:
            base = self._base(key)
            values = [own.get(key, base) for own in given]
            if self._can_average(key) and None not in values:
                self._series[key] = np.array([per_period(value, self._instance.periods) for value in values])
        self._convex = [key for key in self._series if self._is_right_hand_side(key)]
        self.classes = self._classes(given, [key for key in keys if key not in self._convex])

    def _given(self, scenario: Scenario) -> dict[Key, Any]:
        given = {Key(*change[:3]): change[3] for change in changes_of(scenario)}
        for field in OWN_SERIES:
            value = getattr(scenario, field)
            if isinstance(value, dict):
                given |= {Key(field, bus, field): value.get(bus, 0.0) for bus in self._instance.buses}
            elif value is not None:
                given[Key(field, "", field)] = value
        return given

    def _base(self, key: Key) -> Any:
        if key.group not in OWN_SERIES:
            part = self._parts[key.group][key.name]
            value = getattr(part, key.field)
            return part.max_output if key.field == "available" and value is None else value
        value = getattr(self._instance, key.field)
        return value.get(key.name, 0.0) if isinstance(value, dict) else value

    def _can_average(self, key: Key) -> bool:
        if key.group == "constraints" and key.field != "penalty":
            return bool(self._parts[key.group][key.name].over == "period")
        return key.field not in ("cost_curve", "simultaneous")

    def _is_right_hand_side(self, key: Key) -> bool:
        if (key.group, key.field) not in _RIGHT_HAND_SIDES:
            return False
        part = self._parts.get(key.group, {}).get(key.name)
        # Tangents move with a part's limits, and water that runs downstream bounds later periods' spill.
        return not (np.any(getattr(part, "quadratic_cost", 0)) or getattr(part, "downstream", None))

    def _classes(self, given: list[dict[Key, Any]], others: list[Key]) -> Ints:
        """A label for each scenario, shared by those that differ only in their right-hand sides."""
        demand = [self._series[key] for key in self._convex if key.group == "demand"]
        labels, classes = dict[tuple, int](), []
        for number, (own, probability) in enumerate(zip(given, self.stages.probabilities, strict=True)):
            signs = b"".join((loads[number] < 0).tobytes() for loads in demand)  # only a load can be shed
            alone = number if probability == 0 else None  # it would be no part of any mean
            classes.append(labels.setdefault((*map(own.get, others), signs, alone), len(labels)))
        return np.array(classes)

    def are_equal(self, members: Ints) -> bool:
        """Whether these scenarios of one class have the same data."""
        return not any(np.ptp(self._series[key][members], axis=0).any() for key in self._convex)

    def net_loads(self, members: Ints) -> Floats:
        """[member, period], less a part that they share."""
        total = np.zeros((len(members), self._instance.periods))
        for key in self._convex:
            total += _RIGHT_HAND_SIDES[key.group, key.field] * self._series[key][members]
        return total

    def features(self, members: Ints) -> Floats:
        """[member, any]: all their right-hand sides."""
        return np.hstack([np.zeros((len(members), 1)), *(self._series[key][members] for key in self._convex)])

    def merged(self, members: Ints, weights: Floats) -> Instance:
        """The second stage at the mean of these scenarios of a class, for `weights` [member, period or 1]."""
        first = self._instance.scenarios[members[0]]
        if len(members) > 1:
            first = self._with(
                first, {key: _mean(self._series[key][members], weights) for key in self._convex}
            )
        return self.stages.following(realised(self._instance, first))

    def mean(self) -> Instance:
        """The plain instance in which each series is its expected value, as far as it has one.

        A unit that some scenario lets run keeps at least its minimum output available.
        """
        weights, scenarios = self.stages.probabilities[:, None], self._instance.scenarios
        means = {key: _mean(table, weights) for key, table in self._series.items()}
        for key in (key for key in means if key.field == "available"):
            least = means.get(key._replace(field="min_output"), self._base(key._replace(field="min_output")))
            least_by_scenario = self._series.get(key._replace(field="min_output"), least)
            may_run = (self._series[key] >= least_by_scenario).any(axis=0)
            means[key] = np.where(may_run, np.maximum(means[key], least), means[key])
        for key in (key for key in means if key.group == "variables" and key.field in ("min", "max")):
            if self._parts[key.group][key.name].integer:
                means[key] = means[key].round()
        likeliest = scenarios[int(weights.argmax())]  # for what has no mean
        return realised(self._instance, self._with(likeliest, means))

    def _with(self, scenario: Scenario, series: dict[Key, Floats]) -> Scenario:
        changes: dict[str, Any] = {}
        for key, values in series.items():
            if key.group not in OWN_SERIES:
                own = changes.setdefault(key.group, dict(getattr(scenario, key.group) or {}))
                own[key.name] = own.get(key.name, {}) | {key.field: values.tolist()}
            elif key.name:
                changes.setdefault(key.field, {})[key.name] = values.tolist()
            else:
                changes[key.field] = values.tolist()
        return scenario.replace(**changes)


def _mean(table: Floats, weights: Floats) -> Floats:
    """Rounding must not take it beyond the values themselves, as limits that are equal would then cross."""
    mean = (table * weights).sum(axis=0) / weights.sum(axis=0)
    return np.clip(mean, table.min(axis=0), table.max(axis=0))
