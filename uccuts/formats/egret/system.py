"""A whole Egret file."""

from functools import partial
from typing import Any

import numpy as np

from uccuts.components.storage.record import Storage
from uccuts.errors import InputError, located
from uccuts.formats.egret import network
from uccuts.formats.egret.balance import Balance, read_buses
from uccuts.formats.egret.contingencies import Topology, add_contingencies
from uccuts.formats.egret.costs import Fuels
from uccuts.formats.egret.element import Element, compact
from uccuts.formats.egret.requirements import Requirements
from uccuts.formats.egret.rows import Rows, Sum, total
from uccuts.formats.egret.services import Offers
from uccuts.formats.egret.storage import read_store
from uccuts.formats.egret.supplies import Supplies
from uccuts.formats.egret.thermal import Thermal
from uccuts.formats.egret.unused import NO_BEARING
from uccuts.formats.notes import Notes
from uccuts.problem import Instance, Reserve
from uccuts.records import fields, limits

MISMATCH_COST = 1e6  # Egret's default, for each MWh
RESERVE = "reserve"  # our name for the product of `reserve_requirement`


def read(document: dict[str, Any], notes: Notes) -> Instance:
    top = Element(document, notes)
    system = top.get("system", top.child)
    with located("system"):
        labels = system.items("time_keys", _label)
        if not labels:
            raise InputError("time_keys is empty")
        minutes = system.get("time_period_length_minutes", partial(fields.whole, least=1))
        name = system.get("name", str, None)
    top.periods = system.periods = len(labels)
    top.hours = system.hours = minutes / 60
    elements = top.get("elements", top.child)
    counts = {kind: len(elements.names(kind)) for kind in NO_BEARING}
    limits.check_size(top.periods, counts.pop("generator"), sum(counts.values()))

    parts = _Reader(system, elements).parts()
    system.ignore(*NO_BEARING["system"])
    system.note_unknown("system: ")
    elements.ignore(*(kind for kind, given in elements.members.items() if not given))
    elements.note_unknown("elements: ")
    top.note_unknown()
    return Instance(step_minutes=minutes, period_labels=labels, **parts, **({"name": name} if name else {}))


def _label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else fields.name(value)


class _Reader:
    def __init__(self, system: Element, elements: Element) -> None:
        self._elements, self._rows, self._fuels = elements, Rows(system.periods), Fuels()
        with located("system"):
            self._base = system.amount("baseMVA")
            if self._base == 0:
                raise InputError("baseMVA is 0")
            self._mismatch = system.penalty("load_mismatch_cost", MISMATCH_COST * system.hours)
            self._overload = system.penalty("contingency_flow_violation_cost", self._mismatch / 2)
            self._shortfall = system.penalty("reserve_shortfall_cost", self._mismatch / 10)
            self._has_reserve = system.has("reserve_requirement")
            self._reserve = system.sizes("reserve_requirement", 0.0)
            self._shares_ramps = system.flag("reserve_ramping_constraints")
            for key in ("transmission_flow_violation_cost", "interface_flow_violation_cost"):
                if system.has(key):
                    system.notes.add(
                        f"{key} is ignored: by Egret's default, a limit without violation_penalty is hard"
                    )
        self._balance = Balance(read_buses(elements), system.periods)
        self._requirements = Requirements(system, elements, self._mismatch)
        self._supplies = Supplies(elements, self._rows)
        self._thermal: list[Thermal] = []
        # What each generator and store injects, which is nothing if it is out of service.
        self._injections = {
            kind: dict.fromkeys(elements.names(kind), Sum()) for kind in ("generator", "storage")
        }

    def parts(self) -> dict[str, Any]:
        """The arguments of an Instance."""
        elements, rows, balance = self._elements, self._rows, self._balance
        elements.in_service("load", partial(balance.add_load, self._has_reserve))
        elements.in_service("shunt", balance.add_shunt)
        elements.in_service("generator", self._add_generator)
        stores = elements.in_service("storage", self._store)
        balance.add_slack(self._mismatch)
        if not self._thermal and not balance.renewables:
            raise InputError("no 'generator' is in service")
        reserves = self._reserves()
        self._requirements.finish(rows)
        self._supplies.finish()
        branches = self._network()
        add_security_constraint = partial(network.add_security_constraint, self._injections, rows)
        elements.in_service("security_constraint", add_security_constraint)
        return branches | {
            "demand": {bus: load.tolist() for bus, load in balance.demand.items()},
            "shed_penalty": self._mismatch,
            "reserves": reserves,
            "units": [thermal.unit for thermal in self._thermal],
            "fuels": self._fuels.records,
            "renewables": balance.renewables,
            "price_sensitive_loads": balance.bids,
            "storage": stores,
            "variables": rows.variables,
            "constraints": rows.constraints,
        }

    def _add_generator(self, name: str, element: Element) -> None:
        balance, outputs = self._balance, self._injections["generator"]
        kind = element.choice("generator_type", ("thermal", "renewable", "virtual"), "type of generator")
        if kind != "thermal":
            outputs[name] = balance.add_renewable(name, element)
            return
        bus = balance.bus_of(element)
        thermal = Thermal(name, element, bus, self._fuels, self._rows)
        self._thermal.append(thermal)
        balance.count(bus, thermal.least, thermal.most)
        outputs[name] = thermal.term("output") + thermal.future_start
        if (rising := thermal.future_start).any():
            balance.add_injection(f"{name}: start after the horizon", bus, thermal.unit.kind, rising, rising)
        self._supplies.add_unit(thermal)
        headroom = thermal.term("reserve") if self._has_reserve else Sum()
        offers = Offers(thermal, self._requirements.services, headroom, self._rows)
        if self._shares_ramps and self._requirements.services:
            offers.share_ramps()
        self._requirements.add_unit(name, element, offers.held)

    def _store(self, name: str, element: Element) -> Storage:
        bus = self._balance.bus_of(element)
        store = read_store(name, element, bus, self._rows)
        self._balance.count(bus, np.negative(store.max_charge), store.max_discharge)
        self._injections["storage"][name] = Sum.of("storage", name, "discharge") - Sum.of(
            "storage", name, "charge"
        )
        return store

    def _reserves(self) -> list[Reserve]:
        """Egret asks that the running units could serve the fixed load and the requirement together.

        So what bids and shunts take counts as reserve, and what trajectories give must be held again.
        """
        if not self._has_reserve:
            return []
        profiles = total(
            each.term("output") - each.running_output + each.future_start for each in self._thermal
        )
        extra = self._balance.beyond_demand - profiles
        if not any(map(np.any, [extra.constant, *extra.coefficients.values()])):
            return [Reserve(name=RESERVE, amount=compact(self._reserve), shortfall_penalty=self._shortfall)]
        shortfall = self._rows.variable(f"{RESERVE} shortfall", self._reserve, self._shortfall)
        held = total(each.term("reserve") for each in self._thermal)
        self._rows.within(RESERVE, held + extra + shortfall, self._reserve, np.inf)
        return [Reserve(name=RESERVE, amount=0)]

    def _network(self) -> dict[str, Any]:
        elements, buses = self._elements, self._balance.demand
        branches = elements.in_service("branch", partial(network.read_line, buses, self._base))
        lines = [line for line in branches if line is not None]
        links = elements.in_service("dc_branch", partial(network.read_link, buses))
        topology = Topology(list(buses), lines)
        if topology.island.any():
            elements.notes.add(
                "the branches do not join all buses, which Egret's default model refuses: "
                "each island balances on its own"
            )
        flows = dict.fromkeys(elements.names("branch"), Sum())
        flows |= {line.name: Sum.of("line", line.name, "flow") for line in lines}
        elements.in_service("interface", partial(network.add_interface, flows, self._rows))
        add_contingencies(elements, lines, topology, self._overload, self._rows)
        return {"lines": lines, "links": links}
