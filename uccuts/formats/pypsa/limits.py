"""PyPSA's global constraints, energy limits and set points, as constraints."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uccuts.formats.notes import Notes
from uccuts.formats.pypsa.components import Component, Fields, Table, compact
from uccuts.formats.pypsa.units import is_unit
from uccuts.formats.tables.columns import spelling
from uccuts.records.fields import Floats

_SIDES = {"<=": ("max",), ">=": ("min",), "==": ("min", "max"), "=": ("min", "max")}
_ON_EXPANSION = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)
_NET = {"discharge": 1, "charge": -1}
_SET_POINTS = {
    "Generator": {"p_set": {"output": 1}},
    "Link": {"p_set": {"flow": 1}},
    "Store": {"p_set": _NET, "e_set": {"level": 1}},
    "StorageUnit": {
        "p_set": _NET,
        "p_dispatch_set": {"discharge": 1},
        "p_store_set": {"charge": 1},
        "state_of_charge_set": {"level": 1},
    },
}
_LEVELS = {
    "StorageUnit": ("cyclic_state_of_charge", "state_of_charge_initial"),
    "Store": ("e_cyclic", "e_initial"),
}


class Limits:
    def __init__(self, network: Any, tables: dict[str, Table], stores: dict[tuple[str, str], str]) -> None:
        self._network, self._tables, self._stores = network, tables, stores
        self._hours = network.snapshot_weightings["generators"].to_numpy(float)[tables["Generator"].snapshots]

    def constraints(self, notes: Notes) -> Iterator[Fields]:
        for limit in Table(self._network, "GlobalConstraint"):
            if (row := self._global(limit))["terms"]:
                yield row
            else:
                notes.add(
                    "a global constraint covers no component, so it has no effect, as in PyPSA", limit.name
                )
        for generator in self._tables["Generator"]:
            sides = {
                side: total for side in ("min", "max") if np.isfinite(total := generator[f"e_sum_{side}"])
            }
            if sides:
                terms = [self._term(generator, {"output": self._hours})]
                yield {
                    "name": f"Generator {generator.name} e_sum",
                    "over": "horizon",
                    "terms": terms,
                    **sides,
                }
        for kind, attributes in _SET_POINTS.items():
            for component in self._tables[kind]:
                for attribute, variables in attributes.items():
                    if (given := ~np.isnan(component[attribute])).any():
                        value = compact(np.nan_to_num(component[attribute]))
                        terms = [
                            self._term(component, {name: given * sign for name, sign in variables.items()})
                        ]
                        yield {
                            "name": f"{kind} {component.name} {attribute}",
                            "terms": terms,
                            "min": value,
                            "max": value,
                        }

    def _global(self, limit: Component) -> Fields:
        if limit["type"] in _ON_EXPANSION:  # nothing is extendable
            return {"terms": []}
        if limit["type"] not in ("primary_energy", "operational_limit"):
            raise limit.refusal("type", f"{limit['type']!r} is not a limit on operation")
        if limit["sense"] not in _SIDES:
            raise limit.refusal("sense", f"expected <=, >= or ==, found {limit['sense']!r}")
        if (
            not np.isnan(limit["investment_period"])
            and limit["investment_period"] not in self._network.periods
        ):
            raise limit.refusal("investment_period", "the network has no such period")
        primary, key, carriers = (
            limit["type"] == "primary_energy",
            limit["carrier_attribute"],
            self._network.c["Carrier"].static,
        )
        if primary and key not in carriers:
            raise limit.refusal("carrier_attribute", f"the carriers have no {key!r}")
        rates, terms, constant = dict(carriers[key]) if primary else {key: 1.0}, [], limit["constant"]
        spelt = {spelling(str(carrier)): carrier for carrier in rates}
        for generator in self._tables["Generator"]:
            if generator["carrier"] not in rates and (meant := spelt.get(spelling(generator["carrier"]))):
                raise generator.refusal(
                    "carrier", f"{limit.name!r} counts {meant!r}, but this is spelt otherwise"
                )
            if rate := rates.get(generator["carrier"]):
                per_mw = rate * self._hours / (generator["efficiency"] if primary else 1)
                terms.append(self._term(generator, {"output": per_mw}))
        last = np.arange(len(self._hours)) == len(self._hours) - 1
        for kind, (cyclic, initial) in _LEVELS.items():  # what a store loses over the horizon counts too
            for store in self._tables[kind]:
                if (rate := rates.get(store["carrier"])) and not store[cyclic]:
                    terms.append(self._term(store, {"level": -rate * last}))
                    constant -= rate * store[initial]
        return {"name": limit.name, "over": "horizon", "terms": terms} | dict.fromkeys(
            _SIDES[limit["sense"]], constant
        )

    def _term(self, component: Component, coefficients: dict[str, Floats]) -> Fields:
        part, scale = {"link": component.name}, 1.0
        if component.kind == "Generator":
            part, scale = {"unit" if is_unit(component) else "renewable": component.name}, component["sign"]
        elif component.kind in _LEVELS:
            part = {"storage": self._stores[component.kind, component.name]}
        return part | {variable: compact(values / scale) for variable, values in coefficients.items()}
