import pytest

import uccuts
from uccuts import InputError, Instance, Unit
from uccuts.formulation import formulate

UNIT = Unit(name="coal", min_output=10, max_output=100, ramp=20, startup_ramp=25)
PLAIN = Instance(units=[UNIT], demand=[50, 60, 70])
LINE = {"name": "l", "from": "a", "to": "b", "reactance": 0.1, "limit": 80}


def test_f1_has_the_papers_columns_and_f1_x_138_more_rows_for_each_unit():
    plain, strong = (formulate(uccuts.read("ostrowski-01"), name).model.size for name in ("F1", "F1-X"))
    assert (plain["variables"], plain["binaries"]) == (3360, 672)
    assert strong == plain | {"rows": plain["rows"] + 138 * 28}


@pytest.mark.parametrize(
    ("changes", "feature"),
    [
        ({"must_run": True}, "must_run"),
        ({"commitment": [None, True, None]}, "commitment"),
        ({"max_output": [100, 90, 100]}, "vary by period"),
        ({"ramp_down": 30}, "ramp_down"),
        ({"shutdown_ramp": 30}, "shutdown_ramp"),
        ({"startup_costs": [{"lag": 1, "cost": 1}, {"lag": 2, "cost": 5}]}, "startup_costs"),
    ],
)
def test_a_unit_beyond_the_paper_is_refused_by_feature(changes, feature):
    with pytest.raises(InputError, match=rf"F1-X cannot express .*{feature}.*'coal'"):
        formulate(PLAIN.replace(units=[UNIT.replace(**changes)]), "F1-X")


@pytest.mark.parametrize(
    ("changes", "feature"),
    [
        ({"reserves": [{"name": "r", "amount": 5}]}, "reserve"),
        ({"renewables": [{"name": "wind", "max_output": 5}]}, "renewable"),
        ({"shed_penalty": 100}, "shedding"),
    ],
)
def test_a_system_beyond_the_paper_is_refused_by_feature(changes, feature):
    with pytest.raises(InputError, match=feature):
        formulate(PLAIN.replace(**changes), "F2")


def test_lines_need_a_plus():
    instance = Instance(units=[UNIT.replace(bus="a")], demand={"b": [50, 60, 70]}, lines=[LINE])
    with pytest.raises(InputError, match=r"lines: choose formulation F1\+"):
        formulate(instance, "F1")
    assert len(formulate(instance, "F1+").model.rows) == len(formulate(PLAIN, "F1").model.rows) + 3
