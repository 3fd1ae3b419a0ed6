"""Several UnitCommitment.jl files as the scenarios of one instance."""

import json

import pytest

import uccuts
from tests.formats.test_ucjl import COST, MW, SPINNING, case, line
from uccuts.cli import execute
from uccuts.problem.scenario import realised

BUSY = {"b": {"Load (MW)": [35, 40]}, "a": {"Load (MW)": 20}}


@pytest.fixture
def save(tmp_path):
    def paths(*documents):
        for number, document in enumerate(documents, 1):
            (tmp_path / f"s{number}.json").write_text(json.dumps(document))
        return [str(tmp_path / f"s{number}.json") for number in range(1, len(documents) + 1)]

    return paths


def test_weights_are_normalised_and_names_default_to_the_files(save):
    second = case(parameters={"Scenario weight": 3, "Scenario name": "busy"}, Buses=BUSY)
    first, busy = uccuts.read(save(case(), second)).scenarios
    assert (first.name, first.probability, first.demand) == ("s1", 0.25, None)
    assert (busy.name, busy.probability, busy.demand["b"]) == ("busy", 0.75, (35, 40))


def test_each_scenario_is_what_its_file_is_alone(save):
    def other(scale, **unit):
        wind = {"Bus": "b", "Type": "Profiled", "Cost ($/MW)": 1, "Maximum power (MW)": [scale, 2 * scale]}
        limit = {"Normal flow limit (MW)": 60 + scale} if scale < 3 else {}
        document = case(
            unit,
            {"Power balance penalty ($/MW)": 900 + scale},
            Reserves={"r": SPINNING | {"Amount (MW)": scale}},
            Transmission_lines={"l1": line("a", "b", **limit)},
        )
        return document | {"Generators": document["Generators"] | {"wind": wind}}

    paths = save(
        other(1, **{"Ramp up limit (MW)": 30, "Startup limit (MW)": 40}),
        other(2, **{MW: [10, 50, [90, 80]], COST: [100, 300, 2000], "Shutdown limit (MW)": 20}),
        other(3),
    )
    instance = uccuts.read(paths)
    for path, scenario in zip(paths, instance.scenarios, strict=True):
        assert realised(instance, scenario).model_dump() == uccuts.read(path).model_dump() | {"name": "s1"}


def test_the_costs_of_commitment_are_the_first_files_with_a_warning(save):
    paths = save(case(), case({COST: [300, 2100], "Startup costs ($)": [70]}))
    with pytest.warns(uccuts.InputWarning) as caught:
        instance = uccuts.read(paths)
    (unit,) = realised(instance, instance.scenarios[1]).units
    assert ([point.cost for point in unit.cost_curve], unit.startup_cost) == ([100, 1900], 0)
    assert ["first file's holds" in str(warning.message) for warning in caught] == [True, True]


def test_a_repeated_name_gets_a_number(save):
    named = case(parameters={"Scenario name": "s"})
    with pytest.warns(uccuts.InputWarning, match="name is repeated"):
        assert [each.name for each in uccuts.read(save(named, named, named)).scenarios] == ["s", "s_1", "s_2"]


def test_one_file_with_a_weight_is_solved_on_its_own(save):
    (path,) = save(case(parameters={"Scenario weight": 0.2}))
    with pytest.warns(uccuts.InputWarning, match="solved on its own"):
        assert uccuts.read(path).scenarios == ()
    assert uccuts.read([path]).scenarios[0].probability == 1


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (case({"Minimum uptime (h)": 2}), "s2.json: Generators: 'g': 'Minimum uptime (h)' differs from"),
        (case({"Initial status (h)": -3}), "'Initial status (h)' differs"),
        (case({"Bus": "b"}), "'Bus' differs"),
        (case(Contingencies={"c": {"Affected lines": ["l1"]}}), "'l1': 'Contingencies' differs"),
        (case(Transmission_lines={"l1": line("a", "b")}), "Transmission lines: 'l2' is missing"),
        (case(Reserves={"r": SPINNING}), "s2.json: Reserves: 'r' is not in"),
        (case(parameters={"Time horizon (h)": 3}), "s2.json: it has 3 steps of 60 minutes"),
        (case(parameters={"Scenario weight": -1}), "s2.json: Parameters: Scenario weight: -1 is negative"),
        ({"format": "uccuts/1"}, "s2.json: several files make one instance only as UnitCommitment.jl's"),
    ],
)
def test_what_no_scenario_can_change_is_refused_by_name(save, refusal, second, message):
    assert message in refusal(uccuts.read, save(case(), second))


def test_the_files_are_solved_and_checked_as_one(save, tmp_path):
    """The unit starts for nothing, and each MW costs 10: (50 + 50 + 55 + 60) × 10 ÷ 2."""
    paths, plan = save(case(), case(Buses=BUSY)), str(tmp_path / "plan.json")
    uccuts.write(uccuts.solve(uccuts.read(paths), solver="highs", threads=1), plan)
    assert uccuts.read_result(plan).objective == pytest.approx(1075)
    assert execute(["check", *paths, plan]) == 0


def test_commands_take_the_files_and_write_over_none(save, tmp_path, capsys):
    paths = save(case(), case(Buses=BUSY))
    assert execute(["convert", *paths, "--periods", "2:2", "--output", str(tmp_path / "both.json")]) == 0
    assert uccuts.read(tmp_path / "both.json").scenarios[1].demand["b"] == (40,)
    assert execute(["convert", *paths, "--output", paths[1]]) == 2
    assert "cannot write over the input" in capsys.readouterr().err
