"""A kind of part that is defined in this one file, and that the whole product then takes.

A genset is off, or runs at its one output for a cost. It owes no minimum times, but has a state: it may run
for at most `periods_left` more periods. docs/architecture.md walks through this example.
"""

import csv
from itertools import product

import numpy as np
import pytest

import uccuts
from tests.support.jobs import job_for
from uccuts.components import registry
from uccuts.components.base import Block, Component, Envelope, Injection, Port
from uccuts.components.subproblem import INJECTION, ON
from uccuts.records.fields import Amount, Name, Series
from uccuts.records.record import Record
from uccuts.report import result_page
from uccuts.search import auto
from uccuts.search.provers.lagrangian import solve_dual
from uccuts.verify.parts import Activity, PartCheck


class Genset(Record):
    _noun = "genset"

    name: Name
    bus: Name | None = None
    output: Amount
    cost: Series = 0.0
    periods_left: Amount


class Gensets(Component):
    name = result_field = "gensets"
    record = Genset
    noun = label = "genset"
    decisions = {"genset_on": "on"}
    cost_fields = ("cost",)
    layers = ("gensets", "gensets")

    def add_to(self, builder):
        output = self.series("output")
        on = builder.columns("genset", np.ones(output.shape, bool), 0, 1, self.series("cost"), integer=True)
        builder.rows(np.ones(len(on), bool), [(1, on.T)], upper=self.series("periods_left")[:, 0])
        return Block(columns={"on": on}, injections=[Injection(self.buses(), [(output, on)])])

    def envelope(self):
        return Envelope.at_one_bus(Port(self.buses(), 0 * self.series("output"), self.series("output")))

    @classmethod
    def net_output(cls, result):
        on = cls.results_in(result)
        return {part.name: np.multiply(on[part.name], part.output) for part in cls.parts_of(result.instance)}

    def after(self, result, periods):
        on = self.earlier(result)
        used = [round(sum(on[part.name][:periods])) for part in self.parts]
        before = self.parts_of(result.instance)
        return [
            part.replace(periods_left=old.periods_left - count)
            for part, old, count in zip(self.parts, before, used, strict=True)
        ]


class GensetCheck(PartCheck, record=Genset):
    def check(self, schedule, found):
        parts, on = self.parts, schedule["genset_on"]
        found.add(parts.places, np.minimum(abs(on), abs(1 - on)) > 1e-6, "it is partly on")
        found.add(parts.places, on.cumsum(axis=1) > parts["periods_left"] + 1e-6, "it runs for too long")
        return Activity(gives=[(self.buses(), parts["output"] * on)], costs={"gensets": parts["cost"] * on})


class GensetSubproblem:
    """At given prices, a genset runs in the periods that pay most."""

    def __init__(self, gensets):
        self.count, self.bus = np.ones(len(gensets.parts), np.int64), gensets.buses()
        self.output, self.cost, self.left = map(gensets.series, ("output", "cost", "periods_left"))

    def add_to(self, builder):
        everywhere = np.ones(self.output.shape, bool)
        on, output = (
            builder.columns("on", everywhere, 0, 1),
            builder.columns("mw", everywhere, 0, self.output),
        )
        block = Block(
            columns={"on": on, "injection": output}, injections=[Injection(self.bus, [(1, output)])]
        )
        return block, np.stack([on, output], axis=-1)

    def solve(self, prices, groups=None):
        own = slice(None) if groups is None else groups
        net = self.cost[own] - prices[..., ON] - prices[..., INJECTION] * self.output[own]
        on = (net < 0) & (net.argsort(axis=1).argsort(axis=1) < self.left[own])
        return (net * on).sum(axis=1), np.stack([on, on * self.output[own]], axis=-1)

    def value(self, prices):
        return self.solve(prices)[0]

    def flexibility(self):
        return np.stack([1 / self.output, self.output], axis=-1)

    def allows(self, groups, schedules):
        return np.ones(len(groups), bool)


class DecomposedGensets(Gensets):
    def subproblem(self):
        return GensetSubproblem(self)


DEMAND, GENSETS = [60, 95, 130, 110, 70], [("east", 25, 600, 2), ("west", 15, 450, 3)]


@pytest.fixture(params=[Gensets, DecomposedGensets], ids=["in the master", "as a subproblem"])
def instance(request):
    registry.KINDS.append(request.param)
    yield uccuts.Instance(
        demand=DEMAND,
        reserves=[{"name": "spinning", "amount": 5}],
        units=[
            {"name": "base", "min_output": 20, "max_output": 80, "linear_cost": 10},
            {"name": "peak", "min_output": 0, "max_output": 90, "linear_cost": 50},
        ],
        gensets=[dict(zip(("name", "output", "cost", "periods_left"), row, strict=True)) for row in GENSETS],
    )
    registry.KINDS.remove(request.param)


def enumerated_optimum():
    _, output, cost, left = map(np.array, zip(*GENSETS, strict=True))
    plans = (np.reshape(bits, (2, -1)) for bits in product((0, 1), repeat=2 * len(DEMAND)))
    return min(
        cost @ on.sum(axis=1) + (10 * rest + 40 * (rest - 80).clip(0)).sum()
        for on in plans
        if (on.sum(axis=1) <= left).all() and ((rest := DEMAND - output @ on) >= 20).all()
    )


@pytest.mark.parametrize("decompose_from", [0, 400])
def test_it_is_solved_priced_and_verified(instance, decompose_from, monkeypatch):
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", decompose_from)
    result = uccuts.solve(instance, solver="highs", gap=0, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(enumerated_optimum()))
    assert [result.prices[0], result.prices[2]] == pytest.approx([10, 50])  # base, and peak, is marginal
    assert result.costs["gensets"] > 0
    assert uccuts.check(instance, result).ok
    worn = instance.replace(gensets=[part.replace(periods_left=0) for part in instance.gensets])
    assert "runs for too long" in uccuts.check(worn, result).violations[0]


def test_the_lagrangian_bound_holds_it(instance):
    assert (
        0.97 * enumerated_optimum() < solve_dual(job_for(instance), 1e-7).bound <= enumerated_optimum() + 1e-6
    )
    hull = uccuts.solve(instance, solver="highs", prices="convex-hull")
    assert hull.dual_value <= hull.objective + 1e-6
    assert hull.dual_gap < 1e-6


def test_its_state_carries_through_a_simulation(instance):
    rolled = uccuts.simulate(instance, step=1, lookahead=1, solver="highs", threads=1)
    assert uccuts.check(instance, rolled).ok
    assert rolled.bound - 1e-6 <= enumerated_optimum() <= rolled.objective + 1e-6


@pytest.mark.parametrize("name", ["case.json", "case.xlsx", "tables/"])
def test_it_is_written_and_read(instance, name, tmp_path):
    uccuts.write(instance, f"{tmp_path}/{name}")
    assert uccuts.read(tmp_path / name).gensets == instance.gensets


def test_its_result_is_written_and_reported(instance, tmp_path):
    result = uccuts.solve(instance, solver="highs")
    for name in ("result.json", "result.csv", "result.xlsx"):
        uccuts.write(result, tmp_path / name)
    again = uccuts.read_result(tmp_path / "result.json")
    assert Gensets.results_in(again) == Gensets.results_in(result) != {}
    assert list(result_page.sections(again))
    with open(tmp_path / "result.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sum(float(row["output"]) for row in rows) == pytest.approx(sum(DEMAND))
    assert {row["kind"] for row in rows} == {"thermal", "genset"}
