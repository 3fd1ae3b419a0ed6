"""All that gives or takes power, summed by kind, with the colour that each kind has in every chart."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np

from uccuts.components.registry import other_kinds
from uccuts.problem import Result
from uccuts.records.fields import Floats
from uccuts.report import figures, series

MOST_KINDS = 10  # of units, and again of renewables
PROFILE = 1e-4  # MW above which a unit that is off follows a start-up or shut-down profile
RENEWABLES = "renewables"  # those without a kind
_USUAL_COLOURS = {
    r"wind": figures.GREEN,
    r"solar|\bpv\b": "#f2c94c",
    r"hydro|water|\bror\b": "#2d9cdb",
    r"coal|lignite": "#5b534d",
    r"nuclear": "#c2529b",
    RENEWABLES: "#a9d18e",
}
_FURTHER_COLOURS = ("#2f6b4a", "#f6b88a", "#a3475b", "#7cc7a8", "#8a9a3c", "#4f8f86", "#d8c8a8", "#5a4fa3")
_GIVING_AND_TAKING = ((figures.PURPLE, "#cbb9dc"), ("#b8c0c9",) * 2, ("#8e99a6",) * 2, ("#6d8b74", "#b9ccbd"))


class Layer(NamedTuple):
    """Its MW never change sign, so that stacked layers add up to demand."""

    name: str
    mw: Floats
    colour: str


class Kinds:
    """The kind of each unit that runs, and of each renewable. The two may share one."""

    def __init__(self, result: Result) -> None:
        self.of_units = _unit_kinds(result)
        given = {part.name: part.kind for part in (result.instance.renewables if result.instance else ())}
        if len(set(given.values())) > MOST_KINDS:
            given = {}
        self.of_renewables = {name: given.get(name) or RENEWABLES for name in result.renewables}
        usual, spare = dict(_USUAL_COLOURS), cycle((*figures.PALETTE, *_FURTHER_COLOURS))
        self.colours: dict[str, str] = {}
        for kind in dict.fromkeys(chain(self.of_units.values(), self.of_renewables.values())):
            word = next((word for word in usual if re.search(word, kind, re.IGNORECASE)), None)
            self.colours[kind] = usual.pop(word) if word else next(spare)


def _unit_kinds(result: Result) -> dict[str, str]:
    """Its kind, plant or name or, where those are too many, its role. The steadiest come first."""
    names, entries = list(result.units), series.units(result)
    output = series.output(result)
    share_on, energy = series.on(result).mean(axis=1), output.sum(axis=1)
    active = (share_on > 0) | (output > PROFILE).any(axis=1)
    running = sorted(np.flatnonzero(active), key=lambda g: (-share_on[g], -energy[g]))
    plants = result.instance.plants if result.instance else ()
    owners = {mode: plant.name for plant in plants for mode in plant.modes}
    kinds = {names[g]: names[g] for g in running}
    kinds |= {
        name: entries[name].kind or owners.get(name, entries[name].name) for name in kinds if name in entries
    }
    if len(set(kinds.values())) <= MOST_KINDS:
        return kinds
    return {names[g]: _role(share_on[g]) for g in running}


def _role(share_on: float) -> str:
    return "always on" if share_on == 1 else "mostly on" if share_on >= 0.5 else "peaking"


def layers(result: Result, kinds: Kinds) -> list[Layer]:
    return [layer for layer in (*_generators(result, kinds), *_others(result)) if layer.mw.any()]


def _generators(result: Result, kinds: Kinds) -> Iterator[Layer]:
    """What the pumps of a kind take is a layer apart from what its turbines give."""
    outputs = defaultdict(list)
    for name, kind in kinds.of_units.items():
        outputs[kind].append(result.units[name]["output"])
    series.array(result, result.renewables)  # which checks their lengths
    for name, kind in kinds.of_renewables.items():
        outputs[kind].append(result.renewables[name])
    for kind, rows in outputs.items():
        yield Layer(kind, np.clip(rows, 0, None).sum(axis=0), kinds.colours[kind])
        yield Layer(f"{kind} (taking)", np.clip(rows, None, 0).sum(axis=0), kinds.colours[kind])


def _others(result: Result) -> Iterator[Layer]:
    """The parts that have no `kind` of their own, and the load shed."""
    kinds = [kind for kind in other_kinds() if "kind" not in kind.record.model_fields]
    for kind, colours in zip(kinds, cycle(_GIVING_AND_TAKING)):
        net = series.array(result, kind.net_output(result))
        yield Layer(kind.layers[0], net.clip(min=0).sum(axis=0), colours[0])
        yield Layer(kind.layers[1], net.clip(max=0).sum(axis=0), colours[1])
    yield Layer("load shed", series.array(result, result.shed).sum(axis=0), figures.RED)
