"""The rest of a day, planned again, allows what the whole day allows after the same morning, and no more.

The verifier judges both sides, on schedules drawn from a coarse grid so that many lie on a limit.
"""

import os
import random

import numpy as np
import pytest

from tests.support.random_instances import RULES
from tests.support.schedules import result_of, schedule_of
from uccuts import InputError, Instance
from uccuts.problem import Schedule
from uccuts.problem.excerpt import cut
from uccuts.problem.history import after
from uccuts.verify import Verifier
from uccuts.verify.operation import Operation
from uccuts.verify.units import Units

PERIODS = 6
SEEDS = range(*map(int, os.environ.get("SEAM_SEEDS", "0:3").split(":")))


def drawn_unit(dice, name, profiles):
    def series(*values):
        return dice.choices(values, k=PERIODS) if dice.random() < 0.6 else values[0]

    unit = {"name": name, "min_output": series(10, 10, 20), "max_output": series(50, 50, 40)}
    fields = {
        "ramp_up": series(20, 10, 30),
        "ramp_down": series(10, 20, 0),
        "startup_ramp": series(30, 20, 40),
        "shutdown_ramp": series(30, 20, 40),
        "available": dice.choices((50, 50, 50, 30, 20, 0), k=PERIODS),
        "min_up": 2,
    }
    unit |= {field: value for field, value in fields.items() if dice.random() < 0.6}
    if profiles:
        up, down = dice.choice([(2, 0), (0, 3), (1, 2), (3, 0)])
        unit |= {"min_down": up + down, "must_run": "available" in unit and dice.random() < 0.2}
        unit |= {"startup_profile": [4, 6, 8][:up], "shutdown_profile": [7, 5, 3][:down]}
    return unit


def drawn_instance(dice, rules, kind):
    names = ["a", "b"] if kind == "plant" else ["a"]
    changes = [(None, "a"), (None, "b"), ("a", None), ("b", None), ("a", "b"), ("b", "a")]
    transitions = [{"from": old, "to": new, "ramp": 10 if old and new else None} for old, new in changes]
    timed = {"minutes": 30} if kind == "timed" else {}
    return Instance(
        rules=rules,
        demand=[0] * PERIODS,
        units=[drawn_unit(dice, name, kind == "profiles") for name in names],
        plants=[{"name": "p", "modes": names, "transitions": transitions}] * (kind == "plant"),
        renewables=[{"name": "market", "min_output": -99, "max_output": 0}],
        reserves=[{"name": way, "amount": 0, "direction": way} | timed for way in ("up", "down")],
    )


class Drawer:
    """Draws schedules of one instance, in which a unit that is off gives its profiles."""

    def __init__(self, dice, instance):
        self.dice, self.instance = dice, instance
        self.verifier, self.units = Verifier(instance), Units(instance)

    def period(self):
        """[on, output, upward and downward reserve; unit]"""
        dice, state = self.dice, np.zeros((4, len(self.instance.units)))
        if dice.random() < 0.6:
            held = dice.choices((0, 0, 0, 10, 20), k=2)
            state[:, dice.randrange(state.shape[1])] = 1, dice.choice((10, 20, 30, 40, 50)), *held
        return state

    def schedule(self, states):
        on, output, *reserve = np.stack(states, axis=-1)
        schedule = schedule_of(self.instance, output, on, reserve=np.array(reserve))
        output = output + Operation(self.units, schedule).profile
        return schedule.replace(output=output, renewable=-output.sum(axis=0, keepdims=True))

    def faults(self, states):
        return len(self.verifier.check(self.schedule(states)).violations)

    def valid_states(self):
        """By local search, or None."""
        states = [self.period() for _ in range(PERIODS)]
        faults = self.faults(states)
        for _ in range(60):
            if not faults:
                return states
            other = list(states)
            other[self.dice.randrange(PERIODS)] = self.period()
            if (fewer := self.faults(other)) <= faults:
                states, faults = other, fewer
        return None


def afternoons(dice, instance):
    """For each of many afternoons, after one seam or two: whether the rest allows it, and the whole."""
    whole = Drawer(dice, instance)
    if not (states := whole.valid_states()):
        return
    planned = whole.schedule(states)
    rest, begun = instance, 0
    for seam in sorted(dice.sample(range(1, PERIODS - 1), 2)):
        earlier = result_of(rest, Schedule(**{key: part[..., begun:] for key, part in planned.items()}))
        try:
            rest, begun = after(cut(instance, slice(seam, None)), earlier), seam
        except InputError:
            yield False, True
            return
        own = Drawer(dice, rest)
        for changed in (None, *[0] * 14, *[1] * 3, *[2] * 3):
            later = states[seam:]
            if changed is not None and changed < len(later):
                later[changed] = own.period()
            tail = own.schedule(later)
            joined = Schedule(
                **{key: np.concatenate([planned[key][..., :seam], tail[key]], -1) for key in tail}
            )
            yield own.verifier.check(tail).ok, whole.verifier.check(joined).ok


@pytest.mark.parametrize("kind", ["plain", "profiles", "timed", "plant"])
@pytest.mark.parametrize("rules", RULES)
def test_the_rest_allows_only_what_joins_the_morning(rules, kind):
    exact = kind in ("plain", "profiles") and rules != "unitcommitment.jl"
    allowed = missed = 0
    for seed in SEEDS:
        dice = random.Random(f"{rules} {kind} {seed}")
        for by_rest, by_whole in afternoons(dice, drawn_instance(dice, rules, kind)):
            assert by_whole or not by_rest, seed
            assert by_rest or not (by_whole and exact), seed
            allowed += by_rest
            missed += by_whole and not by_rest
    assert missed < 0.1 * allowed
