import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uccuts
from tests.support import user_models
from tests.support.user_models import Docplex, Scip, build
from uccuts.cuts import Separator

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(params=[Docplex, Scip])
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def optimum():
    return build(Scip).host.solve()


def total(cuts):
    return sum(cuts.counts.values())


@pytest.mark.parametrize(("example", "package"), [("docplex", "cplex"), ("scip", "pyscipopt")])
def test_the_examples_need_fewer_nodes_for_the_same_cost(example, package, capsys):
    pytest.importorskip(package)
    runpy.run_path(str(EXAMPLES / f"attach_{example}.py"), run_name="__main__")
    (cost, nodes), (cut_cost, cut_nodes) = re.findall(r"cost ([\d.]+), (\d+) nodes", capsys.readouterr().out)
    assert cost == cut_cost
    assert int(cut_nodes) < int(nodes)


@pytest.mark.parametrize("binaries", [1, 2, 3])
def test_the_users_own_solve_uses_the_cuts(kind, binaries, optimum):
    built = build(kind, binaries)
    cuts = uccuts.attach(*built.arguments)
    assert cuts.counts == {f"({number})": 0 for number in range(13, 23)}
    assert cuts.two_period_rows > 0
    assert built.host.solve() == pytest.approx(optimum)
    assert total(cuts) > 0


@pytest.mark.parametrize("seed", range(9))
def test_the_optimum_of_asymmetric_units_is_kept(kind, seed):
    plain, built = (build(kind, 1 + seed % 3, *user_models.random_fleet(seed)) for _ in range(2))
    uccuts.attach(*built.arguments)
    assert built.host.solve() == pytest.approx(plain.host.solve())


def keyed(rows, keys, first=0):
    return {
        key: dict(reversed(list(enumerate(row, first))))
        for key, row in reversed(list(zip(keys, rows, strict=True)))
    }


def as_array(rows):
    array = np.empty((len(rows), len(rows[0])), dtype=object)
    for place in np.ndindex(array.shape):
        array[place] = rows[place[0]][place[1]]
    return array


LAYOUTS = {
    "array": lambda rows, names: as_array(rows),
    "frame": lambda rows, names: pd.DataFrame(as_array(rows), index=names)[::-1],
    "by name": lambda rows, names: keyed(rows, names, 1),
    "by position": lambda rows, names: keyed(rows, range(1, 6)),
    "by pair": lambda rows, names: {
        (g, t): v for g, row in keyed(rows, names).items() for t, v in row.items()
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_x_and_y_gives_the_same_cuts(kind, layout, optimum):
    listed, built = build(kind, 3), build(kind, 3)
    names, units = [unit["name"] for unit in built.units], [uccuts.Unit(**unit) for unit in built.units]
    expected = uccuts.attach(*listed.arguments)
    cuts = uccuts.attach(
        built.host.model, units, LAYOUTS[layout](built.x, names), LAYOUTS[layout](built.y, names)
    )
    assert (listed.host.solve(), built.host.solve()) == pytest.approx((optimum, optimum))
    assert cuts.counts == expected.counts


def test_constants_may_stand_for_fixed_decisions(kind):
    plain, built = build(kind), build(kind)
    for each in (plain, built):
        for on in each.y[0]:
            each.host.add(on == 1)
        each.host.add(each.y[1][0] == 0)
    built.y[0], built.y[1][0], built.x[1][0] = np.ones(8), False, 0
    built.y[2] = [1 - (1 - on) for on in built.y[2]]
    built.x[2] = [0.5 * (2 * output + 6) - 3 for output in built.x[2]]
    uccuts.attach(*built.arguments)
    assert built.host.solve() == pytest.approx(plain.host.solve())


def test_a_count_has_a_row_for_each_copy_or_one_for_all(kind):
    coal, _, gas, *_ = user_models.UNITS
    fleet, demand = [{**coal, "count": 2}, {**gas, "count": 3}], user_models.DEMAND[:7]
    best = build(kind, 3, [coal] * 2 + [gas] * 3, demand).host.solve()
    copies, summed = build(kind, 3, [coal] * 2 + [gas] * 3, demand), build(kind, 3, fleet, demand)
    relaxed = build(kind, 3, fleet, demand).host.solve()
    for built in (copies, summed):
        uccuts.attach(built.host.model, fleet, built.x, built.y)
    assert copies.host.solve() == pytest.approx(best)
    assert relaxed - 1e-3 <= summed.host.solve() <= best + 1e-3


def test_the_model_may_grow_and_be_solved_again(kind, optimum):
    built = build(kind)
    cuts = uccuts.attach(*built.arguments)
    built.host.add(built.host.variable(3) >= built.y[0][0])
    assert built.host.solve() == pytest.approx(optimum)
    first = total(cuts)
    built.host.reopen()
    built.host.add(built.host.variable() >= built.x[0][0])
    assert built.host.solve() == pytest.approx(optimum)
    assert total(cuts) > first > 0


def test_parts_of_a_fleet_may_be_attached_one_by_one(kind, optimum):
    built = build(kind)
    parts = [
        uccuts.attach(built.host.model, built.units[part], built.x[part], built.y[part])
        for part in (slice(0, None, 2), slice(1, None, 2))
    ]
    assert built.host.solve() == pytest.approx(optimum)
    assert all(map(total, parts))


def test_one_period_needs_no_cuts(kind):
    built = build(kind, demand=[500])
    cuts = uccuts.attach(*built.arguments)
    assert built.host.solve() == pytest.approx(build(kind, demand=[500]).host.solve())
    assert cuts.two_period_rows == 0


def test_an_exception_in_the_separator_fails_the_solve(kind, monkeypatch):
    printed = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: printed.append(report.exc_type))
    monkeypatch.setattr(sys, "excepthook", lambda *_: None)
    monkeypatch.setattr(Separator, "__call__", lambda *_: 1 / 0)
    built = build(kind)
    cuts = uccuts.attach(*built.arguments)
    with pytest.raises(Exception, match="division by zero" if kind is Docplex else "SCIP"):
        built.host.solve()
    assert isinstance(cuts.error, ZeroDivisionError)
    assert printed == ([] if kind is Docplex else [ZeroDivisionError])


def spoil(rows, cell):
    return [rows[0], [*rows[1][:2], cell, *rows[1][3:]], *rows[2:]]


MISTAKES = {
    "model: expected a docplex.mp or PySCIPOpt Model, or one of": lambda b: {"model": "model"},
    "units is empty": lambda b: {"units": []},
    "units: expected a list": lambda b: {"units": b.units[0]},
    "units[0]: expected a Unit or a mapping": lambda b: {"units": [1]},
    "unknown key 'rmap' (did you mean 'ramp'?)": lambda b: {"units": [{**b.units[0], "rmap": 1}]},
    "the name 'coal' is used 5 times": lambda b: {"units": b.units[:1] * 5},
    "max_output has 2 values, but x has 8": lambda b: {
        "units": [{**u, "max_output": [500, 600]} for u in b.units]
    },
    "x has 8 rows, but there are 5 units": lambda b: {"x": list(zip(*b.x, strict=True))},
    "y has 4 rows, but there are 5 units": lambda b: {"y": b.y[1:]},
    "x: expected a list, array or dict": lambda b: {"x": None},
    "x of unit 'coal': expected a list, array or dict": lambda b: {"x": b.x[0][:5]},
    "x of unit 'coal': it has no periods": lambda b: {"x": [[]] * 5},
    "y of unit 'coal' has 7 periods, but x of unit 'coal' has 8": lambda b: {"y": [row[1:] for row in b.y]},
    "x has no key 'coal'": lambda b: {"x": keyed(b.x, "abcde")},
    "has periods 1 to 8, but x": lambda b: {"x": keyed(b.x, range(5)), "y": keyed(b.y, range(5), 1)},
    "the order of the periods": lambda b: {"x": [dict(zip("abcdefgh", row, strict=True)) for row in b.x]},
    "not evenly spaced": lambda b: {"x": [{t * t: v for t, v in enumerate(row)} for row in b.x]},
    "x of unit 'lignite' in period 3: expected a": lambda b: {"x": spoil(b.x, b.x[0][0] * b.y[0][0])},
    "y of unit 'lignite' in period 3: expected a": lambda b: {"y": spoil(b.y, None)},
    "NaN": lambda b: {"y": spoil(b.y, np.nan)},
    "another model": lambda b: {"y": spoil(b.y, b.stranger.variable())},
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(kind, message):
    built = build(kind)
    built.stranger = kind()
    arguments = dict(zip(("model", "units", "x", "y"), built.arguments, strict=True))
    with pytest.raises(uccuts.InputError, match=re.escape(message)):
        uccuts.attach(**{**arguments, **MISTAKES[message](built)})


def test_a_solved_scip_model_must_be_reopened_first():
    built = build(Scip, demand=[500])
    built.host.solve()
    with pytest.raises(uccuts.InputError, match="freeTransform"):
        uccuts.attach(*built.arguments)


@pytest.mark.parametrize("with_cost", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_hull_keeps_the_optimum_with_and_without_the_units_costs(kind, seed, with_cost):
    plain, built = (build(kind, 1, *user_models.random_fleet(seed)) for _ in range(2))
    costs = [
        sum(unit["fixed_cost"] * on + unit["linear_cost"] * output for output, on in zip(x, y, strict=True))
        for unit, x, y in zip(built.units, built.x, built.y, strict=True)
    ]
    cuts = uccuts.attach(*built.arguments, families="hull", cost=costs if with_cost else None)
    assert built.host.solve() == pytest.approx(plain.host.solve())
    assert total(cuts) == cuts.counts["hull"] > 0


def test_hull_and_an_own_separator_hold_for_a_row_that_counts_copies(kind):
    def two_steps(unit, x, y):
        first = unit.max_output - unit.startup_ramp
        second = max(0, first - unit.ramp_up) * (unit.min_up > 1)
        for t in range(2, len(x)):
            yield uccuts.Cut({t: 1}, {t: first - unit.max_output, t - 1: second - first, t - 2: -second})
        yield uccuts.Cut({0: 1}, upper=unit.max_output)

    units, demand = user_models.random_fleet(3)
    units = [units[0] | {"count": 2}, *units[1:3]]
    singles = [units[0] | {"name": name, "count": 1} for name in "ab"] + units[1:]
    built, summed = (build(kind, 2, units, demand) for _ in range(2))
    cuts = uccuts.attach(*built.arguments, families="hull", separators=[two_steps])
    assert (
        summed.host.solve() - 1e-4
        <= built.host.solve()
        <= build(kind, 2, singles, demand).host.solve() + 1e-4
    )
    assert cuts.counts["two_steps"] > 0
